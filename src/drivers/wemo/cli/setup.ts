import type { Command } from 'commander';
import type { WifiNetwork } from '../setup/networks.ts';
import { systemClock } from '../../../support/clock.ts';
import { HearthError } from '../../../support/errors.ts';
import { type Cli, table } from '../../../cli/cli.ts';
import { Prompt } from './prompt.ts';

interface SetupOptions {
  address?: string;
  ssid?: string;
  list?: boolean;
}

export function addSetupCommand(wemo: Command, cli: Cli): void {
  wemo
    .command('setup')
    .description('join a reset device to Wi-Fi, from a computer on its "WeMo.…" network; needs no Homebridge')
    .option('--address <host[:port]>', 'where the device is (default: 10.22.22.1)')
    .option('--ssid <name>', 'the network to join (default: ask)')
    .option('--list', 'only list the networks that the device sees')
    .action(async (options: SetupOptions) => {
      const prompt = new Prompt();
      try {
        await setUp(cli, prompt, options);
      } finally {
        prompt.close();
      }
    });
}

async function setUp(cli: Cli, prompt: Prompt, { address, ssid, list }: SetupOptions): Promise<void> {
  const [{ WifiSetup }, { chooseNetwork }] = await Promise.all([
    import('../setup/wifi-setup.ts'),
    import('../setup/networks.ts'),
  ]);
  const setup = await WifiSetup.find(address, {
    clock: systemClock,
    onProgress: ({ message }) => cli.progress(message),
  });
  const networks = await setup.scan();
  if (list) return cli.print({ device: setup.device, networks }, networkLines(networks));

  const network = chooseNetwork(networks, ssid ?? (await askForNetwork(cli, prompt, networks)));
  const otherwise = 'type the password, or pipe it in as one line';
  const password = network.open ? '' : await prompt.ask(`Password of ${network.ssid}: `, { otherwise, secret: true });
  // Gives Ctrl-C back to the terminal for the long wait.
  prompt.close();
  const result = await setup.join(network, password);
  cli.print(result, result.message);
}

async function askForNetwork(cli: Cli, prompt: Prompt, networks: WifiNetwork[]): Promise<string> {
  if (networks.length === 0) {
    throw new HearthError('not-found', 'The device sees no network; move it nearer to a 2.4 GHz router.');
  }
  for (const line of networkLines(networks)) cli.progress(line);
  const answer = await prompt.ask('Network (its number or name): ', { otherwise: 'name the network with --ssid' });
  return networks[Number(answer) - 1]?.ssid ?? answer;
}

function networkLines(networks: WifiNetwork[]): string[] {
  const rows = networks.map(({ ssid, signalPercent, open, auth, problem }, index) => [
    String(index + 1),
    ssid,
    `${signalPercent} %`,
    problem ?? (open ? 'open' : auth),
  ]);
  return table([['', 'NETWORK', 'SIGNAL', 'SECURITY'], ...rows]);
}

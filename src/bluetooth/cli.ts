import type { Command } from 'commander';
import type { NearbyDevice } from './api.ts';
import { HearthError } from '../support/errors.ts';
import { parseBluetoothAddress } from '../support/bluetooth-address.ts';
import { type Cli, numberBetween, table } from '../cli/cli.ts';

export function addScanCommands(program: Command, cli: Cli): void {
  program
    .command('scan')
    .description('list the Bluetooth devices nearby, and say what each is')
    .option('--seconds <n>', 'how long to listen', numberBetween(0.1, 60), 8)
    .action(async ({ seconds }: { seconds: number }) => {
      const nearby = await cli.client.call('bluetooth.scan', { seconds });
      const rows = nearby.map((each) => [
        each.address,
        each.name ?? '',
        each.description,
        `${each.rssi} dBm`,
        hint(each),
      ]);
      const none = 'Nothing was heard. A device that is connected, to Hearth or to its app, stays silent.';
      cli.print(nearby, rows.length > 0 ? table([['ADDRESS', 'NAME', 'WHAT', 'SIGNAL', ''], ...rows]) : none);
    });

  program
    .command('adopt')
    .description('add an LED strip or a speaker that "scan" found')
    .argument('<address>', 'its Bluetooth address')
    .option('--name <name>', 'its name in Home')
    .option('--host <address>', 'for a speaker: the phone to play from')
    .option('--test', 'only try it: a strip shows red, green and blue, and a speaker switches on')
    .action(async (typed: string, { name, host, test }: { name?: string; host?: string; test?: boolean }) => {
      const { address, kind } = await locate(cli, typed);
      const isSpeaker = kind === 'speaker' || host !== undefined;
      if (!test) {
        const view = await (isSpeaker
          ? cli.client.call('speakers.adopt', { address, name, host })
          : cli.client.call('strips.adopt', { address, name }));
        cli.print(view, `${view.name} was added as ${view.id}.`);
      } else if (isSpeaker) {
        const result = await cli.client.call('speakers.test', { address, host });
        cli.print(
          result,
          result.on ? 'The speaker is on.' : 'The speaker took the command, but did not say that it is on.',
        );
      } else {
        const onUpdate = ({ showing }: { showing: string }): void => cli.progress(`It should now be ${showing}.`);
        const result = await cli.client.call('strips.test', { address }, { onUpdate });
        cli.print(result, `It was driven as ${result.model}.`);
      }
    });
}

function hint({ kind, device, provisioned }: NearbyDevice): string {
  if (device) return `added as ${device.name}`;
  if (kind === 'godox') return provisioned ? 'belongs to a mesh network' : 'add with "hearth provision"';
  return kind === 'unknown' ? '' : 'add with "hearth adopt"';
}

/** Listens only until the device is heard. One that is not recognised may still be a strip with an unusual name. */
async function locate(cli: Cli, typed: string): Promise<NearbyDevice> {
  const address = parseBluetoothAddress(typed);
  if (address === undefined) {
    throw new HearthError('invalid', 'Give a Bluetooth address such as 72:16:03:00:11:22, as "hearth scan" shows it.');
  }
  const [nearby] = await cli.client.call('bluetooth.scan', { address });
  if (nearby?.kind === 'godox') throw new HearthError('unsupported', 'That is a Godox light; use "hearth provision".');
  if (nearby) return nearby;
  throw new HearthError(
    'not-found',
    `${address} was not heard; it is off, out of range, or connected to Hearth or an app.`,
  );
}

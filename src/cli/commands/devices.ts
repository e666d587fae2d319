import { type Command, InvalidArgumentError } from 'commander';
import { describeCause } from '../../devices/cause.ts';
import { sharedNameWarning } from '../../devices/shared-name.ts';
import { summariseState } from '../../devices/summary.ts';
import { LENGTH_EXAMPLES, parseLength } from '../../support/lengths.ts';
import { type Cli, table } from '../cli.ts';

function lengthOfTime(text: string): number {
  const seconds = parseLength(text);
  if (seconds !== undefined && seconds >= 1 && seconds <= 86_400) return seconds;
  throw new InvalidArgumentError(`Give a length from 1 s to 24 h, such as ${LENGTH_EXAMPLES}.`);
}

export function addDeviceCommands(program: Command, cli: Cli): void {
  const verb = (name: string, description: string): Command =>
    program.command(name).description(description).argument('<device>', 'its id or name');

  program
    .command('devices')
    .description('list the devices and their states')
    .action(async () => {
      const devices = await cli.client.call('devices.list', {});
      const rows = devices
        .toSorted((a, b) => a.name.localeCompare(b.name))
        .map(({ id, name, kind, available, state }) => [
          name,
          kind,
          id,
          available ? summariseState(state) : 'No Response',
        ]);
      const none = 'No devices yet; "hearth doctor" checks discovery.';
      cli.print(devices, rows.length > 0 ? table([['NAME', 'KIND', 'ID', 'STATE'], ...rows]) : none);
    });

  for (const word of ['on', 'off']) {
    const on = word === 'on';
    verb(word, `switch a device ${word}`)
      .option('--for <length>', 'switch it back after that long, such as 20m or 1h30', lengthOfTime)
      .action(async (device: string, { for: seconds }: { for?: number }) => {
        if (seconds === undefined) {
          const view = await cli.client.call('devices.set', { device, state: { on } });
          return cli.print(view, `${view.name} is ${view.state.on ? 'on' : 'off'}.`);
        }
        const { id, name, until, note } = await cli.client.call('rules.switchFor', { device, on, seconds });
        const view = await cli.client.call('devices.get', { device: id });
        const text = `${name} is ${word} until ${new Date(until).toLocaleTimeString()}. ${note ?? ''}`;
        cli.print({ ...view, until, note }, text.trim());
      });
  }

  verb('blink', 'switch a device back and forth, to find it').action(async (device: string) => {
    const view = await cli.client.call('devices.blink', { device });
    cli.print(view, `${view.name} blinked.`);
  });

  verb('rename', 'give a device another name')
    .argument('<name...>', 'the new name')
    .action(async (device: string, words: string[]) => {
      const view = await cli.client.call('devices.configure', { device, preferences: { name: words.join(' ') } });
      cli.print(view, `${view.id} is now called ${view.name}.`);
      const warning = sharedNameWarning(view.name, await cli.client.call('devices.list', {}));
      if (warning) cli.progress(warning);
    });

  for (const hide of [true, false]) {
    const description = hide
      ? 'take a device out of Home, with its automations there'
      : 'put a hidden device back in Home';
    verb(hide ? 'hide' : 'show', description).action(async (device: string) => {
      const view = await cli.client.call('devices.configure', { device, preferences: { hide } });
      cli.print(view, `${view.name} is ${hide ? 'hidden from' : 'shown in'} Home.`);
    });
  }

  verb('forget', 'remove a device from Hearth and from Home').action(async (device: string) => {
    const result = await cli.client.call('devices.forget', { device });
    cli.print(result, `${result.name} is forgotten. ${result.note ?? ''}`.trim());
  });

  program
    .command('watch')
    .description('stream changes and their causes, until Ctrl-C')
    .action(async () => {
      await cli.client.call(
        'activity.watch',
        {},
        {
          timeoutMs: Infinity,
          onUpdate: (entry) => {
            const { at, name, summary, cause } = entry;
            const why = cause ? ` (${describeCause(cause)})` : '';
            cli.printItem(entry, `${new Date(at).toLocaleTimeString()}  ${name}: ${summary}${why}`);
          },
        },
      );
    });
}

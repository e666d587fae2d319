import type { Command } from 'commander';
import { type Cli, table } from '../cli/cli.ts';
import { comparable } from '../support/text.ts';
import type { MatterDevice, MatterStatus } from './api.ts';

export function addCommands(program: Command, cli: Cli): void {
  const matter = program.command('matter').description('choose what Alexa, Google Home and SmartThings get');

  matter
    .command('status', { isDefault: true })
    .description('say whether Matter is on, and list what it shows')
    .action(async () => {
      const status = await cli.client.call('matter.status', {});
      const rows = status.devices.map(({ name, shown, shownAs }) => [name, shown ? shownAs.join(', ') : 'not shown']);
      cli.print(status, [...findingLines(status), ...table(rows)]);
    });

  for (const [verb, shown, description] of [
    ['add', true, 'show a device, a scene or a rule over Matter'],
    ['remove', false, 'stop showing it; controllers forget its room and routines'],
  ] as const) {
    matter
      .command(verb)
      .description(description)
      .argument('<device>', 'its id or name')
      .option('--presets', "the light's presets, each as a plug")
      .action(async (text: string, { presets }: { presets?: true }) => {
        const { client } = cli;
        const device = switchCalled(text, (await client.call('matter.status', {})).devices) ?? text;
        const preferences = presets ? { matterPresets: shown, ...(shown && { matter: true }) } : { matter: shown };
        const view = await client.call('devices.configure', { device, preferences });
        const status = await client.call('matter.status', {});
        const entry = status.devices.find(({ id }) => id === view.id);
        const outcome = entry?.shown
          ? `${view.name} is shown over Matter as: ${entry.shownAs.join(', ')}. ${entry.caution ?? ''}`.trim()
          : `${view.name} is not shown over Matter.`;
        const warnings = findingLines({ ...status, findings: status.findings.filter(({ remedy }) => remedy) });
        cli.print(view, status.on ? [outcome, ...warnings] : ['Noted for when Matter is on.', ...findingLines(status)]);
      });
  }
}

function findingLines({ findings }: MatterStatus): string[] {
  return findings.map(({ message, remedy = '' }) => `${message} ${remedy}`.trim());
}

/** Elsewhere a scene's or a rule's switch answers only to its id. Here its name will do, if nothing else bears it. */
function switchCalled(text: string, devices: MatterDevice[]): string | undefined {
  const [match, ...others] = devices.filter(({ name }) => comparable(name) === comparable(text));
  return match?.virtual && others.length === 0 ? match.id : undefined;
}

import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { ImportReport, Place } from '../types.ts';
import type { EventView, RuleView } from '../views.ts';
import { wemoIdOf } from '../../drivers/wemo/wemo-id.ts';
import { HearthError } from '../../support/errors.ts';
import { type Cli, numberBetween, table } from '../../cli/cli.ts';
import { addBreakCommands, breakLines } from './breaks.ts';
import { fileError, localTime, readRulesFrom } from './files.ts';
import { addSceneCommands } from './scenes.ts';

interface PreviewOptions extends Omit<Place, 'timeZone'> {
  from?: string;
  to?: string;
  timezone?: string;
}

export function addCommands(program: Command, cli: Cli): void {
  const rules = program.command('rules').description('list, import, export, preview and switch rules');
  const verb = (name: string, description: string): Command =>
    rules.command(name).description(description).argument('<rule>', 'its id or name');

  rules
    .command('list')
    .description('list the rules, with their next and last firings')
    .action(async () => {
      const { rules: views, place, heartbeat } = await cli.client.call('rules.list', {});
      if (heartbeat.problem) cli.progress(heartbeat.problem);
      const time = localTime(place.timeZone);
      const none = 'No rules yet; add one on the settings page, or use "hearth rules import".';
      cli.print(views.map(flatten), views.length > 0 ? views.flatMap((view) => linesOf(view, time)) : none);
    });

  for (const word of ['enable', 'disable']) {
    verb(word, `${word} a rule`).action(async (rule: string) => {
      const enabled = word === 'enable';
      const view = await cli.client.call('rules.enable', { rule, enabled });
      const warnings = enabled ? view.warnings.map(({ message }) => `warning: ${message}`) : [];
      cli.print(flatten(view), [`"${view.rule.name}" is ${word}d.`, ...warnings]);
    });
  }

  addBreakCommands(verb, cli);

  verb('remove', 'remove a rule').action(async (rule: string) => {
    const removed = await cli.client.call('rules.remove', { rule });
    cli.print(removed, `"${removed.name}" is removed.`);
  });

  verb('run', "perform a rule's first action now").action(async (rule: string) => {
    const firing = await cli.client.call('rules.run', { rule });
    cli.print(firing, firing.message ?? 'Done.');
  });

  rules
    .command('import')
    .description("add the rules and scenes of Hearth's export, or of any of Dibby's JSON files")
    .argument('<file>', 'the file, or - for standard input')
    .option('--dry-run', 'only report what would happen')
    .option('--replace', 'overwrite rules that were imported before and differ now')
    .action(async (file: string, options: { dryRun?: boolean; replace?: boolean }) => {
      const base64 = (await readRulesFrom(file)).toString('base64');
      const report = await cli.client.call('rules.import', { base64, ...options });
      cli.print(report, [
        ...reportLines(report),
        ...(options.dryRun ? ['This was a dry run; nothing was saved.'] : []),
      ]);
      if (report.entries.length > 0 && report.entries.every(({ status }) => status === 'left-out')) {
        throw new HearthError('invalid', 'Nothing in the file could be imported; the report says why.');
      }
    });

  rules
    .command('export')
    .description('print all rules and scenes as JSON')
    .argument('[file]', 'write to this new file instead')
    .action(async (file?: string) => {
      const data = await cli.client.call('rules.export', {});
      const text = JSON.stringify(data, null, 2);
      if (file === undefined) return cli.print(data, text.split('\n'));
      await writeFile(file, `${text}\n`, { flag: 'wx' }).catch((error: unknown) => {
        throw fileError('write', file, error);
      });
      cli.print({ file }, `Exported to ${file}.`);
    });

  rules
    .command('preview')
    .description('list what the rules will do')
    .argument('[file]', 'preview this file instead of the running rules; it needs no bridge')
    .option('--from <iso>', 'such as 2027-03-28 or 2027-03-28T18:00:00Z (default: now)')
    .option('--to <iso>', 'the end, which is not included (default: a week later)')
    .option('--timezone <zone>', 'such as Europe/London')
    .option('--latitude <degrees>', 'north is positive', numberBetween(-90, 90, 'latitude'))
    .option('--longitude <degrees>', 'east is positive', numberBetween(-180, 180, 'longitude'))
    .action((file: string | undefined, options: PreviewOptions) => previewRules(cli, file, options));

  rules
    .command('link')
    .description('say which device an unknown one in the rules is')
    .argument('<unknown>', 'its address, id or name in the rules')
    .argument('<device>', "the known device's id or name")
    .action(async (unknown: string, device: string) => {
      const result = await cli.client.call('rules.link', { unknown, device });
      cli.print(result, `Rules and scenes changed: ${result.changed}.`);
    });

  rules
    .command('trust-clock')
    .description('after the clock was ahead, let schedules fire at times they have been through')
    .action(async () => {
      const heartbeat = await cli.client.call('rules.trustClock', {});
      cli.print(heartbeat, heartbeat.problem ?? 'Schedules run from now on.');
    });

  addSceneCommands(program, cli);
}

async function previewRules(cli: Cli, file: string | undefined, options: PreviewOptions): Promise<void> {
  const { from, to, timezone, latitude, longitude } = options;
  if ((latitude === undefined) !== (longitude === undefined)) {
    throw new HearthError('invalid', 'Give both --latitude and --longitude, or neither.');
  }
  const request = { from, to, timeZone: timezone, latitude, longitude };
  const { events, timeZone, notes } =
    file === undefined
      ? await cli.client.call('rules.preview', request)
      : (await import('../import/preview-file.ts')).previewFile(
          await readRulesFrom(file),
          request,
          Date.now(),
          wemoIdOf,
        );
  for (const note of notes) cli.progress(note);
  const time = localTime(timeZone);
  const row = ({ at, rule, device, action }: EventView): string[] => [time(at), action, device, rule];
  cli.print(
    events.map(({ at, rule, device, action }) => ({ at, rule, device, action })),
    cli.json || events.length === 0
      ? 'Nothing is planned in that time.'
      : table([[`TIME (${timeZone})`, 'ACTION', 'DEVICE', 'RULE'], ...events.map(row)]),
  );
}

function flatten({ rule, ...rest }: RuleView): object {
  return { ...rule, ...rest };
}

function linesOf(
  { rule, sentence, next, last, warnings, ...breaks }: RuleView,
  time: (at: string) => string,
): string[] {
  const details = [
    sentence,
    ...breakLines(breaks, time),
    ...(next ? [`next: ${time(next.at)}, ${next.action}`] : []),
    ...(last ? [`last: ${time(last.at)}, ${last.outcome}${last.message ? `. ${last.message}` : ''}`] : []),
    ...warnings.map(({ message }) => `warning: ${message}`),
  ];
  return [`${rule.name} (${rule.id})${rule.enabled ? '' : ', disabled'}`, ...details.map((line) => `  ${line}`)];
}

function reportLines({ entries, notes }: ImportReport): string[] {
  const words = { imported: 'imported', changed: 'changed', duplicate: 'already here', 'left-out': 'left out' };
  const count = (...statuses: string[]): number => entries.filter(({ status }) => statuses.includes(status)).length;
  return [
    ...entries.flatMap(({ kind, name, status, notes: own }) => [
      `${words[status].padEnd(13)}${name}${kind === 'scene' ? ' (scene)' : ''}`,
      ...own.map((note) => `${' '.repeat(15)}${note}`),
    ]),
    ...notes,
    `${count('imported', 'changed')} imported (${count('changed')} changed in meaning), ` +
      `${count('duplicate')} already here, ${count('left-out')} left out.`,
  ];
}

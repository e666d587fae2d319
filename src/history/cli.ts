import type { Command } from 'commander';
import { type Cli, table } from '../cli/cli.ts';
import type { ActivityEntry } from '../devices/activity.ts';
import { describeCause } from '../devices/cause.ts';
import { HearthError } from '../support/errors.ts';
import { toCsv } from './csv.ts';
import { energyCsv } from './energy-csv.ts';
import type { EnergyDay, Range } from './views.ts';

type Options = Range & { csv?: boolean };

export function addCommands(program: Command, cli: Cli): void {
  const verb = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('[device]', 'its id or name (default: all)')
      .option('--from <when>', 'such as 2027-01-31, "2027-01-31 22:00", yesterday or 12h (default: 30 days ago)')
      .option('--to <when>', 'likewise; a date includes that day (default: now)')
      .option('--csv', 'print CSV, for a spreadsheet')
      .hook('preAction', (command) => {
        if (cli.json && command.opts<Options>().csv) throw new HearthError('invalid', 'Choose --json or --csv.');
      });

  verb('history', 'list past changes and their causes').action(
    async (device: string | undefined, { csv, ...range }: Options) => {
      const entries = await cli.client.history({ device, ...range });
      if (csv) process.stdout.write(toCsv([['time', 'id', 'name', 'change', 'cause'], ...entries.map(cellsOf)]));
      else cli.print(entries, entries.length > 0 ? entries.map(lineOf) : 'Nothing was recorded in that time.');
    },
  );

  verb('energy', 'show energy and cost by day').action(
    async (device: string | undefined, { csv, ...range }: Options) => {
      const days = await cli.client.energy({ device, ...range });
      if (csv) process.stdout.write(energyCsv(days));
      else cli.print(days, days.length > 0 ? energyTable(days) : 'No energy was measured in that time.');
    },
  );
}

/** By this computer's clock, as `2027-01-31 22:00:00`, which spreadsheets read as a time. */
function localTime(at: string): string {
  const date = new Date(at);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

function cellsOf({ at, id, name, summary, cause }: ActivityEntry): (string | undefined)[] {
  return [localTime(at), id, name, summary, cause && describeCause(cause)];
}

function lineOf({ at, name, summary, cause }: ActivityEntry): string {
  return `${localTime(at)}  ${name}: ${summary}${cause ? ` (${describeCause(cause)})` : ''}`;
}

function energyTable(days: readonly EnergyDay[]): string[] {
  const hasCost = days.some(({ cost }) => cost !== undefined);
  const figures = (kwh: number, cost = 0): string[] => [kwh.toFixed(3), ...(hasCost ? [cost.toFixed(2)] : [])];
  const total = (key: 'kwh' | 'cost'): number => days.reduce((sum, day) => sum + (day[key] ?? 0), 0);
  return table([
    ['DAY', 'NAME', 'KWH', ...(hasCost ? ['COST'] : [])],
    ...days.map(({ day, name, kwh, cost, gapMinutes }) => [
      day,
      name,
      ...figures(kwh, cost),
      gapMinutes ? `gap of ${gapMinutes} min` : '',
    ]),
    ['Total', '', ...figures(total('kwh'), total('cost'))],
  ]);
}

import type { Command } from 'commander';
import type { Cli } from '../../cli/cli.ts';
import type { RuleView } from '../views.ts';
import { localTime } from './files.ts';

export function addBreakCommands(verb: (name: string, description: string) => Command, cli: Cli): void {
  const print = async ({ rule, ...view }: RuleView): Promise<void> => {
    const time = localTime((await cli.client.call('rules.list', {})).place.timeZone);
    const lines = [
      ...breakLines(view, time),
      ...(view.next ? [`next: ${time(view.next.at)}, ${view.next.action}`] : []),
    ];
    const state =
      (view.pausedUntil ?? view.skips) ? 'rests; "hearth rules resume" undoes that' : 'has no skip or pause';
    cli.print({ ...rule, ...view }, [`"${rule.name}" ${state}.`, ...lines.map((line) => `  ${line}`)]);
  };

  verb('skip', "leave out a rule's next firing; what it has begun still ends").action(async (rule: string) =>
    print(await cli.client.call('rules.skip', { rule })),
  );
  verb('pause', 'let a rule begin nothing for a while; what it has begun still ends')
    .requiredOption('--until <when>', 'such as 18:00, tomorrow, "Monday 7:00", 2027-01-06 or "3 days"')
    .action(async (rule: string, { until }: { until: string }) =>
      print(await cli.client.call('rules.pause', { rule, until })),
    );
  verb('resume', "take back a rule's skips and its pause").action(async (rule: string) =>
    print(await cli.client.call('rules.resume', { rule })),
  );
}

export function breakLines(
  { pausedUntil, skips = [] }: Pick<RuleView, 'pausedUntil' | 'skips'>,
  time: (at: string) => string,
): string[] {
  return [...(pausedUntil ? [`paused until: ${time(pausedUntil)}`] : []), ...skips.map((at) => `skips: ${time(at)}`)];
}

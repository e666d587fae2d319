import type { Command } from 'commander';
import type { Cli } from '../cli/cli.ts';
import type { MoveView } from './guide.ts';

export function addCommands(program: Command, cli: Cli): void {
  program
    .command('move')
    .description('show what Hearth has taken over from other plugins or is waiting to, and the next step')
    .action(async () => {
      const views = await cli.client.call('move.status', {});
      cli.print(views, views.length > 0 ? views.flatMap(linesOf).slice(1) : 'Hearth has found no plugin to move from.');
    });
}

function linesOf({ state, summary, accessories, carries, leaves, steps, warnings }: MoveView): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
  const done = state === 'done';
  return [
    '',
    summary,
    ...section(
      'Accessories:',
      accessories.map(({ name, note }) => (note === undefined ? name : `${name}: ${note}`)),
    ),
    ...section(done ? 'Carried over:' : 'Will carry over:', carries),
    ...section(done ? 'Did not carry over:' : 'Will not carry over:', leaves),
    ...section(
      'Next:',
      steps.map((step, index) => `${index + 1}. ${step}`),
    ),
    ...section('Take care:', warnings),
  ];
}

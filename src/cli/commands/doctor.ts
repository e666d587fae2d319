import type { Command } from 'commander';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Finding } from '../../support/finding.ts';
import { type Cli, table } from '../cli.ts';

export function addDoctorCommand(program: Command, cli: Cli): void {
  program
    .command('doctor')
    .description('check discovery, events, Bluetooth, the broker, the clock and storage')
    .option('--exchanges', 'print what was last sent to and received from each device instead')
    .action(async ({ exchanges }: { exchanges?: boolean }) => {
      if (exchanges) return printExchanges(cli);
      const findings = await cli.client.call('system.doctor', {}).catch((error: unknown): Finding[] => {
        const remedy = 'Check that config.json has {"platform": "Hearth"}, and read the Homebridge log.';
        return [{ check: 'Plugin', status: 'problem', message: messageOf(error), remedy }];
      });
      const rows = findings.flatMap(({ check, status, message, remedy }) => [
        [status, check, message],
        ...(remedy === undefined ? [] : [['', '', `-> ${remedy}`]]),
      ]);
      cli.print(findings, table(rows));
      const problem = findings.find(({ status }) => status === 'problem');
      if (problem) throw new HearthError('refused', problem.message);
    });
}

async function printExchanges(cli: Cli): Promise<void> {
  const subjects = await cli.client.call('system.exchanges', {});
  const lines = subjects.flatMap(({ subject, name, exchanges }) => [
    name === undefined ? subject : `${name} (${subject})`,
    ...exchanges.flatMap(({ at, direction, text, skipped }) => [
      ...(skipped === undefined ? [] : [`  (${skipped} not kept)`]),
      `  ${at}  ${direction.padEnd(8)}  ${text}`,
    ]),
  ]);
  cli.print(subjects, lines.length > 0 ? lines : 'Nothing has been sent or received since Hearth started.');
}

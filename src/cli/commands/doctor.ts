import type { Command } from 'commander';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Finding } from '../../support/finding.ts';
import { type Cli, table } from '../cli.ts';

export function addDoctorCommand(program: Command, cli: Cli): void {
  program
    .command('doctor')
    .description('check discovery, events, Bluetooth, the broker, the clock and storage')
    .action(async () => {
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

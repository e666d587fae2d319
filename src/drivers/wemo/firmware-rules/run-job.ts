import { fork } from 'node:child_process';
import { withDeadline } from '../../../support/deadline.ts';
import { HearthError, messageOf } from '../../../support/errors.ts';
import { builtFile } from '../../../support/package-info.ts';
import type { Scope } from '../../../support/scope.ts';
import type { JobReply } from './database-process.ts';
import type { Job, JobResult } from './job.ts';

/** Generous, for the smallest Raspberry Pi. */
const JOB_WITHIN_MS = 30_000;

/**
 * Runs SQLite in a process that ends with the job, so that a database which loops for ever cannot hold up the bridge.
 * A thread would do that too, but the memory that it took to compile SQLite never goes back to the system.
 */
export async function runJob({ clock, signal }: Scope, job: Job): Promise<JobResult> {
  const message = 'The rules database took too long to read and was left alone.';
  const reply = await withDeadline({ clock, signal, ms: JOB_WITHIN_MS, message }, (giveUp) => {
    const child = fork(builtFile('drivers/wemo/firmware-rules/database-process.js'), {
      execArgv: ['--max-old-space-size=128'],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      signal: giveUp,
      killSignal: 'SIGKILL',
    });
    return new Promise<JobReply>((resolve, reject) => {
      const fail = (cause: unknown): void => {
        const remedy = 'check that this computer has memory to spare';
        reject(new HearthError('internal', `The rules database could not be opened (${messageOf(cause)}); ${remedy}.`));
      };
      child.on('error', fail).once('message', (answer) => resolve(answer as JobReply));
      child.once('disconnect', () => fail('its process ended'));
      child.send(job);
    }).finally(() => child.kill('SIGKILL'));
  });
  if ('error' in reply) throw new HearthError(reply.error.code, reply.error.message);
  return reply.result;
}

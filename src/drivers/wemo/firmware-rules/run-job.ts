import { withDeadline } from '../../../support/deadline.ts';
import { HearthError, messageOf } from '../../../support/errors.ts';
import type { Scope } from '../../../support/scope.ts';
import { startProcess } from '../../../support/start-process.ts';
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
  const reply = await withDeadline({ clock, signal, ms: JOB_WITHIN_MS, message }, (giveUp) =>
    ask(job, giveUp).catch((cause: unknown) => {
      const remedy = 'check that this computer has memory to spare';
      throw new HearthError('internal', `The rules database could not be opened (${messageOf(cause)}); ${remedy}.`);
    }),
  );
  if ('error' in reply) throw new HearthError(reply.error.code, reply.error.message);
  return reply.result;
}

async function ask(job: Job, signal: AbortSignal): Promise<JobReply> {
  const child = startProcess('drivers/wemo/firmware-rules/database-process.js', {
    execArgv: ['--max-old-space-size=128'],
    serialization: 'advanced',
    signal,
    killSignal: 'SIGKILL',
  });
  return new Promise<JobReply>((resolve, reject) => {
    child.on('error', reject).once('message', (answer) => resolve(answer as JobReply));
    child.once('disconnect', () => reject(new Error('its process ended')));
    child.send(job);
  }).finally(() => child.kill('SIGKILL'));
}

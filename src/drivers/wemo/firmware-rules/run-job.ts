import { Worker } from 'node:worker_threads';
import { withDeadline } from '../../../support/deadline.ts';
import { HearthError, messageOf } from '../../../support/errors.ts';
import { builtFile } from '../../../support/package-info.ts';
import type { Scope } from '../../../support/scope.ts';
import type { WorkerReply } from './database-worker.ts';
import type { Job, JobResult } from './job.ts';

/** Generous: a Raspberry Pi Zero takes seconds to compile SQLite. */
const JOB_WITHIN_MS = 30_000;

/**
 * Runs SQLite in a thread that ends with the job. Its memory then goes back to the system, and a database that is
 * built to loop for ever cannot hold up the bridge.
 */
export async function runJob({ clock, signal }: Scope, job: Job): Promise<JobResult> {
  const message = 'The rules database took too long to read and was left alone.';
  const reply = await withDeadline({ clock, signal, ms: JOB_WITHIN_MS, message }, (giveUp) => {
    const worker = new Worker(builtFile('drivers/wemo/firmware-rules/database-worker.js'), {
      workerData: job,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: 128 },
    });
    const end = (): void => void worker.terminate();
    giveUp.addEventListener('abort', end);
    return new Promise<WorkerReply>((resolve, reject) => {
      worker.once('message', resolve).on('error', (error) => {
        reject(new HearthError('internal', `The rules database could not be opened (${messageOf(error)}).`));
      });
    }).finally(end);
  });
  if ('error' in reply) throw new HearthError(reply.error.code, reply.error.message);
  return reply.result;
}

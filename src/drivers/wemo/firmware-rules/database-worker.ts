import { parentPort, workerData } from 'node:worker_threads';
import { type ErrorCode, HearthError, messageOf } from '../../../support/errors.ts';
import { type Job, type JobResult, performJob } from './job.ts';

export type WorkerReply = { result: JobResult } | { error: { code: ErrorCode; message: string } };

const reply = await performJob(workerData as Job).then(
  (result): WorkerReply => ({ result }),
  (error: unknown): WorkerReply => ({
    error: { code: error instanceof HearthError ? error.code : 'internal', message: messageOf(error) },
  }),
);
parentPort?.postMessage(reply);

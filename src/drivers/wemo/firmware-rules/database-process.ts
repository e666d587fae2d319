import { once } from 'node:events';
import { type ErrorCode, HearthError, messageOf } from '../../../support/errors.ts';
import { type Job, type JobResult, performJob } from './job.ts';

export type JobReply = { result: JobResult } | { error: { code: ErrorCode; message: string } };

const [job] = (await once(process, 'message')) as [Job];
const reply = await performJob(job).then(
  (result): JobReply => ({ result }),
  (error: unknown): JobReply => ({
    error: { code: error instanceof HearthError ? error.code : 'internal', message: messageOf(error) },
  }),
);
process.send?.(reply);

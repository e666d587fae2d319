import { once } from 'node:events';
import { type ErrorCode, errorReply } from '../../../support/errors.ts';
import { type Job, type JobResult, performJob } from './job.ts';

export type JobReply = { result: JobResult } | { error: { code: ErrorCode; message: string } };

const [job] = (await once(process, 'message')) as [Job];
const reply: JobReply = await performJob(job).then((result) => ({ result }), errorReply);
process.send?.(reply);

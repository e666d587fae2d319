import { createReadStream } from 'node:fs';
import { checkFileSize } from '../limits.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';

const REASONS = new Map([
  ['ENOENT', 'there is no such file or folder'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'you lack the permission'],
  ['EEXIST', 'it exists already; choose another name'],
]);

export function fileError(verb: string, file: string, error: unknown): HearthError {
  if (error instanceof HearthError) return error;
  return new HearthError('invalid', `Cannot ${verb} ${file}: ${REASONS.get(codeOf(error) ?? '') ?? messageOf(error)}.`);
}

/** Stops at the size limit, since a pipe has no size to ask for. */
export async function readRulesFrom(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      checkFileSize(size);
    }
  } catch (error) {
    throw fileError('read', file, error);
  }
  return Buffer.concat(chunks);
}

/** Writes instants as `Sun 2027-03-28 18:00:00`. */
export function localTime(timeZone: string): (at: string) => string {
  const weekday = new Intl.DateTimeFormat('en', { timeZone, weekday: 'short' });
  const rest = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  return (at) => `${weekday.format(new Date(at))} ${rest.format(new Date(at))}`;
}

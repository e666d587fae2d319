import { HearthError } from '../../../support/errors.ts';

// A home's rules take a few kilobytes.
export const MAX_ARCHIVE_BYTES = 1024 * 1024;
export const MAX_DATABASE_BYTES = 8 * 1024 * 1024;
export const MAX_RULES = 1000;

export function damaged(detail: string): HearthError {
  const remedy = "restore a backup, or reset the device's data";
  return new HearthError('invalid', `The rules database is damaged (${detail}) and was left alone; ${remedy}.`);
}

export function oversized(limit: string): HearthError {
  return new HearthError(
    'too-large',
    `The rules database is over the limit of ${limit} and was left alone; resetting the device's data empties it.`,
  );
}

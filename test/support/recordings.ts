import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';

/** Other projects' recordings are not part of this one. They are read in place, from a folder beside it. */
export const RECORDINGS = process.env.HEARTH_RECORDINGS ?? path.join(PROJECT_ROOT, '../shared/data');

/** Shows as skipped where the recordings are absent, so read them inside tests and hooks only. */
export const describeWithRecordings = existsSync(RECORDINGS) ? describe : describe.skip;

export function readRecording(relativePath: string): any {
  return JSON.parse(readFileSync(path.join(RECORDINGS, relativePath), 'utf8'));
}

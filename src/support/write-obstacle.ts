import { accessSync, constants, statfsSync } from 'node:fs';
import { codeOf } from './errors.ts';

/** Room for the files that Homebridge rewrites for a full bridge. */
const NEEDED_BYTES = 2 ** 20;

/** Why a write to `folder` would fail, found out without writing. It completes a sentence that starts with the folder. */
export function writeObstacle(folder: string): string | undefined {
  try {
    accessSync(folder, constants.W_OK);
    const { bsize, blocks, bfree, bavail } = statfsSync(folder);
    // Root may use the reserve. Some file systems give no figures.
    const free = (process.getuid?.() === 0 ? bfree : bavail) * bsize;
    return blocks > 0 && free < NEEDED_BYTES ? 'is on a full disk; free some space' : undefined;
  } catch (error) {
    const code = codeOf(error);
    if (code === 'EROFS') return 'is on a read-only disk; check the SD card';
    return code === 'EACCES' ? 'cannot be written; check its owner and permissions' : undefined;
  }
}

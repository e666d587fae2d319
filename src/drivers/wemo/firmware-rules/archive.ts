import { crc32 } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { HearthError } from '../../../support/errors.ts';
import { damaged, MAX_ARCHIVE_BYTES, MAX_DATABASE_BYTES, oversized } from './limits.ts';

const USUAL_ENTRY = 'temppluginRules.db';
const SQLITE_MARK = 'SQLite format 3\0';
const MAX_ENTRIES = 16;

/** What a device serves as `rules.db`: despite the name, a ZIP that holds the SQLite file. */
export interface Archive {
  files: Record<string, Uint8Array>;
  /** The name of the database in the ZIP. It must be stored again under the same name. */
  entry: string;
}

export const NO_ARCHIVE: Archive = { files: {}, entry: USUAL_ENTRY };

export function unpack(zip: Uint8Array): Archive {
  if (zip.length > MAX_ARCHIVE_BYTES) throw oversized('1 MiB');
  const files = inflate(zip);
  for (const content of Object.values(files)) {
    // fflate neither checks nor exposes checksums, but an intact archive contains each file's checksum in its bytes.
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(content));
    if (!Buffer.from(zip).includes(checksum)) throw damaged('a wrong checksum');
  }
  const entry = Object.entries(files).find(([, content]) => isDatabase(content))?.[0];
  if (entry === undefined) throw damaged('no SQLite file in the archive');
  return { files, entry };
}

export function pack({ files, entry }: Archive, database: Uint8Array): Uint8Array {
  // ZIP cannot hold a date before 1980, and a host that has not set its clock yet is in 1970.
  const zip = zipSync({ ...files, [entry]: database }, { mtime: '2020-01-01T12:00:00' });
  if (database.length > MAX_DATABASE_BYTES || zip.length > MAX_ARCHIVE_BYTES) {
    throw new HearthError('too-large', 'The rules database would grow too large; delete some rules first.');
  }
  return zip;
}

function inflate(zip: Uint8Array): Archive['files'] {
  let entries = 0;
  let bytes = 0;
  try {
    return unzipSync(zip, {
      filter({ size, originalSize }) {
        bytes += Math.max(size, originalSize);
        if (bytes > MAX_DATABASE_BYTES) throw oversized('8 MiB unpacked');
        if (++entries > MAX_ENTRIES) throw oversized(`${MAX_ENTRIES} files`);
        return true;
      },
    });
  } catch (error) {
    throw error instanceof HearthError ? error : damaged('not a readable ZIP archive');
  }
}

function isDatabase(content: Uint8Array): boolean {
  return Buffer.from(content.subarray(0, SQLITE_MARK.length)).toString('latin1') === SQLITE_MARK;
}

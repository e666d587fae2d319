import { mkdir, open, rm } from 'node:fs/promises';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { writeAtomically } from '../../support/atomic-write.ts';
import { codeOf } from '../../support/errors.ts';

// A line is a CRC-32 in hex, a space and JSON that begins with an id. A line that fails its check is passed over.

const CHECK_LENGTH = 8;
const NEWLINE = 10;
/** Small enough to parse between two taps, and larger than any line. */
const CHUNK_BYTES = 128 * 1024;

const checkOf = (json: string): string => crc32(json).toString(16).padStart(CHECK_LENGTH, '0');
const openingOf = (id: string): string => `{"id":${JSON.stringify(id)},`;
/** The line break in front parts the new lines from a torn one. */
const textOf = (lines: readonly string[]): string => `\n${lines.map((json) => `${checkOf(json)} ${json}\n`).join('')}`;

/** Appends all the records or, as far as the disk allows, none. */
export async function appendLines(file: string, records: readonly { id: string }[]): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
  const handle = await open(file, 'a', 0o600);
  try {
    const { size } = await handle.stat();
    try {
      await handle.appendFile(textOf(records.map(({ id, ...rest }) => JSON.stringify({ id, ...rest }))));
      await handle.datasync();
    } catch (error) {
      // The caller will bring the same records again.
      await (size === 0 ? rm(file) : handle.truncate(size)).catch(() => undefined);
      throw error;
    }
  } finally {
    await handle.close();
  }
}

/** Visits the JSON of each sound line, or of those that contain `mark`. The event loop runs between chunks. */
export async function scanLines(file: string, mark: string | undefined, visit: (json: string) => void): Promise<void> {
  const handle = await open(file, 'r').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
  });
  if (!handle) return;
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const wanted = mark === undefined ? undefined : Buffer.from(mark);
    for (let position = 0; ;) {
      const { bytesRead } = await handle.read(buffer, 0, CHUNK_BYTES, position);
      if (bytesRead === 0) return;
      const whole = buffer.subarray(0, buffer.lastIndexOf(NEWLINE, bytesRead - 1) + 1);
      scanChunk(whole, wanted, visit);
      position += whole.length || bytesRead;
    }
  } finally {
    await handle.close();
  }
}

function scanChunk(chunk: Buffer, mark: Buffer | undefined, visit: (json: string) => void): void {
  for (let start = 0; start < chunk.length;) {
    if (mark) {
      const found = chunk.indexOf(mark, start);
      if (found < 0) return;
      start = chunk.lastIndexOf(NEWLINE, found) + 1;
    }
    const end = chunk.indexOf(NEWLINE, start);
    if (end > start + CHECK_LENGTH) {
      const line = chunk.toString('utf8', start, end);
      const json = line.slice(CHECK_LENGTH + 1);
      if (Number.parseInt(line.slice(0, CHECK_LENGTH), 16) === crc32(json)) visit(json);
    }
    start = end + 1;
  }
}

/** The mark of one device's lines. */
export function markOf(id: string): string {
  return ` ${openingOf(id)}`;
}

/** The last line of each device. Only those are parsed. */
export async function lastLines(file: string): Promise<unknown[]> {
  const last = new Map<string, string>();
  await scanLines(file, undefined, (json) => last.set(json.slice(0, json.search(/","\w+":/)), json));
  return [...last.values()].map((json): unknown => JSON.parse(json));
}

/** Rewrites the file without a device's lines, if it has any. */
export async function removeLines(file: string, id: string): Promise<void> {
  let found = 0;
  await scanLines(file, markOf(id), () => found++);
  if (found === 0) return;
  const opening = openingOf(id);
  const kept: string[] = [];
  await scanLines(file, undefined, (json) => json.startsWith(opening) || kept.push(`${checkOf(json)} ${json}\n`));
  await writeAtomically(file, kept.join(''));
}

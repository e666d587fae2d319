import { createHash } from 'node:crypto';
import type { Socket } from 'node:net';
import path from 'node:path';
import type { ErrorCode } from '../support/errors.ts';
import { hearthFolder } from '../support/storage.ts';

// One call per connection, as lines of JSON: a request, any number of updates, then a result or an error.
// Closing the connection cancels the call.

export type Caller = 'cli' | 'page' | 'client';

export type Reply = { update: unknown } | { result: unknown } | { error: { code: ErrorCode; message: string } };

export const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;

/** `sun_path` holds 104 bytes on macOS, including the closing zero. */
const MAX_SOCKET_PATH_BYTES = 103;

export function socketPath(homebridgeStorage: string): string {
  const folder = hearthFolder(path.resolve(homebridgeStorage));
  const name = `hearth-${createHash('sha256').update(folder).digest('hex').slice(0, 16)}`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  const preferred = path.join(folder, 'control.sock');
  // Not the temporary folder from the environment: a service and a shell often disagree about it.
  return Buffer.byteLength(preferred) <= MAX_SOCKET_PATH_BYTES ? preferred : `/tmp/${name}/control.sock`;
}

export function writeLine(socket: Socket, message: unknown): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

export function readLines(socket: Socket, onLine: (line: string) => void, onTooLong: () => void): void {
  let pieces: Buffer[] = [];
  let size = 0;
  socket.on('data', (chunk: Buffer) => {
    if (size > MAX_MESSAGE_BYTES) return;
    let start = 0;
    for (let end = chunk.indexOf('\n'); end !== -1; end = chunk.indexOf('\n', start)) {
      const line = Buffer.concat([...pieces, chunk.subarray(start, end)]).toString();
      pieces = [];
      size = 0;
      start = end + 1;
      onLine(line);
    }
    pieces.push(chunk.subarray(start));
    size += chunk.length - start;
    if (size > MAX_MESSAGE_BYTES) {
      pieces = [];
      onTooLong();
    }
  });
}

import { once } from 'node:events';
import { chmod, lstat, mkdir, rm } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import path from 'node:path';
import * as z from 'zod';
import { errorReply, HearthError, messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import { logUnexpected } from '../support/unexpected.ts';
import type { Dispatch } from './method.ts';
import { MAX_MESSAGE_BYTES, readLines, type Reply, writeLine } from './wire.ts';

const MAX_CONNECTIONS = 512;
const REQUEST_WITHIN_MS = 10_000;

const requestSchema = z.object({ method: z.string(), params: z.unknown(), caller: z.enum(['cli', 'page', 'client']) });

/** Serves the control API on a local socket that only Homebridge's own user can open. */
export async function serveControl(scope: Scope, address: string, dispatch: Dispatch): Promise<void> {
  if (process.platform !== 'win32') await claim(address);
  const server = createServer((socket) => serve(scope.child('the control socket'), socket, dispatch));
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(address), 'listening');
  server.on('error', (error) => scope.log.warn(`Control socket: ${messageOf(error)}`));
  scope.onClose(() => server.close());
  if (process.platform !== 'win32') await chmod(address, 0o600);
}

async function claim(address: string): Promise<void> {
  const folder = path.dirname(address);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // Anyone can make a folder under /tmp ahead of us.
  if (path.dirname(folder) === '/tmp' && (await lstat(folder)).uid !== process.getuid?.()) {
    throw new HearthError('conflict', `${folder} belongs to another user; remove it.`);
  }
  const probe = connect(address);
  const inUse = await once(probe, 'connect').then(Boolean, () => false);
  probe.destroy();
  if (inUse) throw new HearthError('conflict', 'Another Hearth is running on this storage folder; stop one of them.');
  await rm(address, { force: true });
}

function serve(scope: Scope, socket: Socket, dispatch: Dispatch): void {
  scope.onClose(() => socket.destroy());
  socket.on('error', () => socket.destroy());
  socket.on('close', () => void scope.close());
  const idle = scope.after(REQUEST_WITHIN_MS, () => socket.destroy());
  const send = (reply: Reply): void => {
    // A watcher that has stopped reading must not fill our memory.
    if (socket.writableLength > MAX_MESSAGE_BYTES) socket.destroy();
    else writeLine(socket, reply);
  };
  const fail = (error: unknown): void => {
    if (!(error instanceof HearthError) && !scope.closed) logUnexpected(scope.log, error);
    send(errorReply(error));
    socket.end();
  };

  let asked = false;
  const answer = async (line: string): Promise<void> => {
    const { method, params, caller } = parseRequest(line);
    const call = { cause: { source: caller }, signal: scope.signal, update: (update: unknown) => send({ update }) };
    send({ result: (await dispatch(method, params ?? {}, call)) ?? null });
    socket.end();
  };
  readLines(
    socket,
    (line) => {
      if (asked) return;
      asked = true;
      idle.cancel();
      answer(line).catch(fail);
    },
    () => fail(new HearthError('too-large', `A request may be ${MAX_MESSAGE_BYTES / 2 ** 20} MiB at most.`)),
  );
}

function parseRequest(line: string): z.infer<typeof requestSchema> {
  try {
    return requestSchema.parse(JSON.parse(line));
  } catch {
    throw new HearthError('invalid', 'A request must be one line of JSON with "method", "params" and "caller".');
  }
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ErrorCode, errorReply, HearthError } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Dispatch } from '../control/method.ts';
import type { Reply } from '../control/wire.ts';
import { HEARTBEAT_MS } from './heartbeat.ts';

export const MAX_BODY_BYTES = 4096;
/** A phone that has stopped reading must not fill our memory. */
const MAX_UNSENT_BYTES = 2 ** 20;

const STATUS_OF: Partial<Record<ErrorCode, number>> = {
  invalid: 400,
  unsupported: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  internal: 500,
};

/** Answers one call in lines of JSON, as the control socket does. `scope` closes with the connection. */
export async function answerCall(
  scope: Scope,
  dispatch: Dispatch,
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const write = (line: string): void => {
    if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
    else if (!response.writableEnded) response.write(`${line}\n`);
  };
  const send = (reply: Reply): void => write(JSON.stringify(reply));
  response.setHeader('content-type', 'application/x-ndjson; charset=utf-8');
  try {
    const params = await readJson(request);
    scope.every(HEARTBEAT_MS, () => write(''));
    const call = {
      cause: { source: 'remote' as const },
      signal: scope.signal,
      update: (update: unknown) => send({ update }),
    };
    send({ result: await dispatch(name, params, call) });
  } catch (error) {
    const reply = errorReply(error);
    // The rest of a refused body is not worth reading.
    if (!response.headersSent) response.writeHead(STATUS_OF[reply.error.code] ?? 502, { connection: 'close' });
    send(reply);
  }
  response.end();
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new HearthError('too-large', `A request may be ${MAX_BODY_BYTES} bytes at most.`);
    chunks.push(chunk);
  }
  try {
    return size === 0 ? {} : JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new HearthError('invalid', 'The body of a request must be JSON.');
  }
}

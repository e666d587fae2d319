import type { Reply } from '../control/wire.ts';
import { HEARTBEAT_MS } from '../remote/heartbeat.ts';
import { systemClock } from '../support/clock.ts';
import { HearthError, messageOf } from '../support/errors.ts';
import { startWatchdog } from './watchdog.ts';

// The web remote's own page uses this file too, so it imports nothing of Node's.

const SILENT_FOR_MS = 2.5 * HEARTBEAT_MS;
const MAX_LINE_LENGTH = 32 * 2 ** 20;

export interface RemoteCall {
  /** Empty for the page's own. */
  origin: string;
  token: string;
  method: string;
  params: unknown;
  onUpdate?: (update: never) => void;
  signal?: AbortSignal;
}

/** One request, answered in lines of JSON. Only the plugin's own errors are `HearthError`s; the rest are the network's. */
export async function callRemote({ origin, token, method, params, onUpdate, signal }: RemoteCall): Promise<unknown> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const watchdog = startWatchdog(systemClock, SILENT_FOR_MS, abort);
  signal?.addEventListener('abort', abort);
  try {
    const response = await fetch(`${origin}/api/${encodeURIComponent(method)}`, {
      method: 'POST',
      // Node's idle connections would count against the remote's limit for one address. Browsers ignore the header.
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', connection: 'close' },
      body: JSON.stringify(params),
      redirect: 'error',
      signal: controller.signal,
    });
    for await (const line of linesOf(response)) {
      watchdog.restart();
      if (!line) continue;
      const reply = JSON.parse(line) as Reply;
      if ('result' in reply) return reply.result;
      if ('update' in reply) deliver(reply.update, onUpdate);
      else if (typeof reply.error.code === 'string') throw new HearthError(reply.error.code, reply.error.message);
    }
    throw new Error('The answer ended early.');
  } catch (error) {
    abort();
    throw error;
  } finally {
    watchdog.cancel();
    signal?.removeEventListener('abort', abort);
  }
}

/** A fault in the caller's listener must not look like a lost connection. */
function deliver(update: unknown, onUpdate: RemoteCall['onUpdate']): void {
  try {
    onUpdate?.(update as never);
  } catch (error) {
    throw new HearthError('internal', messageOf(error), { cause: error });
  }
}

async function* linesOf(response: Response): AsyncGenerator<string> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = chunk.value.split('\n');
    lines[0] = rest + (lines[0] ?? '');
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH) throw new HearthError('too-large', "Hearth's answer is too large.");
    yield* lines;
  }
}

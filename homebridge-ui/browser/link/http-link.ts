import { HEARTBEAT_MS } from '../../../src/remote/heartbeat.ts';
import type { Reply } from '../../../src/control/wire.ts';
import { systemClock } from '../../../src/support/clock.ts';
import { sleep } from '../../../src/support/deadline.ts';
import { HearthError } from '../../../src/support/errors.ts';
import type { CallOptions, Link, WatchOptions } from './api.ts';

const SILENT_FOR_MS = 2.5 * HEARTBEAT_MS;
const WATCH_AGAIN_MS = 2000;

/** The web remote's link: one request for each call, answered in lines of JSON. */
export class HttpLink implements Link {
  private readonly token: string;

  constructor(token: string) {
    this.token = token;
  }

  async call(method: string, params: unknown, { onUpdate, signal }: CallOptions<never>): Promise<unknown> {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    let silence = systemClock.after(SILENT_FOR_MS, abort);
    signal?.addEventListener('abort', abort);
    try {
      const response = await fetch(`/api/${method}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${this.token}`, 'content-type': 'application/json' },
        body: JSON.stringify(params),
        signal: controller.signal,
      });
      for await (const line of linesOf(response)) {
        silence.cancel();
        silence = systemClock.after(SILENT_FOR_MS, abort);
        if (!line) continue;
        const reply = JSON.parse(line) as Reply;
        if ('error' in reply) throw new HearthError(reply.error.code, reply.error.message);
        if ('result' in reply) return reply.result;
        onUpdate?.(reply.update as never);
      }
      throw new Error('The answer ended early.');
    } catch (error) {
      if (error instanceof HearthError) throw error;
      throw new HearthError('unreachable', 'Hearth cannot be reached; check that you are on your home network.');
    } finally {
      silence.cancel();
      signal?.removeEventListener('abort', abort);
    }
  }

  watch(method: string, params: unknown, { onUpdate, onDown, signal }: WatchOptions<never>): void {
    const again = (error: unknown): void => {
      if (signal.aborted) return;
      if (error instanceof HearthError) onDown(error);
      // A token that was refused once will never be right again.
      if (error instanceof HearthError && error.code === 'refused') return;
      sleep(systemClock, WATCH_AGAIN_MS, signal).then(open, () => undefined);
    };
    const open = (): void => void this.call(method, params, { onUpdate, signal }).then(again, again);
    open();
  }
}

async function* linesOf(response: Response): AsyncGenerator<string> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
}

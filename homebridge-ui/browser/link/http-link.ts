import { callRemote } from '../../../src/client/remote-call.ts';
import { systemClock } from '../../../src/support/clock.ts';
import { sleep } from '../../../src/support/deadline.ts';
import { HearthError } from '../../../src/support/errors.ts';
import type { CallOptions, Link, WatchOptions } from './api.ts';

const WATCH_AGAIN_MS = 2000;

/** The web remote's link: one request for each call, answered in lines of JSON. */
export class HttpLink implements Link {
  private readonly token: string;

  constructor(token: string) {
    this.token = token;
  }

  async call(method: string, params: unknown, { onUpdate, signal }: CallOptions<never>): Promise<unknown> {
    try {
      return await callRemote({ origin: '', token: this.token, method, params, onUpdate, signal });
    } catch (error) {
      if (error instanceof HearthError) throw error;
      throw new HearthError('unreachable', 'Hearth cannot be reached; check that you are on your home network.');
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

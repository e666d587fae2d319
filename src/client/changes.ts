import { systemClock } from '../support/clock.ts';
import { sleep } from '../support/deadline.ts';
import { codeOf, toError } from '../support/errors.ts';
import type { Feed, Transport } from './transport.ts';
import type { ActivityEntry } from './types.ts';

export const MAX_UNREAD_CHANGES = 1000;
const RECONNECT_MS = 500;

export interface Change extends ActivityEntry {
  /** How many changes before this one were dropped because the reader was too far behind. */
  missed?: number;
}

/** Runs `follow` with a signal that is aborted when `signal` is, or when the home is closed. */
type Track = (follow: (signal: AbortSignal) => Promise<void>, signal: AbortSignal) => Promise<void>;

/** Not a generator: that would subscribe only at the first read, and could not be ended while a read is waiting. */
export class ChangeStream implements AsyncIterableIterator<Change> {
  private readonly unread: Change[] = [];
  private readonly readers: (() => void)[] = [];
  private readonly stop = new AbortController();
  private missed = 0;
  private ended = false;
  private failure?: Error;

  constructor(transport: Transport, track: Track) {
    const feed = transport.feed((entry) => this.add(entry));
    track((signal) => follow(feed, signal), this.stop.signal).then(
      () => this.end(),
      (error: unknown) => this.end(toError(error)),
    );
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Change, undefined>> {
    while (this.unread.length === 0 && !this.ended) await new Promise<void>((wake) => this.readers.push(wake));
    const change = this.unread.shift();
    if (!change && this.failure) throw this.failure;
    if (!change) return { done: true, value: undefined };
    const { missed } = this;
    this.missed = 0;
    return { done: false, value: missed > 0 ? { ...change, missed } : change };
  }

  return(): Promise<IteratorResult<Change, undefined>> {
    this.stop.abort();
    this.end();
    return Promise.resolve({ done: true, value: undefined });
  }

  private add(change: Change): void {
    if (this.ended) return;
    if (this.unread.push(change) > MAX_UNREAD_CHANGES) {
      this.unread.shift();
      this.missed++;
    }
    this.readers.shift()?.();
  }

  /** After a failure the reader still gets the changes that came before it. */
  private end(failure?: Error): void {
    this.ended = true;
    this.failure = failure;
    if (!failure) this.unread.length = 0;
    for (const wake of this.readers.splice(0)) wake();
  }
}

/** Reconnects until aborted. Only a refusal is final: a revoked token or a missing permission does not fix itself. */
async function follow(feed: Feed, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await feed(signal).catch((error: unknown) => {
      if (codeOf(error) === 'refused') throw error;
    });
    await sleep(systemClock, RECONNECT_MS, signal).catch(() => undefined);
  }
}

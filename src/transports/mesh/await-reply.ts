import type { Clock, Timer } from '../../support/clock.ts';
import type { Emitter } from '../../support/emitter.ts';
import { toError } from '../../support/errors.ts';

export interface ReplyWait<Event, Answer> {
  clock: Clock;
  events: Emitter<Event>;
  read: (event: Event) => Answer | undefined;
  /** Counted from the end of `send`, which may have waited in a queue. */
  ms: number;
  signals: readonly (AbortSignal | undefined)[];
}

/** Sends, and resolves with the first event that `read` accepts. Silence is ordinary on a mesh: it gives undefined. */
export function awaitReply<Event, Answer>(
  { clock, events, read, ms, signals }: ReplyWait<Event, Answer>,
  send: () => Promise<unknown>,
): Promise<Answer | undefined> {
  return new Promise((resolve, reject) => {
    for (const signal of signals) signal?.throwIfAborted();
    let timer: Timer | undefined;
    let settled = false;
    const settle = (finish: () => void): void => {
      settled = true;
      timer?.cancel();
      unsubscribe();
      for (const signal of signals) signal?.removeEventListener('abort', onAbort);
      finish();
    };
    const fail = (error: unknown): void => settle(() => reject(toError(error)));
    const onAbort = (): void => fail(signals.find((signal) => signal?.aborted)?.reason);
    const unsubscribe = events.on((event) => {
      const answer = read(event);
      if (answer !== undefined) settle(() => resolve(answer));
    });
    for (const signal of signals) signal?.addEventListener('abort', onAbort);
    send().then(() => {
      if (!settled) timer = clock.after(ms, () => settle(() => resolve(undefined)));
    }, fail);
  });
}

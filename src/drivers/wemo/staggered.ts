import type { Clock, Timer } from '../../support/clock.ts';
import { untilAborted } from '../../support/deadline.ts';

/**
 * Tries each item in order, and resolves with the first result. The next try starts when one finds nothing or has taken
 * `gapMs`, so a slow one neither holds up the rest nor is given up. Those still running at the end are aborted.
 */
export async function firstFound<Item, Result>(
  items: Item[],
  attempt: (item: Item, signal: AbortSignal) => Promise<Result | undefined>,
  { clock, gapMs, signal }: { clock: Clock; gapMs: number; signal?: AbortSignal },
): Promise<Result | undefined> {
  signal?.throwIfAborted();
  const over = new AbortController();
  const waiting = [...items];
  let running = 0;
  let timer: Timer | undefined;
  const outcome = new Promise<Result | undefined>((resolve, reject) => {
    const startNext = (): void => {
      timer?.cancel();
      if (over.signal.aborted) return;
      const item = waiting.shift();
      if (item === undefined) return running === 0 ? resolve(undefined) : undefined;
      running++;
      timer = clock.after(gapMs, startNext);
      attempt(item, over.signal).then((result) => {
        running--;
        if (result === undefined) startNext();
        else resolve(result);
      }, reject);
    };
    startNext();
  });
  try {
    return await (signal ? untilAborted(outcome, signal) : outcome);
  } finally {
    timer?.cancel();
    over.abort();
  }
}

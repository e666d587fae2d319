import type { Clock } from '../../support/clock.ts';
import { sleep } from '../../support/deadline.ts';

/** Shares a rate among its callers, first come, first served. */
export class Pacer {
  private readonly clock: Clock;
  private readonly gapMs: number;
  private freeAt = -Infinity;

  constructor(clock: Clock, perSecond: number) {
    this.clock = clock;
    this.gapMs = 1000 / perSecond;
  }

  async turn(signal: AbortSignal): Promise<void> {
    const now = this.clock.monotonic();
    const at = Math.max(now, this.freeAt);
    this.freeAt = at + this.gapMs;
    if (at > now) await sleep(this.clock, at - now, signal);
  }
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock, Timer } from '../../src/support/clock.ts';

/** A clock that moves only when told to. */
export class ManualClock implements Clock {
  private elapsed = 0;
  private wallOffset: number;
  private readonly timers = new Set<{ due: number; callback: () => void }>();

  constructor(now = Date.UTC(2027, 0, 4, 12)) {
    this.wallOffset = now;
  }

  get pendingTimers(): number {
    return this.timers.size;
  }

  now(): number {
    return this.wallOffset + this.elapsed;
  }

  monotonic(): number {
    return this.elapsed;
  }

  after(ms: number, callback: () => void): Timer {
    const timer = { due: this.elapsed + Math.max(0, ms), callback };
    this.timers.add(timer);
    return { cancel: () => this.timers.delete(timer) };
  }

  /** Fires the timers that fall due, in order, and lets promises settle after each. `settle` may wait for more. */
  async advance(ms: number, settle: () => Promise<unknown> = nextTurn): Promise<void> {
    const end = this.elapsed + ms;
    for (;;) {
      await settle();
      let next: { due: number; callback: () => void } | undefined;
      for (const timer of this.timers) if (timer.due <= end && (!next || timer.due < next.due)) next = timer;
      if (!next) break;
      this.timers.delete(next);
      this.elapsed = next.due;
      next.callback();
    }
    this.elapsed = end;
  }

  /** Moves the wall clock alone, as a time server or a suspend does. */
  jump(ms: number): void {
    this.wallOffset += ms;
  }
}

import { Backoff } from '../../support/backoff.ts';
import type { Clock } from '../../support/clock.ts';

const EARLY_MS = 120_000;
const LONGEST_EARLY_PAUSE_MS = 15_000;

/**
 * The pauses between searches for an absent device or adapter. Most absences are short, so the pauses stay short at first,
 * however many commands fail meanwhile. After that, searching would only cost air time and CPU.
 */
export class Retries {
  private readonly clock: Clock;
  private readonly backoff: Backoff;
  private since?: number;

  constructor(clock: Clock, limits: { firstMs: number; maxMs: number }) {
    this.clock = clock;
    this.backoff = new Backoff(limits);
  }

  next(): number {
    const now = this.clock.monotonic();
    this.since ??= now;
    return Math.min(this.backoff.next(), now - this.since < EARLY_MS ? LONGEST_EARLY_PAUSE_MS : Infinity);
  }

  reset(): void {
    this.since = undefined;
    this.backoff.reset();
  }
}

import type { Clock } from '../../support/clock.ts';
import type { Countdowns } from './countdowns.ts';

/**
 * Tells whether an appliance has run for long enough to finish. The slot `run` counts while it draws power, and goes on
 * after a pause from where it was. `ran` never ends: it is the stored note that the run was long enough.
 */
export class ApplianceRuns {
  private readonly clock: Clock;
  private readonly countdowns: Countdowns;
  private readonly ranMs = new Map<string, number>();

  constructor(clock: Clock, countdowns: Countdowns) {
    this.clock = clock;
    this.countdowns = countdowns;
  }

  hasRun(rule: string): boolean {
    return this.countdowns.has(rule, 'ran');
  }

  running(rule: string): void {
    if (this.hasRun(rule) || this.countdowns.has(rule, 'run')) return;
    this.countdowns.start({ rule, slot: 'run', since: this.clock.now() - (this.ranMs.get(rule) ?? 0) });
  }

  paused(rule: string): void {
    const run = this.countdowns.dueFor(rule).find(({ slot }) => slot === 'run');
    if (run) this.ranMs.set(rule, this.clock.now() - run.since);
    this.countdowns.cancel(rule, 'run');
  }

  longEnough(rule: string): void {
    this.countdowns.start({ rule, slot: 'ran' });
  }

  /** It has been quiet for long enough. Returns whether that was the end of a run. */
  end(rule: string): boolean {
    const hasRun = this.hasRun(rule);
    this.ranMs.delete(rule);
    this.countdowns.cancel(rule, 'ran');
    return hasRun;
  }
}

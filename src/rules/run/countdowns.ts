import type { Timer } from '../../support/clock.ts';
import type { Scope } from '../../support/scope.ts';
import { DAY_MS } from '../zone.ts';

/** Something that a rule has been waiting for since a moment. A rule has one per `slot`. */
export interface Countdown {
  rule: string;
  slot: string;
  since: number;
  /** For a trigger: whether its source was on, sensing, open or above its level. */
  active?: boolean;
  chain?: string[];
}

interface Running {
  countdown: Countdown;
  /** `since` as an earlier run knew it. */
  storedSince?: number;
  due?: number;
  timer?: Timer;
}

export interface CountdownsOptions {
  scope: Scope;
  /** When the countdown ends; undefined if that is too far ahead to tell. */
  dueOf: (countdown: Countdown) => number | undefined;
  expire: (countdown: Countdown) => void;
  onChange: (countdown: Countdown) => void;
}

/** Waits that outlast a restart, and keep their length when the clock is set. */
export class Countdowns {
  private readonly options: CountdownsOptions;
  private readonly byRule = new Map<string, Map<string, Running>>();

  constructor(options: CountdownsOptions) {
    this.options = options;
  }

  has(rule: string, slot: string): boolean {
    return this.byRule.get(rule)?.has(slot) === true;
  }

  get(rule: string, slot: string): Countdown | undefined {
    return this.byRule.get(rule)?.get(slot)?.countdown;
  }

  start(countdown: Omit<Countdown, 'since'> & { since?: number }): void {
    const started = { since: this.options.scope.clock.now(), ...countdown };
    this.add({ countdown: started });
    this.options.onChange(started);
  }

  restore(countdown: Countdown): void {
    const since = Math.min(countdown.since, this.options.scope.clock.now());
    this.add({ countdown: { ...countdown, since }, storedSince: countdown.since });
  }

  cancel(rule: string, slot: string): void {
    const slots = this.byRule.get(rule);
    const running = slots?.get(slot);
    if (!slots || !running) return;
    running.timer?.cancel();
    slots.delete(slot);
    if (slots.size === 0) this.byRule.delete(rule);
    this.options.onChange(running.countdown);
  }

  cancelRule(rule: string): void {
    for (const slot of [...(this.byRule.get(rule)?.keys() ?? [])]) this.cancel(rule, slot);
  }

  /** A countdown from this run moves with the clock. A restored one keeps its start, which a correct clock gave it. */
  clockJumped(ms: number): void {
    for (const running of this.all()) {
      const { countdown, storedSince } = running;
      countdown.since = Math.min(storedSince ?? countdown.since + ms, this.options.scope.clock.now());
      this.arm(running);
      this.options.onChange(countdown);
    }
  }

  dueFor(rule: string): (Countdown & { at: number })[] {
    const slots = [...(this.byRule.get(rule)?.values() ?? [])];
    return slots.flatMap(({ countdown, due }) => (due === undefined ? [] : [{ ...countdown, at: due }]));
  }

  list(): Countdown[] {
    return this.all().map(({ countdown, storedSince = countdown.since }) => ({ ...countdown, since: storedSince }));
  }

  private all(): Running[] {
    return [...this.byRule.values()].flatMap((slots) => [...slots.values()]);
  }

  private add(running: Running): void {
    const { rule, slot } = running.countdown;
    const slots = this.byRule.get(rule) ?? new Map<string, Running>();
    slots.get(slot)?.timer?.cancel();
    this.byRule.set(rule, slots.set(slot, running));
    this.arm(running);
  }

  private arm(running: Running): void {
    const { scope, dueOf, expire } = this.options;
    const { countdown } = running;
    running.timer?.cancel();
    running.due = dueOf(countdown);
    running.timer =
      running.due === undefined
        ? scope.after(DAY_MS, () => this.arm(running))
        : scope.after(running.due - scope.clock.now(), () => {
            this.cancel(countdown.rule, countdown.slot);
            expire(countdown);
          });
  }
}

import { CLOCK_IS_SET_AFTER, type Timer } from '../../support/clock.ts';
import { withDeadline } from '../../support/deadline.ts';
import type { Scope } from '../../support/scope.ts';
import type { KeyOf } from '../actions.ts';
import type { Interval, PlannedEvent } from '../planner.ts';
import type { Heartbeat } from '../views.ts';
import { HOUR_MS, iso, MINUTE_MS } from '../zone.ts';
import { Coverage, type Range } from './coverage.ts';

/** The wall clock may drift this far from the monotonic one between two looks before that counts as a jump. */
const JUMP_MS = 2000;
/** Waking this late is a suspend, on systems whose monotonic clock runs on through one. */
const SUSPEND_MS = MINUTE_MS;
/** An event is recorded this long before it fires, so that it neither waits for the disk nor repeats after a crash. */
const RECORD_AHEAD_MS = 250;
const RECORD_WITHIN_MS = 2000;
const AGENDA_MS = 6 * HOUR_MS;
/** Planning takes a moment, so the agenda is extended early, while nothing is imminent. */
const REPLAN_WITHIN_MS = HOUR_MS;

export interface SchedulerOptions {
  scope: Scope;
  covered: readonly Range[];
  catchUpMs: number;
  /** The longest sleep, and so the longest that a jump goes unnoticed. */
  watchMs: number;
  plan: (interval: Interval) => PlannedEvent[];
  keyOf: KeyOf;
  /** `missed` events are being caught up, after an attempt to `record` them. */
  fire: (events: PlannedEvent[], how: 'due' | 'missed') => void;
  /** Puts `covered` on disk. */
  record: () => Promise<void>;
  onJump: (ms: number) => void;
}

/** Fires planned events on time, and each at most once, whatever the clock does. */
export class Scheduler {
  private readonly options: SchedulerOptions;
  private readonly coverage: Coverage;
  private agenda: PlannedEvent[] = [];
  private plannedTo = -Infinity;
  /** Everything up to here has fired. */
  private cursor = -Infinity;
  private recordedTo = -Infinity;
  private seen: { wall: number; monotonic: number; sleepMs: number };
  private timer?: Timer;
  private catchingUp = false;

  constructor(options: SchedulerOptions) {
    const { clock } = options.scope;
    this.options = options;
    this.coverage = new Coverage(options.covered);
    this.seen = { wall: clock.now(), monotonic: clock.monotonic(), sleepMs: 0 };
  }

  /** The ranges to store. They include the event that is about to fire, unless Hearth is stopping. */
  get covered(): Range[] {
    const ahead: Range[] = this.hasRecordedAhead && !this.options.scope.closed ? [[this.cursor, this.recordedTo]] : [];
    return [...this.coverage.list(), ...ahead];
  }

  get hasRecordedAhead(): boolean {
    return this.recordedTo > this.cursor;
  }

  get isCatchingUp(): boolean {
    return this.catchingUp;
  }

  get clockIsSet(): boolean {
    return this.seen.wall > CLOCK_IS_SET_AFTER;
  }

  get heartbeat(): Heartbeat {
    const next = this.agenda[0];
    return { at: iso(this.seen.wall), everyMs: this.options.watchMs, nextAt: next && iso(next.at), ...this.trouble };
  }

  private get trouble(): Pick<Heartbeat, 'problem' | 'restsUntil'> {
    const { wall } = this.seen;
    if (!this.clockIsSet) {
      return { problem: 'The clock has not been set, so no schedule runs; turn on network time (NTP).' };
    }
    const end = this.coverage.endOf(wall) ?? wall;
    if (end - wall < MINUTE_MS) return {};
    const restsUntil = iso(end);
    const remedy = 'if it is right now, run "hearth rules trust-clock"';
    return {
      restsUntil,
      problem: `The clock has gone back, so schedules rest until ${restsUntil} rather than fire twice; ${remedy}.`,
    };
  }

  start(): void {
    this.resume(0);
  }

  /** Call when the rules have been edited. */
  replan(): void {
    this.wake();
    if (this.catchingUp) return;
    this.planFromCursor();
    this.sleep();
  }

  trustClock(): void {
    this.wake();
    this.coverage.dropAfter(this.cursor);
    this.replan();
  }

  private wake(): void {
    if (this.catchingUp || this.options.scope.closed) return;
    const { clock } = this.options.scope;
    const [before, wasSet] = [this.seen, this.clockIsSet];
    this.seen = { wall: clock.now(), monotonic: clock.monotonic(), sleepMs: 0 };
    const slept = this.seen.monotonic - before.monotonic;
    const drift = this.seen.wall - before.wall - slept;
    const jumped = Math.abs(drift) > JUMP_MS;
    if (jumped) this.options.onJump(drift);
    if (jumped || !wasSet || slept > before.sleepMs + SUSPEND_MS) this.resume(Math.min(slept, before.sleepMs));
    else this.advance();
  }

  private advance(): void {
    const now = Math.max(this.seen.wall, this.cursor);
    if (now >= this.plannedTo) this.planFromCursor(now);
    const later = this.agenda.findIndex(({ at }) => at > now);
    const due = this.agenda.splice(0, later < 0 ? this.agenda.length : later);
    this.coverage.add(this.cursor, now);
    this.cursor = now;
    // The next wake is set first, in case firing throws.
    this.sleep();
    const last = due.at(-1);
    if (!last) return;
    if (last.at > this.recordedTo) this.options.scope.run(this.options.record);
    this.options.fire(due, 'due');
  }

  /** Picks up after a start, a jump or a suspend. The last `awakeMs` count as time spent running. */
  private resume(awakeMs: number): void {
    const { scope, catchUpMs, fire, record } = this.options;
    const now = this.seen.wall;
    const wasRecordedAhead = this.hasRecordedAhead;
    this.cursor = now;
    this.recordedTo = -Infinity;
    this.agenda = [];
    // The event that was recorded ahead did not fire, so its record is withdrawn: its time may come again.
    if (wasRecordedAhead) scope.run(record);
    if (!this.clockIsSet) return this.sleep();
    const from = now - Math.max(catchUpMs, awakeMs);
    const missed = this.missed(from, now - awakeMs);
    this.coverage.add(from, now);
    this.planFromCursor();
    if (missed.length === 0) return this.sleep();

    this.catchingUp = true;
    this.timer?.cancel();
    scope.run(async () => {
      const deadline = { clock: scope.clock, signal: scope.signal, ms: RECORD_WITHIN_MS, message: 'The disk is slow.' };
      // A disk that fails or stalls must not stop the rules.
      await withDeadline(deadline, record).catch(() => undefined);
      this.catchingUp = false;
      try {
        fire(missed, 'missed');
      } finally {
        this.replan();
      }
    });
  }

  /** Each device's latest event, and every event after `awakeFrom`. */
  private missed(from: number, awakeFrom: number): PlannedEvent[] {
    const events = this.options
      .plan({ from, to: this.cursor + 1, inProgress: true })
      .filter(({ at, until = at, rule }) => at >= Date.parse(rule.changedAt) || until > this.cursor || at > awakeFrom);
    // A notification leaves a device as it was, so it replaces nothing.
    const slotOf = ({ target, action }: PlannedEvent): string =>
      `${this.options.keyOf(target)} ${action.type === 'notify'}`;
    const latest = new Map(events.map((event) => [slotOf(event), event]));
    return events.filter(
      (event) => (event.at > awakeFrom || latest.get(slotOf(event)) === event) && this.isOpen(event),
    );
  }

  /** A window's state has been applied if we ran at any moment while it held. */
  private isOpen({ at, until = at + 1 }: PlannedEvent): boolean {
    return !this.coverage.touches(at, until - 1);
  }

  private planFromCursor(now = this.cursor): void {
    this.plannedTo = now + AGENDA_MS;
    const events = this.clockIsSet ? this.options.plan({ from: this.cursor + 1, to: this.plannedTo }) : [];
    this.agenda = events.filter((event) => this.isOpen(event));
  }

  private sleep(): void {
    const { scope, watchMs, record } = this.options;
    const untilNext = (): number => (this.agenda[0]?.at ?? Infinity) - this.seen.wall;
    const left = this.plannedTo - this.cursor;
    if (left < REPLAN_WITHIN_MS && untilNext() > 4 * RECORD_AHEAD_MS) this.planFromCursor();
    const next = this.agenda[0]?.at ?? Infinity;
    if (next > this.recordedTo && untilNext() <= RECORD_AHEAD_MS) {
      this.recordedTo = next;
      scope.run(record);
    }
    const untilWork = untilNext() - (next > this.recordedTo ? RECORD_AHEAD_MS : 0);
    this.seen.sleepMs = Math.min(watchMs, untilWork, this.plannedTo - this.seen.wall);
    this.timer?.cancel();
    const spent = scope.clock.monotonic() - this.seen.monotonic;
    this.timer = scope.after(Math.ceil(this.seen.sleepMs - spent), () => this.wake());
  }
}

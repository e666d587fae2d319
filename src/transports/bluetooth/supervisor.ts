import type { Timer } from '../../support/clock.ts';
import { withDeadline } from '../../support/deadline.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { explainFault } from './faults.ts';
import type { Fault } from './messages.ts';
import { type ChildOptions, type Ending, RadioChild } from './radio-child.ts';
import type { RadioStatus } from './radio.ts';
import { Retries } from './retries.ts';

/** Longer than the drivers' pauses between checks, so that a home with Bluetooth devices keeps its process. */
const STOP_WHEN_UNUSED_MS = 3 * 60_000;
/** A process that ran for this long is replaced at once; one that did not is part of a crash loop. */
const HEALTHY_AFTER_MS = 5000;
const CRASH_LOOP_DELAY_MS = 2000;
/**
 * Linux forgets a link 2 s after its process has died. A successor that connects sooner is given the dead link, hangs,
 * and is replaced in its turn, for ever.
 */
const KERNEL_FORGETS_MS = 3000;
const RECENT_MS = 10 * 60_000;
const REPEAT_WARNING_MS = 60 * 60_000;
const READY_WITHIN_MS = 35_000;
const ABSENCES: Fault[] = ['no-adapter', 'not-installed', 'no-bluez'];
const LOOK_FOR_OPTIONAL_MS = 10 * 60_000;

export interface AdapterHealth {
  /** Why each process ended that crashed or hung in the last ten minutes. */
  recentCrashes: string[];
  /** The writes of this process that the kernel did not make, and warns of when they are acknowledged. */
  packetsPastKernel: number;
}

/** Keeps a radio process running while one is needed. */
export class Supervisor {
  readonly statuses: Emitter<RadioStatus>;
  /** The adapter is optional, and the machine has none. */
  absent = false;
  private everReady = false;
  private readonly scope: Scope;
  private readonly options: ChildOptions;
  private readonly inUse: () => boolean;
  private readonly attempts: Emitter<void>;
  private readonly crashBackoff: Retries;
  private readonly adapterBackoff: Retries;
  private current: RadioStatus = { state: 'idle' };
  private running?: RadioChild;
  private readyAt?: number;
  private retry?: Timer;
  private unusedCheck?: Timer;
  private neededAt = 0;
  private warnedAt = -Infinity;
  private loggedFault?: Fault;
  private leftovers: string[] = [];
  private crashes: { at: number; detail?: string }[] = [];

  constructor(scope: Scope, options: ChildOptions, inUse: () => boolean) {
    this.scope = scope;
    this.options = options;
    this.inUse = inUse;
    this.crashBackoff = new Retries(scope.clock, { firstMs: 100, maxMs: 30_000 });
    this.adapterBackoff = new Retries(scope.clock, { firstMs: 1000, maxMs: 30_000 });
    this.statuses = new Emitter(scope.log);
    this.attempts = new Emitter(scope.log);
  }

  get status(): RadioStatus {
    return this.current;
  }

  /** The process, while it is ready. */
  get child(): RadioChild | undefined {
    return this.current.state === 'ready' && !this.running?.scope.closed ? this.running : undefined;
  }

  get health(): AdapterHealth {
    const since = this.scope.clock.monotonic() - RECENT_MS;
    const bypassesKernel = process.platform === 'linux' && this.options.binding !== 'dbus';
    return {
      recentCrashes: this.crashes.filter(({ at }) => at > since).map(({ detail = 'no reason given' }) => detail),
      packetsPastKernel: bypassesKernel ? (this.running?.counts.write ?? 0) : 0,
    };
  }

  need(): void {
    this.neededAt = this.scope.clock.monotonic();
    if (this.current.state !== 'idle' || this.scope.closed) return;
    this.unusedCheck = this.scope.every(STOP_WHEN_UNUSED_MS / 6, () => this.stopIfUnused());
    this.publish({ state: 'starting' });
    this.spawn();
  }

  /** Fails at once while the radio is unavailable, unless asked to look again first. */
  async ready(signal: AbortSignal, { lookAgain = false } = {}): Promise<RadioChild> {
    this.need();
    if (lookAgain && this.current.state === 'unavailable') {
      if (!this.running) this.spawn();
      await this.nextAttempt(signal);
    }
    while (this.current.state === 'starting') await this.nextAttempt(signal);
    const { child, current } = this;
    if (child) return child;
    throw current.state === 'unavailable' ? unavailable(current) : new HearthError('stopped', 'Hearth is stopping.');
  }

  private async nextAttempt(signal: AbortSignal): Promise<void> {
    let unsubscribe = (): void => undefined;
    const deadline = { clock: this.scope.clock, ms: READY_WITHIN_MS, signal, message: 'Bluetooth did not start.' };
    try {
      await withDeadline(deadline, () => new Promise((resolve) => (unsubscribe = this.attempts.on(resolve))));
    } finally {
      unsubscribe();
    }
  }

  private spawn(): void {
    this.retry?.cancel();
    if (this.scope.closed) return;
    try {
      const options = { ...this.options, leftovers: this.leftovers };
      this.running = new RadioChild(this.scope, options, (ending) => this.onEnd(ending));
    } catch (error) {
      this.retry = this.scope.after(0, () => this.onEnd({ fault: 'crashed', detail: messageOf(error) }));
      return;
    }
    this.running.reports.on(({ type }) => {
      if (type !== 'ready') return;
      this.readyAt = this.scope.clock.monotonic();
      this.everReady = true;
      this.absent = false;
      this.adapterBackoff.reset();
      if (this.loggedFault && this.loggedFault !== 'crashed') this.recovered();
      else if (this.loggedFault) this.running?.scope.after(HEALTHY_AFTER_MS, () => this.recovered());
      this.publish({ state: 'ready' });
      this.attempts.emit();
    });
  }

  private recovered(): void {
    this.loggedFault = undefined;
    this.scope.log.info('Bluetooth is working again.');
  }

  private onEnd({ fault, detail }: Ending): void {
    const now = this.scope.clock.monotonic();
    if (now - (this.readyAt ?? now) >= HEALTHY_AFTER_MS) this.crashBackoff.reset();
    const wasReady = this.readyAt !== undefined;
    const leavesLinks = this.options.binding !== 'dbus' && this.running?.counts.connect !== undefined;
    if (wasReady) this.leftovers = [...(this.running?.linked.values() ?? [])];
    this.running = this.readyAt = undefined;
    if (fault === 'crashed') this.crashes = [...this.crashes.slice(-99), { at: now, detail }];
    if (this.current.state === 'idle') return;

    const delay = fault === 'retired' ? 0 : (fault === 'crashed' ? this.crashBackoff : this.adapterBackoff).next();
    this.absent = this.options.optional === true && !this.everReady && ABSENCES.some((each) => each === fault);
    const atLeast = this.absent ? LOOK_FOR_OPTIONAL_MS : leavesLinks ? KERNEL_FORGETS_MS : 0;
    this.retry = this.scope.after(Math.max(delay, atLeast), () => this.spawn());
    if (fault === 'retired' || (fault === 'crashed' && wasReady && delay < CRASH_LOOP_DELAY_MS)) {
      const warn = fault === 'crashed' && now - this.warnedAt > REPEAT_WARNING_MS;
      if (warn) this.warnedAt = now;
      this.scope.log[warn ? 'warn' : 'debug'](`Restarting the Bluetooth process (${detail ?? fault}).`);
      this.publish({ state: 'starting' });
    } else {
      const status = { state: 'unavailable', ...explainFault(fault, this.host, detail) } as const;
      if (this.loggedFault !== fault) this.scope.log[this.absent ? 'debug' : 'error'](unavailable(status).message);
      this.loggedFault = fault;
      this.publish(status);
    }
    this.attempts.emit();
  }

  private get host(): Parameters<typeof explainFault>[1] {
    return { ...this.options, platform: process.platform, execPath: process.execPath };
  }

  private stopIfUnused(): void {
    const now = this.scope.clock.monotonic();
    if (this.inUse()) this.neededAt = now;
    if (now - this.neededAt < STOP_WHEN_UNUSED_MS) return;
    this.unusedCheck?.cancel();
    this.retry?.cancel();
    this.publish({ state: 'idle' });
    this.running?.end({ fault: 'retired' });
  }

  private publish(status: RadioStatus): void {
    if (JSON.stringify(status) === JSON.stringify(this.current)) return;
    this.current = status;
    this.statuses.emit(status);
  }
}

export function unavailable({ message, remedy }: { message: string; remedy: string }): HearthError {
  return new HearthError('unreachable', `${message} ${remedy}`);
}

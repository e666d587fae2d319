import { setMaxListeners } from 'node:events';
import type { Clock, Timer } from './clock.ts';
import { HearthError, messageOf } from './errors.ts';
import { type Logger, ownedLogger, type Owner } from './logger.ts';
import { Trace } from './trace.ts';
import { logUnexpected } from './unexpected.ts';

type Task = () => unknown;

/**
 * The owner of a component's timers, listeners and background work. Closing it ends them all, and what they throw is
 * logged: one unhandled rejection would stop the whole bridge.
 */
export class Scope {
  readonly clock: Clock;
  readonly log: Logger;
  /** Shared by a scope and all its children. */
  readonly trace: Trace;
  private readonly controller = new AbortController();
  private readonly timers = new Set<Timer>();
  private readonly cleanups = new Set<Task>();
  private closing?: Promise<void>;

  constructor(clock: Clock, log: Logger, trace: Trace = new Trace(clock, log)) {
    this.clock = clock;
    this.log = log;
    this.trace = trace;
    setMaxListeners(0, this.controller.signal);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get closed(): boolean {
    return this.signal.aborted;
  }

  /** A scope that closes with this one, or earlier. Without an `owner` to name in errors, it keeps this one's. */
  child(owner?: Owner): Scope {
    const child = new Scope(this.clock, owner === undefined ? this.log : ownedLogger(this.log, owner), this.trace);
    child.onClose(this.onClose(() => child.close()));
    return child;
  }

  /** Starts work that nobody awaits. */
  run(task: Task): void {
    void this.contain(task);
  }

  after(ms: number, task: Task): Timer {
    if (this.closed) return { cancel: () => undefined };
    const timer = this.clock.after(ms, () => {
      this.timers.delete(timer);
      this.run(task);
    });
    this.timers.add(timer);
    return {
      cancel: () => {
        timer.cancel();
        this.timers.delete(timer);
      },
    };
  }

  /** Repeats with `ms` between the end of one run and the start of the next, so runs never overlap. */
  every(ms: number, task: Task): Timer {
    let cancelled = false;
    const turn = async (): Promise<void> => {
      await this.contain(task);
      if (!cancelled) timer = this.after(ms, turn);
    };
    let timer = this.after(ms, turn);
    return {
      cancel: () => {
        cancelled = true;
        timer.cancel();
      },
    };
  }

  /** Registers a clean-up, and returns a function that unregisters it. */
  onClose(cleanup: Task): () => void {
    if (this.closed) this.run(cleanup);
    else this.cleanups.add(cleanup);
    return () => this.cleanups.delete(cleanup);
  }

  /** Clean-ups start newest first and run in parallel, so a slow one cannot delay the rest. */
  close(): Promise<void> {
    if (!this.closed) {
      this.controller.abort(new HearthError('stopped', 'The operation was stopped before it finished.'));
      for (const timer of this.timers) timer.cancel();
      this.timers.clear();
      const running = [...this.cleanups].reverse().map((cleanup) => this.contain(cleanup));
      this.cleanups.clear();
      this.closing = Promise.all(running).then(() => undefined);
    }
    return this.closing ?? Promise.resolve();
  }

  private async contain(task: Task): Promise<void> {
    try {
      await task();
    } catch (error) {
      // Work that closing interrupts is expected to fail.
      if (this.closed) this.log.debug(`Unexpected error: ${messageOf(error)}`);
      else logUnexpected(this.log, error);
    }
  }
}

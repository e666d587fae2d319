import type { Timer } from '../support/clock.ts';
import { HearthError, toError } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';

export interface CoalescerOptions<Write> {
  scope: Scope;
  /** How long after the start of this write the next one must wait. */
  pauseAfter: (write: Write) => number;
  merge: (older: Write, newer: Write) => Write;
  send: (write: Write) => Promise<void>;
}

/**
 * Debounces on the leading edge. A write to an idle device goes at once; those that follow during its pause, or while it
 * is in flight, collapse into one that always goes next. So a tap has no delay, and a drag neither floods nor starves.
 */
export class Coalescer<Write> {
  private readonly options: CoalescerOptions<Write>;
  private sending = false;
  private next?: { write: Write; done: Promise<void>; resolve: () => void; reject: (error: Error) => void };
  private pausedUntil = -Infinity;
  private pause?: Timer;

  constructor(options: CoalescerOptions<Write>) {
    this.options = options;
    options.scope.onClose(() => this.advance());
  }

  get waiting(): Write | undefined {
    return this.next?.write;
  }

  /** Whether a write made now would have to wait. */
  get busy(): boolean {
    return this.sending || this.next !== undefined || this.options.scope.clock.monotonic() < this.pausedUntil;
  }

  /** Settles with the request that carried this write, alone or merged. */
  write(write: Write): Promise<void> {
    if (this.next) {
      this.next.write = this.options.merge(this.next.write, write);
      return this.next.done;
    }
    let settle = { resolve: (): void => undefined, reject: (_error: Error): void => undefined };
    const done = new Promise<void>((resolve, reject) => (settle = { resolve, reject }));
    this.next = { write, done, ...settle };
    this.advance();
    return done;
  }

  private advance(): void {
    const { scope, pauseAfter, send } = this.options;
    const { next } = this;
    if (!next) return;
    if (scope.closed) {
      this.next = undefined;
      next.reject(new HearthError('stopped', 'The device was removed or Hearth is stopping.'));
      return;
    }
    if (this.sending || this.pause) return;
    const now = scope.clock.monotonic();
    if (now < this.pausedUntil) {
      this.pause = scope.after(this.pausedUntil - now, () => {
        this.pause = undefined;
        this.advance();
      });
      return;
    }
    this.next = undefined;
    this.sending = true;
    this.pausedUntil = now + pauseAfter(next.write);
    scope.run(async () => {
      try {
        await send(next.write);
        next.resolve();
      } catch (error) {
        next.reject(toError(error));
      }
      this.sending = false;
      this.advance();
    });
  }
}

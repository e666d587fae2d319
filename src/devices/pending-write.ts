import { Backoff } from '../support/backoff.ts';
import type { Timer } from '../support/clock.ts';
import { codeOf, messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Cause } from './cause.ts';
import type { DeviceState } from './state.ts';
import { WriteError } from './write-error.ts';

const BACKOFF = { firstMs: 1000, maxMs: 60_000 };
/** A driver says when an absent device is back, so trying the device meanwhile is only a fallback. */
const ABSENT_RETRY_MS = 5 * 60_000;
/** Faults in the command itself, which no later attempt could get past. */
const HOPELESS = ['unsupported', 'invalid', 'not-found'];

/** A command for a device that may be unreachable. */
export interface Command {
  /** Writes that `attempt` makes must carry this same object, which distinguishes them from a newer command. */
  cause: Cause;
  attempt: () => Promise<void>;
  /** How long after now an attempt may still start. The first always does. */
  forMs: number;
  /** Whether a state that the device reports by itself means that the command is done. */
  isMetBy?: (state: DeviceState) => boolean;
  /** An attempt has failed, and there will be another. */
  onWaiting?: (message: string) => void;
}

export type Outcome =
  | { status: 'done' | 'expired' | 'cancelled' }
  | { status: 'overruled'; by: Cause }
  /** `unconfirmed`: the device may have acted, and the command is not safe to repeat. */
  | { status: 'failed' | 'unconfirmed'; message: string };

interface Target {
  scope: Scope;
  isAbsent(): boolean;
}

/** Tries a command until it is done, expires or is ended. All retries that span time are made here. */
export class PendingWrite {
  readonly command: Command;
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;
  attempts = 0;
  private readonly target: Target;
  private readonly backoff = new Backoff(BACKOFF);
  private expiresAt: number;
  private resolve: (outcome: Outcome) => void = () => undefined;
  private ending?: Outcome;
  private timer?: Timer;
  private trying = false;
  private backoffEndsAt = -Infinity;
  private returned = false;
  private lastFollowedReturn = false;

  constructor(target: Target, command: Command) {
    this.target = target;
    this.command = command;
    this.expiresAt = target.scope.clock.monotonic() + command.forMs;
    this.outcome = new Promise((resolve) => (this.resolve = resolve));
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  start(): void {
    this.target.scope.run(() => this.attempt());
  }

  /** Lets attempts start for at least `forMs` from now. */
  extend(forMs: number): void {
    this.expiresAt = Math.max(this.expiresAt, this.now + forMs);
  }

  /** No further attempt starts. An attempt under way still decides the outcome if the device acts, or may have. */
  end(outcome: Outcome): void {
    this.ending ??= outcome;
    this.timer?.cancel();
    if (!this.trying) this.resolve(this.ending);
  }

  /** A device that answers reads and fails writes "returns" after every attempt, so only one return skips the backoff. */
  deviceReturned(): void {
    if (this.trying || this.ended || this.attempts === 0) return;
    this.returned = true;
    // The attempt is delayed, so that the device's own state report is handled first.
    this.attemptIn(this.lastFollowedReturn ? this.backoffEndsAt - this.now : 0);
  }

  private get now(): number {
    return this.target.scope.clock.monotonic();
  }

  private async attempt(): Promise<void> {
    this.lastFollowedReturn = this.returned;
    this.returned = false;
    this.trying = true;
    this.attempts++;
    try {
      await this.command.attempt();
      this.resolve((this.ending = { status: 'done' }));
    } catch (error) {
      this.trying = false;
      this.failed(error);
    }
    this.trying = false;
  }

  private failed(error: unknown): void {
    const message = messageOf(error);
    if (this.target.scope.closed) return this.end({ status: 'cancelled' });
    const isFinal = error instanceof WriteError ? !error.mayTryAgain : HOPELESS.includes(codeOf(error) ?? '');
    if (isFinal && error instanceof WriteError && error.delivery === 'unconfirmed') {
      return this.resolve((this.ending = { status: 'unconfirmed', message }));
    }
    if (this.ended || isFinal || this.now >= this.expiresAt) return this.end({ status: 'failed', message });
    const backoffMs = this.backoff.next();
    this.backoffEndsAt = this.now + backoffMs;
    this.attemptIn(this.target.isAbsent() ? ABSENT_RETRY_MS : backoffMs);
    this.command.onWaiting?.(message);
  }

  private attemptIn(ms: number): void {
    this.timer?.cancel();
    this.timer = this.target.scope.after(Math.min(ms, this.expiresAt - this.now), () =>
      this.now >= this.expiresAt ? this.end({ status: 'expired' }) : this.attempt(),
    );
  }
}

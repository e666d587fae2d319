import type { Scope } from '../support/scope.ts';
import type { Cause } from './cause.ts';
import { type Command, PendingWrite } from './pending-write.ts';
import { type DeviceState, hasAny, LOOK_KEYS } from './state.ts';
import { WriteError } from './write-error.ts';

/** When a device reports a change of one of these, someone has made a choice at the device. */
const CHOICE_KEYS = ['on', 'doorTarget', 'mode', ...LOOK_KEYS];

export interface RetryTarget {
  scope: Scope;
  isAbsent(): boolean;
  /** Whether the device is available, with no write on its way. */
  isIdle(): boolean;
  resync(cause: Cause): Promise<void>;
}

/** One device's retries: its pending write, and whether its whole state must be sent again (a resync). */
export class Retries {
  private readonly target: RetryTarget;
  private command?: PendingWrite;
  private resync?: PendingWrite;
  private resyncRequests = 0;

  constructor(target: RetryTarget) {
    this.target = target;
    target.scope.onClose(() => {
      for (const write of [this.command, this.resync]) write?.end({ status: 'cancelled' });
    });
  }

  get pending(): PendingWrite | undefined {
    return this.command?.ended === false ? this.command : undefined;
  }

  get needsResync(): boolean {
    return this.resync?.ended === false;
  }

  keepTrying(command: Command): PendingWrite {
    this.pending?.end({ status: 'overruled', by: command.cause });
    const write = new PendingWrite(this.target, command);
    this.command = write;
    write.start();
    return write;
  }

  noteChoice(cause: Cause): void {
    if (cause !== this.pending?.command.cause) this.pending?.end({ status: 'overruled', by: cause });
  }

  /** The device has changed by itself. */
  noteChange(changes: DeviceState, state: DeviceState, cause: Cause): void {
    const { pending } = this;
    if (!pending || !hasAny(changes, CHOICE_KEYS)) return;
    pending.end(pending.command.isMetBy?.(state) ? { status: 'done' } : { status: 'overruled', by: cause });
  }

  deviceReturned(): void {
    this.pending?.deviceReturned();
    this.resync?.deviceReturned();
  }

  /** `afterMs` is for a driver whose link keeps dropping, so that each resync does not bring on the next at once. */
  requestResync(forMs: number, afterMs = 0): void {
    this.resyncRequests++;
    if (this.needsResync) return this.resync?.extend(forMs);
    const cause: Cause = { source: 'effect' };
    const attempt = async (): Promise<void> => {
      // The driver looks for an absent device, and any other write carries the whole state too.
      if (this.target.isIdle()) await this.target.resync(cause);
      if (resync.ended) return;
      throw new WriteError('not-sent', 'The device has not been brought up to date yet.');
    };
    const resync = new PendingWrite(this.target, { cause, forMs, attempt });
    this.resync = resync;
    this.target.scope.after(afterMs, () => resync.ended || resync.start());
  }

  /** Call when a write starts, and call the returned function on success. A resync requested in between remains due. */
  beginWrite(): () => void {
    const requests = this.resyncRequests;
    return () => {
      if (requests === this.resyncRequests) this.resync?.end({ status: 'done' });
    };
  }
}

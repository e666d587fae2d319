import { HearthError } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Cause } from './cause.ts';
import { Coalescer } from './coalescer.ts';
import { mergeDesired } from './desired.ts';
import { MAX_ATTEMPTS } from './driver.ts';
import { COLOR_KEYS, type DesiredState, hasAny } from './state.ts';
import { toWriteError, WriteError } from './write-error.ts';

const WRITE_WINDOW_MS = 100;
/** How long a driver gets to say what became of a write that was cut short. */
const VERDICT_WITHIN_MS = 250;

export interface Write {
  /** A `state` changes the device's state, a `frame` animates a light, and a `resync` repeats what it should show. */
  kind: 'state' | 'frame' | 'resync';
  desired: DesiredState;
  cause: Cause;
}

/** The device's side of its queue. */
export interface WriteTarget {
  readonly scope: Scope;
  /** The time that one write may take, with all its attempts, and the message when it is up. */
  timeLimit(): { ms: number; message: string };
  attempt(write: Write, attempt: number, signal: AbortSignal): Promise<void>;
  /** The driver has ignored its signal, so what it says of that attempt later no longer counts. */
  abandon(): void;
  isRepeatable(desired: DesiredState): boolean;
  isAbsent(): boolean;
  onFailure(write: Write, error: WriteError): void;
}

interface Request {
  write: Write;
  /** Aborts when the caller stops waiting. */
  signal?: AbortSignal;
  settle: (error?: Error) => void;
}

/** Requests that go to the device as one write. */
interface Batch {
  write: Write;
  requests: Request[];
}

/** One device's writes, one at a time. A write whose caller has stopped waiting is never started. */
export class WriteQueue {
  private readonly target: WriteTarget;
  private readonly batches: Coalescer<Batch>;
  private active?: { batch: Batch; controller: AbortController };

  constructor(target: WriteTarget) {
    this.target = target;
    this.batches = new Coalescer<Batch>({
      scope: target.scope,
      // The mode engine paces its own frames.
      pauseAfter: ({ write, requests }) => (write.kind === 'state' && requests.length > 0 ? WRITE_WINDOW_MS : 0),
      merge: (older, newer) => {
        older.write = older.requests.length > 0 ? mergeWrites(older.write, newer.write) : newer.write;
        older.requests.push(...newer.requests);
        return older;
      },
      send: (batch) => this.send(batch),
    });
  }

  get waiting(): Write | undefined {
    const batch = this.batches.waiting;
    return batch?.requests.length ? batch.write : undefined;
  }

  /** Whether a write made now would have to wait. */
  get busy(): boolean {
    return this.batches.busy;
  }

  /** Settles with the write that carried this one, alone or merged. Aborting `signal` withdraws it. */
  add(write: Write, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const withdraw = (): void => this.withdraw(request);
      const request: Request = {
        write,
        signal,
        settle: (error) => {
          signal?.removeEventListener('abort', withdraw);
          if (error) reject(error);
          else resolve();
        },
      };
      if (signal?.aborted) return this.fail([request], write, tooLate());
      signal?.addEventListener('abort', withdraw);
      this.batches.write({ write, requests: [request] }).catch(request.settle);
    });
  }

  private withdraw(request: Request): void {
    if (this.active?.batch.requests.includes(request)) {
      return this.active.controller.abort(new HearthError('stopped', tooLate().message));
    }
    const batch = this.batches.waiting;
    if (batch) this.dropWithdrawn(batch, tooLate());
  }

  /** Older requests fail with a withdrawn one: they would otherwise win over the newer choice. */
  private dropWithdrawn(batch: Batch, error: WriteError): void {
    const { write, requests } = batch;
    const dropped = requests.splice(0, requests.findLastIndex(({ signal }) => signal?.aborted) + 1);
    if (requests.length > 0) batch.write = requests.map((request) => request.write).reduce(mergeWrites);
    if (dropped.length > 0) this.fail(dropped, write, error);
  }

  private async send(batch: Batch): Promise<void> {
    while (batch.requests.length > 0) {
      const { write, requests } = batch;
      const error = await this.tryWithinLimit(batch);
      if (!error) {
        for (const request of requests.splice(0)) request.settle();
      } else if (error.mayTryAgain && requests.some(({ signal }) => signal?.aborted)) {
        // The newer requests still have time.
        this.dropWithdrawn(batch, error);
      } else this.fail(requests.splice(0), write, error);
    }
  }

  private async tryWithinLimit(batch: Batch): Promise<WriteError | undefined> {
    const { target } = this;
    const { write } = batch;
    const { ms, message } = target.timeLimit();
    const controller = new AbortController();
    const { signal } = controller;
    const limit = target.scope.after(ms, () => controller.abort(new HearthError('timeout', message)));
    const release = target.scope.onClose(() => controller.abort(target.scope.signal.reason));
    // The next frame is on its way, but no later frame would make up for one that switches the light.
    const isLaterFrame = write.kind === 'frame' && write.desired.on === undefined;
    // Nobody waits for a resync, which has a backoff of its own.
    const attempts = isLaterFrame || write.kind === 'resync' ? 1 : MAX_ATTEMPTS;
    this.active = { batch, controller };
    let failure: WriteError | undefined;
    for (let attempt = 1; ; attempt++) {
      const earlier = failure;
      failure = await this.attempt(write, attempt, signal);
      if (!failure) break;
      const again = failure.transient && failure.mayTryAgain && attempt < attempts;
      // What an earlier attempt sent is not undone by a later one that sent nothing.
      if (earlier?.delivery === 'unconfirmed' && failure.delivery === 'not-sent') {
        failure = WriteError.from(failure, 'unconfirmed');
      }
      if (!again || signal.aborted || target.isAbsent()) break;
    }
    this.active = undefined;
    limit.cancel();
    release();
    return failure;
  }

  /** Settles soon after `signal` aborts, even if the driver ignores it. */
  private async attempt(write: Write, attempt: number, signal: AbortSignal): Promise<WriteError | undefined> {
    const { target } = this;
    const repeatable = target.isRepeatable(write.desired);
    let cleanUp = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        const giveUp = (): void => {
          target.abandon();
          reject(toWriteError(signal.reason));
        };
        const onAbort = (): void => {
          if (target.scope.closed) return giveUp();
          const timer = target.scope.clock.after(VERDICT_WITHIN_MS, giveUp);
          cleanUp = () => timer.cancel();
        };
        signal.addEventListener('abort', onAbort);
        cleanUp = () => signal.removeEventListener('abort', onAbort);
        target.attempt(write, attempt, signal).then(resolve, reject);
      });
      return undefined;
    } catch (thrown) {
      const error = toWriteError(thrown);
      if (error.delivery !== 'unconfirmed' || repeatable) return error;
      const message = `${error.message} The command is unconfirmed: it may have been carried out, so it is not sent again.`;
      return new WriteError('unconfirmed', message, { code: error.code, repeatable, cause: error });
    } finally {
      cleanUp();
    }
  }

  private fail(requests: Request[], write: Write, error: WriteError): void {
    this.target.onFailure(write, error);
    for (const request of requests) request.settle(error);
  }
}

function tooLate(): WriteError {
  return new WriteError('not-sent', 'The command was not carried out in time, and was dropped.', { code: 'timeout' });
}

/** HAP stops Adaptive Lighting at once for a colour from Home, but hears of other colours only when they have arrived. */
export function endsAdaptiveLighting({ desired, cause: { source } }: Write): boolean {
  return !!desired.preset || (source !== 'homekit' && source !== 'adaptive-lighting' && hasAny(desired, COLOR_KEYS));
}

const PRECEDENCE: Write['kind'][] = ['resync', 'frame', 'state'];

/** A change of state supersedes a waiting frame, and a frame never alters a waiting change. */
function mergeWrites(older: Write, newer: Write): Write {
  if (older.kind !== newer.kind) return PRECEDENCE.indexOf(older.kind) > PRECEDENCE.indexOf(newer.kind) ? older : newer;
  // HAP follows each brightness with Adaptive Lighting's white, which must not hide who chose the brightness.
  const cause = newer.cause.source === 'adaptive-lighting' ? older.cause : newer.cause;
  return { kind: newer.kind, desired: mergeDesired(older.desired, newer.desired), cause };
}

import type { Clock } from './clock.ts';
import { HearthError, toError } from './errors.ts';

export interface Deadline {
  clock: Clock;
  ms: number;
  /** The message of the `timeout` error. */
  message: string;
  signal?: AbortSignal;
}

/** Settles by the deadline even if `work` ignores its signal, which is aborted so that it can clean up. */
export function withDeadline<T>(deadline: Deadline, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { clock, ms, message, signal } = deadline;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const controller = new AbortController();
    const release = (): void => {
      timer.cancel();
      signal?.removeEventListener('abort', onAbort);
    };
    const giveUp = (reason: unknown): void => {
      release();
      reject(toError(reason));
      controller.abort(reason);
    };
    const onAbort = (): void => giveUp(signal?.reason);
    const timer = clock.after(ms, () => giveUp(new HearthError('timeout', message)));
    signal?.addEventListener('abort', onAbort);
    new Promise<T>((start) => start(work(controller.signal))).finally(release).then(resolve, reject);
  });
}

/** Rejects with the signal's reason if it is aborted first. */
export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const onAbort = (): void => {
      timer.cancel();
      reject(toError(signal?.reason));
    };
    const timer = clock.after(ms, () => {
      signal?.removeEventListener('abort', onAbort);
      resolve();
    });
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}

/** Stops waiting for `work` when the signal is aborted, and rejects with its reason. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(toError(signal.reason));
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort);
    work.finally(() => signal.removeEventListener('abort', onAbort)).then(resolve, reject);
  });
}

import { withDeadline } from '../support/deadline.ts';
import type { Cause } from './cause.ts';
import type { Device } from './device.ts';
import type { DesiredState } from './state.ts';

/** Well before a controller gives up: HAP at 9 s, Matter after 8 s. */
const ANSWER_WITHIN_MS = 6000;
const SLOW_LINK_ANSWER_MS = 1500;

export interface AnsweredWrite {
  /** The outcome, however long it takes. The model logs a failure. */
  succeeded: Promise<boolean>;
  /**
   * Settles while the controller still waits. An unfinished write to a `slow` device counts as done unless the device
   * is absent. A rejection withdraws the write.
   */
  answer: () => Promise<void>;
}

/** Starts a write for a controller that waits only so long for its answer. */
export function startWrite(device: Device, desired: DesiredState, cause: Cause): AnsweredWrite {
  const withdrawal = new AbortController();
  const succeeded = device.set(desired, cause, { signal: withdrawal.signal }).then(
    () => true,
    () => false,
  );
  const answer = async (): Promise<void> => {
    const { slow = false } = device.descriptor;
    const ms = slow ? SLOW_LINK_ANSWER_MS : ANSWER_WITHIN_MS;
    const isSuccess = await withDeadline(
      { clock: device.scope.clock, ms, message: 'No answer yet.' },
      () => succeeded,
    ).catch(() => slow && device.availability.status !== 'unavailable');
    if (isSuccess) return;
    // The controller is about to show a failure, after which the device must not act.
    withdrawal.abort();
    throw new Error(`${device.name} did not take the write.`);
  };
  return { succeeded, answer };
}

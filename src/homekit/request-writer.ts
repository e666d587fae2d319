import type { Device } from '../devices/device.ts';
import { type DesiredState, hasAny, isEmpty, LOOK_KEYS, without } from '../devices/state.ts';
import { withDeadline } from '../support/deadline.ts';
import { ColorGuard } from './color-guard.ts';

/** A write is answered well before HAP gives up at 9 s. */
const ANSWER_WITHIN_MS = 6000;
const SLOW_LINK_ANSWER_MS = 1500;

/** Turns the characteristic writes of one HomeKit request into one write, and decides when and how to answer it. */
export class RequestWriter {
  private readonly device: Device;
  private readonly guard = new ColorGuard();
  private request?: { desired: DesiredState; answer: Promise<void> };
  private sliding = false;

  constructor(device: Device) {
    this.device = device;
  }

  /** HAP starts all handlers of a request, in no fixed order, before any `setImmediate` callback runs. */
  write(part: DesiredState): Promise<void> {
    if (!this.request) {
      const desired: DesiredState = {};
      const answer = new Promise((resolve) => setImmediate(resolve)).then(() => {
        this.request = undefined;
        return this.send(desired);
      });
      this.request = { desired, answer };
    }
    const { desired } = this.request;
    // "This preset off" never outranks "that preset on" in the same request.
    Object.assign(desired, desired.preset && part.preset === null ? {} : part);
    return this.request.answer;
  }

  private async send(request: DesiredState): Promise<void> {
    const { device } = this;
    const { clock } = device.scope;
    const coolest = device.capabilities.whiteTemperature?.maxKelvin ?? 0;
    const desired = this.guard.filter(request, device.expected, coolest, clock.monotonic());
    if (isEmpty(desired)) return;

    const slides =
      hasAny(desired, LOOK_KEYS) && desired.on !== false && isEmpty(without(desired, [...LOOK_KEYS, 'on']));
    const midDrag = slides && this.sliding && device.busy && device.available;
    this.sliding = slides;
    const withdrawal = new AbortController();
    const written = device.set(desired, { source: 'homekit' }, { signal: withdrawal.signal }).then(
      () => true,
      () => (this.sliding = false),
    );
    // A controller sends its next position only when this one is answered, so waiting would replay the drag in slow
    // motion. If the merged write then fails, the model logs it and the slider goes back.
    if (midDrag) return;

    const { slow = false } = device.descriptor;
    const deadline = { clock, ms: slow ? SLOW_LINK_ANSWER_MS : ANSWER_WITHIN_MS, message: 'No answer yet.' };
    const succeeded = await withDeadline(deadline, () => written).catch(
      () => slow && device.availability.status !== 'unavailable',
    );
    if (succeeded) return;
    // Home is about to show a failure, after which the device must not act.
    withdrawal.abort();
    throw new Error(`${device.name} did not take the write.`);
  }
}

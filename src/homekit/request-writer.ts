import { startWrite } from '../devices/answered-write.ts';
import type { Device } from '../devices/device.ts';
import { type DesiredState, hasAny, isEmpty, LOOK_KEYS, without } from '../devices/state.ts';
import { ColorGuard } from './color-guard.ts';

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
    const write = startWrite(device, desired, { source: 'homekit' });
    void write.succeeded.then((succeeded) => (this.sliding &&= succeeded));
    // A controller sends its next position only when this one is answered, so waiting would replay the drag in slow
    // motion. If the merged write then fails, the model logs it and the slider goes back.
    if (!midDrag) await write.answer();
  }
}

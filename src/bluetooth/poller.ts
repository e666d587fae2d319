import type { Device } from '../devices/device.ts';
import type { Timer } from '../support/clock.ts';
import type { Scope } from '../support/scope.ts';
import type { Radio } from '../transports/bluetooth/radio.ts';
import { unavailable } from '../transports/bluetooth/supervisor.ts';

const AFTER_ERROR_MS = 60_000;

export interface PollerOptions {
  scope: Scope;
  radio: Radio;
  device: Device;
  /** Checks the device, and resolves with the pause until the next poll. */
  poll: () => Promise<number>;
}

/** A driver's regular polls of its device: never two at once, and one as soon as the radio is back. */
export class Poller {
  private readonly options: PollerOptions;
  private timer?: Timer;
  private polling = false;
  private soonest = Infinity;

  constructor(options: PollerOptions) {
    this.options = options;
    const { scope, radio } = options;
    scope.onClose(
      radio.onStatus((status) => {
        if (status.state === 'unavailable') this.radioDown(unavailable(status));
        else if (status.state === 'ready') this.pollIn(0);
      }),
    );
  }

  /** During a poll, this can only bring the next one forward. */
  pollIn(ms: number): void {
    this.timer?.cancel();
    if (this.polling) this.soonest = Math.min(this.soonest, ms);
    else this.timer = this.options.scope.after(ms, () => this.poll());
  }

  /** The radio has already logged the reason. */
  private radioDown({ message }: Error): void {
    this.options.device.markUnavailable(message, { quiet: true });
  }

  private async poll(): Promise<void> {
    const { radio, poll } = this.options;
    let pause = AFTER_ERROR_MS;
    this.polling = true;
    try {
      await radio.ready().catch(() => undefined);
      this.soonest = Infinity;
      if (radio.status.state === 'unavailable') this.radioDown(unavailable(radio.status));
      else pause = await poll();
    } finally {
      this.polling = false;
      this.pollIn(Math.min(pause, this.soonest));
    }
  }
}

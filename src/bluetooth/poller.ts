import type { Timer } from '../support/clock.ts';
import type { Scope } from '../support/scope.ts';
import type { Radio } from '../transports/bluetooth/radio.ts';
import { unavailable } from '../transports/bluetooth/supervisor.ts';

const AFTER_SURPRISE_MS = 60_000;

export interface PollerOptions {
  scope: Scope;
  radio: Radio;
  /** Looks in on the device, and resolves with the pause until the next time. */
  visit: () => Promise<number>;
  /** The radio has logged this already. */
  onRadioDown: (reason: string) => void;
}

/** A driver's regular visits to its device: never two at once, and one as soon as the radio is back. */
export class Poller {
  private readonly options: PollerOptions;
  private timer?: Timer;
  private visiting = false;
  private soonest = Infinity;

  constructor(options: PollerOptions) {
    this.options = options;
    const { scope, radio, onRadioDown } = options;
    scope.onClose(
      radio.onStatus((status) => {
        if (status.state === 'unavailable') onRadioDown(unavailable(status).message);
        else if (status.state === 'ready') this.visitIn(0);
      }),
    );
  }

  /** During a visit, this can only bring the next one forward. */
  visitIn(ms: number): void {
    this.timer?.cancel();
    if (this.visiting) this.soonest = Math.min(this.soonest, ms);
    else this.timer = this.options.scope.after(ms, () => this.visit());
  }

  private async visit(): Promise<void> {
    const { radio, visit, onRadioDown } = this.options;
    let pause = AFTER_SURPRISE_MS;
    this.visiting = true;
    try {
      await radio.ready().catch(() => undefined);
      this.soonest = Infinity;
      if (radio.status.state === 'unavailable') onRadioDown(unavailable(radio.status).message);
      else pause = await visit();
    } finally {
      this.visiting = false;
      this.visitIn(Math.min(pause, this.soonest));
    }
  }
}

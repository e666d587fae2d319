import { VirtualRadio } from '../../simulators/radio/virtual-radio.ts';
import type { Clock, Timer } from '../../src/support/clock.ts';
import { type RadioOptions, SupervisedRadio } from '../../src/transports/bluetooth/supervised-radio.ts';
import { afterThisTest, testHome } from '../support/home.ts';

/** Runs like the real clock, since the radio is a real process, but can skip a wait that a test has no use for. */
export class SkippingClock implements Clock {
  private skipped = 0;
  private readonly timers = new Set<{ due: number; arm: () => void }>();

  now() {
    return Date.now() + this.skipped;
  }

  monotonic() {
    return performance.now() + this.skipped;
  }

  after(ms: number, callback: () => void): Timer {
    let timeout: NodeJS.Timeout | undefined;
    const cancel = () => {
      clearTimeout(timeout);
      this.timers.delete(timer);
    };
    const timer = {
      due: this.monotonic() + ms,
      arm: () => {
        clearTimeout(timeout);
        timeout = setTimeout(fire, Math.max(0, timer.due - this.monotonic()));
      },
    };
    const fire = () => {
      cancel();
      callback();
    };
    this.timers.add(timer);
    timer.arm();
    return { cancel };
  }

  skip(ms: number) {
    this.skipped += ms;
    for (const timer of this.timers) timer.arm();
  }
}

/** The core and the real radio process on a virtual radio, for one test. */
export async function radioRig({ paced = false, ...options }: Partial<RadioOptions> & { paced?: boolean } = {}) {
  const air = await VirtualRadio.start({ paced });
  afterThisTest(() => air.stop());
  const clock = new SkippingClock();
  const home = testHome({ clock });
  const radio = new SupervisedRadio({ scope: home.scope, env: { ...process.env, ...air.env }, ...options });
  return { ...home, air, clock, radio };
}

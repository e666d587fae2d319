import { expect } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { readConfig } from '../../src/config/read-config.ts';
import type { Clock, Timer } from '../../src/support/clock.ts';
import { RadioChild } from '../../src/transports/bluetooth/radio-child.ts';
import { type RadioOptions, SupervisedRadio } from '../../src/transports/bluetooth/supervised-radio.ts';
import type { ModuleContext, Started } from '../../src/host/module.ts';
import { afterThisTest, testHome } from '../support/home.ts';

/** Runs like the real clock, since the radio is a real process, but can skip a wait that a test has no use for. */
export class SkippingClock implements Clock {
  private skipped = 0;
  private readonly timers = new Set<{ due: number; arm: () => void }>();

  get pendingTimers() {
    return this.timers.size;
  }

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

/** The requests that wait for the radio process. Skipping time while one does would make it look hung. */
const unanswered: string[] = [];
const { call } = RadioChild.prototype;
RadioChild.prototype.call = function (this: RadioChild, name: any, ...rest: [any, any]) {
  unanswered.push(name);
  return call.call(this, name, ...rest).finally(() => unanswered.splice(unanswered.indexOf(name), 1));
};

export async function startAir(options?: { paced?: boolean }) {
  const air = await VirtualRadio.start(options);
  afterThisTest(() => air.stop());
  return air;
}

type RigOptions = Partial<RadioOptions> & { paced?: boolean; air?: VirtualRadio; folder?: string };

/** The core and the real radio process on a virtual radio, for one test. Pass `air` and `folder` again to restart. */
export async function radioRig({ paced, air: given, folder, ...options }: RigOptions = {}) {
  const air = given ?? (await startAir({ paced }));
  const clock = new SkippingClock();
  const home = testHome({ clock, folder });
  const radio = new SupervisedRadio({ scope: home.scope, env: { ...process.env, ...air.env }, ...options });

  /** Skips time once the radio process has answered everything, or everything but the request that hangs. */
  async function skip(ms: number, { hanging, scanning }: { hanging?: string; scanning?: boolean } = {}) {
    await eventually(() => {
      expect(radio.status.state).not.toBe('starting');
      expect(unanswered).toEqual(hanging ? [hanging] : []);
      if (scanning !== undefined) expect(air.adapter.scanning).toBe(scanning);
      clock.skip(ms);
    });
  }

  /** Starts a part on this radio, without the mode engine, and returns a way to call its methods. */
  async function startPart(start: (context: ModuleContext) => Promise<Started>, block: object = {}) {
    const use = async (name: string) => (name === 'bluetooth' ? { radio } : Promise.reject(new Error('Not here.')));
    const { methods } = await start({ ...home, config: readConfig(block).config, use } as never);
    return (name: string, params: object, update: (update: any) => unknown = () => 0): Promise<any> => {
      return methods![name]!.invoke(params, { cause: { source: 'cli' }, signal: home.scope.signal, update });
    };
  }

  /** Lets a search for an absent device run out. */
  const searchInVain = () => skip(8000, { scanning: true });

  return { ...home, air, clock, radio, skip, searchInVain, startPart };
}

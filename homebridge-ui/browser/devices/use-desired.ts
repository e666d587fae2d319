import { useRef, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { DesiredState, DeviceState } from '../../../src/devices/state.ts';
import { systemClock } from '../../../src/support/clock.ts';
import { sleep } from '../../../src/support/deadline.ts';
import { messageOf } from '../../../src/support/errors.ts';
import { call } from '../link/api.ts';

/** Each call is a line in the Homebridge log, and a dragged slider would make sixty a second. */
const BETWEEN_CALLS_MS = 200;

export interface Desired {
  /** The device's state, with what has been asked for and not yet answered. */
  state: DeviceState;
  /** `shown` is what to show meanwhile, beyond the change itself. */
  set: (change: DesiredState, shown?: DeviceState) => void;
  error?: string;
}

/** The first change goes at once. Of those made while it is on its way, only the newest of each control follows. */
export function useDesired(device: DeviceView): Desired {
  const [{ pending, error }, show] = useState<{ pending?: DeviceState; error?: string }>({});
  const queue = useRef<DesiredState[]>([]);
  const sending = useRef(false);

  const drain = async (): Promise<void> => {
    for (let state = queue.current.shift(); state; state = queue.current.shift()) {
      await call('devices.set', { device: device.id, state });
      // The pause also lets the stream bring the outcome, so that the control does not jump back meanwhile.
      await sleep(systemClock, BETWEEN_CALLS_MS);
    }
    show({});
  };

  const set: Desired['set'] = (change, shown) => {
    show((now) => ({ pending: { ...now.pending, ...change, ...shown } }));
    const control = Object.keys(change).join();
    queue.current = [...queue.current.filter((older) => Object.keys(older).join() !== control), change];
    if (sending.current) return;
    sending.current = true;
    drain()
      .catch((failure: unknown) => {
        queue.current = [];
        show({ error: messageOf(failure) });
      })
      .finally(() => (sending.current = false));
  };

  return { state: { ...device.state, ...pending }, set, error };
}

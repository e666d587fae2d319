import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { WemoLink } from '../../src/drivers/wemo/link.ts';
import { type Clock, systemClock } from '../../src/support/clock.ts';
import type { Scope } from '../../src/support/scope.ts';
import { HttpClient } from '../../src/transports/upnp/http.ts';

export { plugIn } from '../wemo/support.ts';

/** Pauses of up to a second pass at once, while deadlines, which are longer, keep real time for the real sockets. */
export function hurriedClock(): Clock {
  let skipped = 0;
  return {
    now: () => systemClock.now() + skipped,
    monotonic: () => systemClock.monotonic() + skipped,
    after(ms, callback) {
      if (ms > 1000) return systemClock.after(ms, callback);
      skipped += ms;
      return systemClock.after(0, callback);
    },
  };
}

export function linkTo(scope: Scope, { udn, host, port }: Pick<SimulatedWemo, 'udn' | 'host' | 'port'>) {
  return new WemoLink(scope, new HttpClient(systemClock), { udn, endpoint: { host, port } });
}

import { expect, jest, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedProxy } from '../../dev/simulators/esphome/simulated-proxy.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { start } from '../../src/bluetooth/start.ts';
import { readConfig } from '../../src/config/read-config.ts';
import type { RadioPool } from '../../src/transports/bluetooth/radio-pool.ts';
import { SupervisedRadio } from '../../src/transports/bluetooth/supervised-radio.ts';
import { startAir } from '../bluetooth/rig.ts';
import { afterThisTest, testHome } from '../support/home.ts';

const KEY = Buffer.alloc(32, 7).toString('base64');
const NEAR_ADAPTER = '72:16:03:00:00:01';
const NEAR_PROXY = '72:16:03:00:00:02';

/** The real radio process, on a clock that stands still. */
async function rig({ listed }: { listed: boolean }) {
  const air = await startAir();
  const proxy = await SimulatedProxy.start(air, { key: KEY, hears: { [NEAR_ADAPTER]: -90, [NEAR_PROXY]: -30 } });
  const env = jest.replaceProperty(process, 'env', { ...process.env, ...air.env });
  afterThisTest(() => env.restore());
  afterThisTest(() => proxy.stop());
  const clock = new ManualClock();
  const home = testHome({ clock });
  const { config } = readConfig({ bluetooth: { proxies: listed ? [proxy.config] : [] } });
  const started = await start({ ...home, config } as never);
  return { air, proxy, clock, radio: started.radio as RadioPool, check: () => (started as any).check() };
}

test('the adapter and a proxy each serve the device nearest to them, and the adapter takes over', async () => {
  const { air, proxy, clock, radio, check } = await rig({ listed: true });
  const addresses = [NEAR_ADAPTER, NEAR_PROXY];
  for (const address of addresses) await SimulatedStrip.add(air, { address });
  await check();
  // The proxy has known both for a while, and the adapter has had no reason to scan.
  await eventually(() => expect(addresses.map((each) => radio.routeOf(each)?.rssi)).toEqual([-90, -30]));
  await clock.advance(1500);
  await radio.connect(NEAR_ADAPTER);
  const link = await radio.connect(NEAR_PROXY);
  expect(addresses.map((each) => radio.routeOf(each)?.source.name)).toEqual(['adapter', proxy.config.host]);

  proxy.restorePower();
  await eventually(() => expect(link.open).toBe(false));
  await clock.advance(1);
  await radio.connect(NEAR_PROXY);
  expect(radio.routeOf(NEAR_PROXY)).toMatchObject({ source: { name: 'adapter' }, connected: true });
}, 40_000);

test.each([true, false])(
  "doctor reports the adapter's health (with a proxy: %s)",
  async (listed) => {
    const { proxy, check } = await rig({ listed });
    const health = jest.spyOn(SupervisedRadio.prototype, 'health', 'get');
    afterThisTest(() => health.mockRestore());
    health.mockReturnValue({ recentCrashes: ['SIGKILL', 'SIGKILL', 'SIGKILL'], packetsPastKernel: 0 });
    const findings = await check();
    expect(findings).toMatchObject([
      { status: 'ok', message: expect.stringContaining('The adapter is on') },
      { status: 'problem', message: expect.stringContaining('restarted 3 times') },
      ...(listed ? [{ check: 'Bluetooth proxy', status: 'ok' }] : []),
    ]);
    expect(JSON.stringify(findings)).not.toContain(KEY);
    expect(proxy.received.size > 0).toBe(listed);
  },
  40_000,
);

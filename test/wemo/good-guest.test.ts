import { describe, expect, test } from '@jest/globals';
import { inPrivateNetwork, LAN_ADDRESS } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedCrockpot, SimulatedHeater, SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import { SsdpResponder } from '../../dev/simulators/wemo/ssdp.ts';
import { SimulatedInsight, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { parseNotice, type SsdpNotice } from '../../src/transports/upnp/ssdp-listener.ts';
import { SsdpSearcher } from '../../src/transports/upnp/ssdp.ts';
import { testHome } from '../support/home.ts';
import { plugIn, POLL_MS, wemoHome } from './support.ts';

type Home = Awaited<ReturnType<typeof wemoHome>>;

const HOUR_MS = 3_600_000;
const DATAGRAMS_PER_SEARCH = 3;
const DISCOVERY = { wemo: { discovery: true }, runMs: 10_000 };

test('an idle hour costs each device few requests, with a read in every minute', async () => {
  const [plug, unproven, proved] = [false, true, true].map((rtos) => new SimulatedPlug({ rtos }));
  const limits = new Map<SimulatedWemo, number>([
    [plug, 85],
    [unproven, 150],
    [proved, 85],
    [new SimulatedInsight(), 105],
    [new SimulatedCrockpot(), 150],
  ]);
  const devices = await Promise.all([...limits.keys()].map(plugIn));
  const home = await wemoHome(devices, DISCOVERY);
  await proved.press();
  await home.pass(POLL_MS);
  const logs = devices.map((device) => {
    const log: { method: string; at: number }[] = [];
    device.onRequest = ({ method }) => log.push({ method, at: home.clock.monotonic() });
    return log;
  });
  await home.pass(HOUR_MS, 2000);
  for (const [index, log] of logs.entries()) {
    const reads = log.filter(({ method }) => method === 'POST').map(({ at }) => at);
    expect(log.length).toBeLessThanOrEqual(limits.get(devices[index])!);
    expect(reads.length).toBeGreaterThanOrEqual(60);
    expect(Math.max(...reads.slice(1).map((at, before) => at - reads[before]))).toBeLessThanOrEqual(60_000);
  }
  // Three quarters of 300 s.
  expect(logs[0].filter(({ method }) => method === 'SUBSCRIBE')).toHaveLength(16);
});

test('under Always on, an off whose event is lost shows within 10 s', async () => {
  const plug = await plugIn(Object.assign(new SimulatedPlug(), { on: true }));
  const home = await wemoHome([plug], { runMs: 6000 });
  home.device(plug).closelyWatched = true;
  await home.pass(500);
  plug.on = false;
  await home.pass(9000);
  expect(home.device(plug).state.on).toBe(false);
});

test('a gap in the numbers of events prompts a read', async () => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug]);
  plug.faults.loseEvents = true;
  await plug.press();
  plug.faults = {};
  await plug.notify({ TimeSyncRequest: 0 });
  await home.pass(500);
  expect(home.device(plug).state.on).toBe(true);
});

describe('an absent device', () => {
  test('is searched for ever more seldom, and is still found at a new address', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], DISCOVERY);
    const datagramsIn = async (ms: number) => {
      const before = home.searcher.searches;
      await home.pass(ms, 2000);
      return (home.searcher.searches - before) * DATAGRAMS_PER_SEARCH;
    };
    await plug.stop();
    expect(await datagramsIn(POLL_MS + 80_000)).toBeGreaterThanOrEqual(9);
    expect(await datagramsIn(HOUR_MS / 20)).toBeLessThanOrEqual(200 / 20);
    expect(await datagramsIn(HOUR_MS / 4)).toBeLessThanOrEqual(48 / 4);
    await plug.moveTo();
    await home.pass(310_000, 1000);
    expect(home.device(plug).available).toBe(true);
  });

  test('takes a tap as soon as it is back, on another port', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.silent = true;
    await home.pass(100_000, 1000);
    plug.faults = {};
    await plug.hopPort();
    await home.set(plug, { on: true });
    expect(plug.on).toBe(true);
  });
});

describe('announcements', () => {
  test('tell within seconds of a device that leaves, returns, restarts or is new', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const devices = [plug];
    const home = await wemoHome(devices, DISCOVERY);
    home.searcher.answers = () => [];
    const announce = (device: SimulatedWemo, kind: 'alive' | 'byebye') => {
      home.searcher.announce(device, kind);
      return home.pass(2000);
    };
    await plug.reboot();
    await announce(plug, 'alive');
    expect(plug.subscribers.all).toHaveLength(1);

    await plug.stop();
    await announce(plug, 'byebye');
    expect(home.device(plug).available).toBe(false);
    await plug.moveTo();
    await announce(plug, 'alive');
    expect(home.device(plug).available).toBe(true);

    devices.push(await plugIn(new SimulatedPlug()));
    await announce(devices[1], 'alive');
    expect(home.device(devices[1]).available).toBe(true);
  });

  test('that are routine cost a device next to nothing', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], DISCOVERY);
    plug.requests.length = 0;
    for (let count = 0; count < 20; count++) await home.pass(1000).then(() => home.searcher.announce(plug, 'alive'));
    expect(plug.requests).toHaveLength(2);
  });

  test('count only if they point to their sender', () => {
    const text =
      'NOTIFY * HTTP/1.1\r\nnt: a\r\nNts:ssdp:alive\r\nusn: uuid:b::a\r\nlocation: http://192.0.2.9/\r\n\r\n';
    expect(parseNotice(text, '192.0.2.9')?.alive?.endpoint).toEqual({ host: '192.0.2.9', port: 80 });
    expect(parseNotice(text, '192.0.2.8')).toBeUndefined();
  });

  (inPrivateNetwork ? test : test.skip)('are heard from the network', async () => {
    const plug = new SimulatedPlug({ host: LAN_ADDRESS });
    const notices: SsdpNotice[] = [];
    new SsdpSearcher(testHome().scope).listen((notice) => notices.push(notice));
    for (const kind of ['alive', 'byebye'] as const) {
      const alive = { udn: plug.udn, endpoint: { host: LAN_ADDRESS, port: 49153 }, path: '/setup.xml' };
      await eventually(async () => {
        await new SsdpResponder().announce(plug, kind);
        const type = 'urn:Belkin:service:basicevent:1';
        expect(notices).toContainEqual({ udn: plug.udn, type, alive: kind === 'alive' ? alive : undefined });
      });
    }
  });
});

describe('after two devices swap addresses', () => {
  test.each<[string, (home: Home, one: SimulatedPlug, other: SimulatedPlug) => unknown]>([
    ['its own announcement', (home, one) => home.searcher.announce(one, 'alive')],
    ["the other's announcement", (home, _one, other) => home.searcher.announce(other, 'alive')],
    ['a goodbye', (home, one) => home.searcher.announce(one, 'byebye')],
    ['an event from the wrong address', (_home, one) => one.notify({ BinaryState: 0 })],
    ['a state that no event told of', (home) => home.pass(POLL_MS)],
  ])('%s keeps commands and states apart', async (_name, giveSign) => {
    const one = await plugIn(new SimulatedPlug());
    const other = await plugIn(Object.assign(new SimulatedPlug(), { on: true }));
    const home = await wemoHome([one, other], DISCOVERY);
    await one.swapWith(other);
    await giveSign(home, one, other);
    await home.set(one, { on: false }).catch(() => undefined);
    await home.pass(15_000);
    expect([other.calls('SetBinaryState'), home.changes]).toEqual([[], []]);
    await home.set(one, { on: true });
    expect(one.on).toBe(true);
  });

  test.each<[string, () => SimulatedWemo, DesiredState]>([
    ['door', () => new SimulatedMaker(), { doorTarget: 'open' }],
    ['heater', () => new SimulatedHeater(), { on: true }],
    ['cooker', () => new SimulatedCrockpot(), { on: true }],
  ])("a %s gets no command of the other's, even with no sign", async (name, make, desired) => {
    const [one, other] = [await plugIn(make()), await plugIn(make())];
    const makers = name === 'door' ? [{ id: one.serial, garageDoor: true }] : [];
    const home = await wemoHome([one, other], { wemo: { makers } });
    await one.swapWith(other);
    await home.set(one, desired).catch(() => undefined);
    expect(other.requests.filter(({ action }) => action?.startsWith('Set'))).toEqual([]);
  });
});

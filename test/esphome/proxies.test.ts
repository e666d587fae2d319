import { describe, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { type ProxyOptions, SimulatedProxy } from '../../dev/simulators/esphome/simulated-proxy.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { testProxy } from '../../src/bluetooth/proxies.ts';
import { parseHostAddress } from '../../src/support/host-address.ts';
import { RadioPool } from '../../src/transports/bluetooth/radio-pool.ts';
import { plainFrame } from '../../src/transports/esphome/frames.ts';
import { addressNumber, TYPE } from '../../src/transports/esphome/messages.ts';
import { ProxySource } from '../../src/transports/esphome/proxy-source.ts';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { startAir } from '../bluetooth/rig.ts';
import { afterThisTest, testHome } from '../support/home.ts';

const KEY = Buffer.alloc(32, 7).toString('base64');
const OTHER_KEY = Buffer.alloc(32, 8).toString('base64');
const OLD = '2024.10.0';
const A = 'F2:16:03:00:00:01';
const colour = (red: number) => Buffer.of(0x56, red, 0, 0, 0, 0xf0, 0xaa);

/** Real sockets on a clock that stands still, so that a busy machine causes no time-out. */
async function rig(...options: ProxyOptions[]) {
  const air = await startAir();
  const proxies = await Promise.all(options.map((each) => SimulatedProxy.start(air, each)));
  afterThisTest(() => Promise.all(proxies.map((proxy) => proxy.stop())));
  const strip = await SimulatedStrip.add(air, { address: A, addressType: 'random' });

  async function client() {
    const clock = new ManualClock();
    const { scope, log } = testHome({ clock });
    afterThisTest(() => expect(log.lines.filter((line) => /Unexpected|BwcH/.test(line))).toEqual([]));
    const sources = proxies.map(({ config: { host, key } }) => {
      return new ProxySource(scope, { ...parseHostAddress(host)!, key }, { idleSeconds: 0 });
    });
    const radio = new RadioPool(scope, sources);
    await eventually(() => expect(sources.map(({ status }) => status.state)).not.toContain('starting'));
    /** Lets time pass, and lets the first proxy's pongs come in between. */
    async function pass(ms: number) {
      for (let left = ms; left > 0; left -= 4000) {
        await clock.advance(Math.min(left, 4000));
        await (sources[0] as any).session?.connection.ping();
      }
    }
    const heardByAll = (address: string) =>
      eventually(() => expect(sources.map((source) => source.lastHeard(address))).not.toContain(undefined));
    return { clock, scope, log, sources, radio, pass, heardByAll };
  }
  return { air, proxies, proxy: proxies[0]!, strip, client };
}

test.each<ProxyOptions>([{}, { key: KEY }, { firmware: OLD }, { firmware: OLD, key: KEY }])(
  'a link writes, reads and is notified through %j',
  async (options) => {
    const { proxy, strip, client } = await rig(options);
    const link = await (await client()).radio.connect(A);
    expect(link).toMatchObject({ name: 'Triones-A1B2C3', rssi: -60, mtu: 23 });
    const notified: Buffer[] = [];
    await link.subscribe('ffd4', (data) => notified.push(data));
    await link.write('ffd9', colour(9));
    await link.write('ffd9', Buffer.of(0xef, 0x01, 0x77));
    expect((await link.read('2a00')).toString()).toBe('Triones-A1B2C3');
    await eventually(() => expect(notified[0]?.[6]).toBe(9));
    await link.write('ffd9', colour(10));
    await link.close();
    expect([strip.state.rgb[0], proxy.links.addresses]).toEqual([10, []]);
  },
);

test.each<[ProxyOptions, string | undefined, string]>([
  [{ key: KEY, name: 'hall' }, KEY, 'hall answers, with ESPHome 2026.8.0'],
  [{ key: KEY }, OTHER_KEY, 'refused the key'],
  [{ key: KEY }, undefined, 'needs an encryption key'],
  [{}, KEY, 'does not use encryption'],
  [{ firmware: OLD }, KEY, 'hung up when it was offered encryption'],
  [{}, 'hunter2', 'not 44 characters of base64'],
  [{ features: 33 }, undefined, 'only listens'],
  [{ features: 0 }, undefined, 'without a Bluetooth proxy'],
])('the connection test of %j with key %s says "%s", and does not subscribe', async (options, key, expected) => {
  const { proxy } = await rig(options);
  const { scope } = testHome({ clock: new ManualClock() });
  const { ok, message } = await testProxy(scope, { host: proxy.config.host, key }, scope.signal);
  expect([ok, message]).toEqual([expected.includes('answers'), expect.stringContaining(expected)]);
  expect(proxy.received.has(TYPE.subscribe)).toBe(false);
  if (key !== undefined && !ok) expect([proxy.received.size, message.includes(key)]).toEqual([0, false]);
});

describe('field reports', () => {
  test('an old connection keeps the subscription for a while, and Hearth asks again', async () => {
    const { proxy, client } = await rig({ firmware: OLD });
    const stale = await client();
    await stale.radio.connect(A);
    const { radio, pass, heardByAll } = await client();
    await pass(10_000);
    expect([proxy.received.get(TYPE.subscribe), proxy.links.addresses]).toEqual([3, [A]]);
    await stale.scope.close();
    await eventually(() => expect(proxy.links.addresses).toEqual([]));
    await pass(30_000);
    await heardByAll(A);
    expect((await radio.connect(A)).open).toBe(true);
  });

  test('a proxy that another program has taken gets one warning, and is not taken back', async () => {
    const { proxy, client } = await rig({});
    const { log, pass, sources } = await client();
    await client();
    await pass(180_000);
    expect(log.lines).toEqual([expect.stringMatching(/^warn: .* another program, such as Home Assistant/)]);
    expect(sources[0]!.warning?.remedy).toContain('serves one program');
    expect(proxy.received.get(TYPE.subscribe)).toBe(2);
  });

  test('a connect that succeeds after its deadline is disconnected, and so is a link that nobody owns', async () => {
    const { proxy, strip, client } = await rig({});
    const { radio, pass } = await client();
    let open!: () => void;
    proxy.links.gate = new Promise<void>((resolve) => (open = resolve));
    const failure = radio.connect(A).catch((error) => error);
    await eventually(() => expect(proxy.links.addresses).toEqual([A]));
    await pass(10_000);
    expect(await failure).toMatchObject({ code: 'unreachable' });
    open();
    await eventually(() => expect([strip.peripheral.connections, proxy.links.addresses]).toEqual([1, []]));
    await proxy.links.connect(addressNumber(A), 1);
    await eventually(() => expect([strip.peripheral.connections, proxy.links.addresses]).toEqual([2, []]));
  });

  test('four strips are all served by two proxies of three slots', async () => {
    const all = [A, ...[2, 3, 4].map((last) => `72:16:03:00:00:0${last}`)];
    const at = (rssi: number) => ({ hears: Object.fromEntries(all.map((address) => [address, rssi])) });
    const { air, proxies, client } = await rig(at(-50), at(-85));
    for (const address of all.slice(1)) await SimulatedStrip.add(air, { address });
    const { radio, heardByAll } = await client();
    await Promise.all(all.map(heardByAll));
    const links = await Promise.all(all.map((address) => radio.connect(address)));
    expect(links.map(({ open }) => open)).toEqual([true, true, true, true]);
    expect(proxies.map(({ links }) => links.addresses.length)).toEqual([3, 1]);
  });

  test("a service that is missing from the proxy's stored table is found by clearing it", async () => {
    const { proxy, strip, client } = await rig({});
    const { radio, clock } = await client();
    await (await radio.connect(A)).close();
    await clock.advance(1);
    strip.peripheral.setServices([{ uuid: '1828', characteristics: [{ uuid: '2add', properties: ['write'] }] }]);
    const link = await radio.connect(A, { service: '1828' });
    expect([link.characteristics.map(({ uuid }) => uuid), proxy.links.cacheClears]).toEqual([['2add'], 1]);
  });

  test('a stall of 2 s holds the writer at its second write, and keeps the link', async () => {
    const { proxy, strip, client } = await rig({});
    const { radio, clock } = await client();
    const link = await radio.connect(A);
    proxy.stall();
    await link.write('ffd9', colour(1));
    let sent = false;
    const second = link.write('ffd9', colour(2)).then(() => (sent = true));
    await clock.advance(2000);
    expect(sent).toBe(false);
    proxy.resume();
    await second;
    await link.flush();
    expect([strip.count, link.open]).toEqual([2, true]);
  });
});

describe('several sources', () => {
  const nearAndFar = [{ hears: { [A]: -50 } }, { hears: { [A]: -80 } }];

  test('a proxy that loses power is given up after 7 s, and the other takes over', async () => {
    const { proxies, client } = await rig(...nearAndFar.toReversed());
    const { radio, heardByAll, pass, sources, log, clock } = await client();
    await heardByAll(A);
    const link = await radio.connect(A);
    expect(radio.routeOf(A)).toMatchObject({ source: { name: sources[1]!.name }, rssi: -50, connected: true });
    proxies[1]!.cutPower(0);
    await eventually(() => expect(sources[0]!.lastHeard(A)).toBeDefined());
    await pass(7000);
    expect([link.open, radio.status.state]).toEqual([false, 'ready']);
    expect(log.lines).toEqual([expect.stringContaining('does not answer')]);
    await radio.connect(A);
    expect(proxies[0]!.links.addresses).toEqual([A]);

    proxies[1]!.restorePower();
    await clock.advance(500);
    await eventually(() => expect(sources[1]!.status.state).toBe('ready'));
  });

  test('a connect that fails through the nearest goes through the next', async () => {
    const { proxies, client } = await rig(...nearAndFar);
    const { radio, heardByAll } = await client();
    await heardByAll(A);
    proxies[0]!.links.failing.add(A);
    await radio.connect(A);
    expect(proxies.map(({ links }) => links.addresses)).toEqual([[], [A]]);
    await expect(radio.connect(A)).rejects.toMatchObject({ code: 'conflict' });
  });
});

test('a link carries manufacturer data that the latest advertisement lacked', async () => {
  const { strip, client } = await rig({});
  const { radio } = await client();
  const manufacturerData = Buffer.of(1, 0x5a, 2, 3);
  strip.peripheral.advertise({ name: 'First', manufacturerData });
  await radio.find(({ name }) => name === 'First');
  strip.peripheral.advertise({ name: 'Second' });
  expect((await radio.find(({ name }) => name === 'Second'))!.manufacturerData).toBeUndefined();
  expect((await radio.connect(A)).manufacturerData).toEqual(manufacturerData);
});

test('a proxy that restarts during a connect hands the device to the next', async () => {
  const { proxies, proxy, client } = await rig({ hears: { [A]: -50 } }, { hears: { [A]: -80 } });
  const { radio, heardByAll } = await client();
  await heardByAll(A);
  proxy.links.gate = new Promise(() => undefined);
  const link = radio.connect(A);
  await eventually(() => expect(proxy.links.addresses).toEqual([A]));
  proxy.restorePower();
  expect([(await link).open, proxies[1]!.links.addresses]).toEqual([true, [A]]);
});

test('an absent device is not found, and takes no slot', async () => {
  const { proxy, client } = await rig({ hears: {} });
  const { radio, pass } = await client();
  const failure = radio.connect(A).catch((error) => error);
  await pass(12_000);
  expect(await failure).toMatchObject({ code: 'not-found' });
  expect(proxy.received.has(TYPE.deviceRequest)).toBe(false);
});

test('a device that stops answering loses its link, and frees its slot', async () => {
  const { proxy, strip, client } = await rig({});
  const { radio, pass } = await client();
  const link = await radio.connect(A);
  strip.peripheral.stalled = true;
  const failure = link.read('2a00').catch((error) => error);
  await eventually(() => expect(proxy.received.get(TYPE.read)).toBe(1));
  await pass(3000);
  expect(await failure).toMatchObject({ code: 'unreachable', message: expect.stringContaining('stopped answering') });
  strip.peripheral.stalled = false;
  await eventually(() => expect([link.open, proxy.links.addresses]).toEqual([false, []]));
});

test('a passive scan is made active, and congestion does not end a link', async () => {
  const { proxy, strip, client } = await rig({});
  proxy.activeScan = false;
  const { radio, clock } = await client();
  const link = await radio.connect(A);
  expect(proxy.activeScan).toBe(true);
  proxy.links.congestedWrites = 1;
  await link.write('ffd9', colour(1));
  await link.flush();
  const slowed = link.write('ffd9', colour(2));
  await clock.advance(100);
  await slowed;
  await eventually(() => expect(strip.state.rgb[0]).toBe(2));
});

test('an unknown message is skipped, and a malformed one costs only the connection', async () => {
  const { proxy, client } = await rig({});
  const { radio, clock } = await client();
  const link = await radio.connect(A);
  proxy.sendRaw(plainFrame({ type: 999, body: Buffer.of(0xff) }));
  await link.read('2a00');
  proxy.sendRaw(plainFrame({ type: TYPE.advertisements, body: Buffer.of(0x0a, 0x02, 0x22, 0x7f) }));
  await eventually(() => expect(radio.status).toMatchObject({ message: expect.stringContaining('protocol') }));
  expect(link.open).toBe(false);
  await clock.advance(500);
  await eventually(() => expect(radio.status.state).toBe('ready'));
  expect((await radio.connect(A)).open).toBe(true);
});

import { describe, expect, test } from '@jest/globals';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { SimulatedHumidifier } from '../../dev/simulators/wemo/appliances.ts';
import type { Reply } from '../../dev/simulators/wemo/host.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedMotion,
  SimulatedPlug,
  SimulatedThreeWaySwitch,
} from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { examine } from '../../src/drivers/wemo/doctor.ts';
import { plugIn, POLL_MS, subscribes, wemoHome } from './support.ts';

type Home = Awaited<ReturnType<typeof wemoHome>>;

const warnings = (home: Home) => home.log.lines.filter((line) => line.startsWith('warn'));
const troubles = async (home: Home) =>
  (await home.finish(examine(home.fleet))).filter(({ status }) => status !== 'ok').map(({ message }) => message);

(process.platform === 'linux' ? describe : describe.skip)('an old port that ignores connections', () => {
  test('does not keep a tap from the new one', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    await plug.hopPort({ deadPort: true });
    const startedAt = home.clock.monotonic();
    await home.set(plug, { on: true });
    expect(home.clock.monotonic() - startedAt).toBeLessThan(2500);
    expect([plug.on, plug.calls('SetBinaryState').length, warnings(home)]).toEqual([true, 1, []]);
  });

  test.each<[string, (home: Home) => Promise<Home>]>([
    ['by the next poll', (home) => home.pass(POLL_MS + 3000).then(() => home)],
    ['after a restart', (home) => home.restart({ runMs: 1000 })],
    ['by a new home that knows only the host', (home) => home.restart({ runMs: 1000, folder: undefined })],
  ])('is passed over %s', async (_name, goOn) => {
    const plug = await plugIn(new SimulatedPlug());
    const first = await wemoHome([plug], { wemo: { hosts: [plug.host] } });
    await plug.hopPort({ deadPort: true });
    const { available, descriptor } = (await goOn(first)).device(plug);
    expect([available, descriptor.info.address]).toEqual([true, plug.address]);
  });

  test('is not waited for when another has been announced', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], { wemo: { discovery: true } });
    await plug.hopPort({ deadPort: true });
    home.searcher.announce(plug, 'alive');
    await home.pass(0);
    expect(home.device(plug).descriptor.info.address).toBe(plug.address);
  });
});

describe('a device that takes 4 s over every answer', () => {
  async function slowHome<Device extends SimulatedWemo>(device: Device) {
    await plugIn(device);
    device.faults.replyDelayMs = 4000;
    return wemoHome([device], { wemo: { discovery: true }, runMs: 30_000 });
  }

  test('is found, stays available, and obeys also in the middle of a poll', async () => {
    const plug = new SimulatedPlug();
    const home = await slowHome(plug);
    for (const on of [true, false]) {
      while (plug.delayed.size === 0) await home.pass(250);
      await home.set(plug, { on });
      expect(plug.on).toBe(on);
      await home.pass(20_000);
    }
    // The answer is `Error`, and there is no time to read the state back.
    await home.set(plug, { on: false });
    await home.pass(240_000, 500);
    expect([warnings(home), await troubles(home), subscribes(plug).length]).toEqual([[], [], 1]);
  });

  test('has a command confirmed by its event where no read fits in', async () => {
    for (const device of [new SimulatedDimmer(), new SimulatedHumidifier()]) {
      const home = await slowHome(device);
      await home.set(device, { on: true });
      expect(home.device(device)).toMatchObject({ available: true, state: { on: true } });
    }
  });
});

test('a subscription that times out is soon asked for again, with no fast polling and no talk of subnets', async () => {
  const plug = await plugIn(new SimulatedPlug());
  plug.faults.intercept = ({ method }, normally) => (method === 'SUBSCRIBE' ? 'silence' : normally());
  const home = await wemoHome([plug], { runMs: 40_000 });
  expect(plug.calls('GetBinaryState').length).toBeLessThanOrEqual(3);
  await home.pass(120_000);
  expect(await troubles(home)).toEqual([expect.stringContaining('requests to subscribe get no answer')]);
  plug.faults = {};
  await home.pass(135_000);
  expect([home.fleet.units[0].events.status, warnings(home)]).toEqual(['working', []]);
});

describe('a subscription that is renewed but dead', () => {
  test.each([
    ['a plug', () => new SimulatedPlug()],
    ['an RTOS plug', () => new SimulatedPlug({ rtos: true })],
    ['an Insight', () => new SimulatedInsight()],
  ])('is replaced at the first change that %s fails to tell', async (_name, make) => {
    const device = await plugIn(make());
    const home = await wemoHome([device]);
    await device.press();
    device.subscribers.deaden();
    await device.press();
    await home.pass(POLL_MS + 61_000, 500);
    await device.press();
    expect(home.changes.map(([, change]: any) => change.on)).toEqual([true, false, true]);
    expect([device.subscribers.all.filter(({ dead }) => dead), await troubles(home)]).toEqual([[], []]);
  });

  test('is replaced on a Link', async () => {
    const link = await plugIn(new SimulatedLink());
    const bulb = link.pair('Desk');
    const home = await wemoHome([link]);
    link.subscribers.deaden();
    bulb.values[10006] = '1';
    await home.pass(POLL_MS);
    expect(link.subscribers.all.map(({ dead }) => dead)).toEqual([undefined, undefined]);
  });

  test('is replaced ever more seldom if that does not help', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.loseEvents = true;
    const times: number[] = [];
    plug.onRequest = ({ headers }) => headers.callback && times.push(home.clock.monotonic());
    for (let press = 0; press < 9; press++) await plug.press().then(() => home.pass(60_000, 1000));
    expect(times).toHaveLength(4);
    expect(times[3] - times[2]).toBeGreaterThan(2 * (times[1] - times[0]));
  });

  test('is replaced after a long silence, which is all that shows on a motion sensor', async () => {
    const sensor = await plugIn(new SimulatedMotion());
    const home = await wemoHome([sensor]);
    sensor.subscribers.deaden();
    await home.pass(35 * 60_000, 2000);
    await sensor.pulse();
    expect([home.device(sensor).state.motion, subscribes(sensor).length]).toEqual([true, 2]);
  });
});

describe('an answer in odd wrapping', () => {
  test.each(['unfinishedChunks', 'bareReplyNames'] as const)('is used: %s', async (fault) => {
    const plug = await plugIn(new SimulatedPlug({ name: 'Café' }));
    plug.faults[fault] = true;
    const home = await wemoHome([plug]);
    await home.set('Café', { on: true });
    expect([plug.on, plug.calls('SetBinaryState').length, warnings(home)]).toEqual([true, 1, []]);
  });

  const OK = 'HTTP/1.1 200 OK\r\n';
  const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
  const chunk = (text: string) => `${text.length.toString(16)}\r\n${text}\r\n`;
  test.each<[string, boolean, (xml: string) => string]>([
    ['too large a length', true, (xml) => `${OK}Content-Length: 9999\r\n\r\n${xml}`],
    ['too small a length', true, (xml) => `${OK}Content-Length: ${xml.length - 9}\r\n\r\n${xml}`],
    ['bare line feeds and a broken header', true, (xml) => `HTTP/1.1 200 OK\nno colon\n\n${xml}`],
    ['two chunks and no last one', true, (xml) => CHUNKED + chunk(xml.slice(0, 50)) + chunk(xml.slice(50))],
    ['chunks promised and none sent', true, (xml) => CHUNKED + xml],
    ['bytes after the document', true, (xml) => `${OK}\r\n${xml}\0\0junk`],
    ['a chunk that is cut short', false, (xml) => CHUNKED + chunk(xml).slice(0, -14)],
    ['a document that is cut short', false, (xml) => `${OK}\r\n${xml.slice(0, -10)}`],
    ['status 500', false, (xml) => CHUNKED.replace('200', '500') + chunk(xml)],
  ])('with %s gives a device: %s', async (_name, isUsed, wrap) => {
    const plug = await plugIn(new SimulatedPlug());
    plug.faults.intercept = async (_request, normally) => {
      const answer = (await normally()) as Reply;
      return answer.body ? { raw: wrap(String(answer.body)) } : answer;
    };
    const home = await wemoHome([plug]);
    expect(home.registry.list().map(({ available }) => available)).toEqual(isUsed ? [true] : []);
  });

  test.each<Reply>([{ body: 'OK' }, { status: 500 }])('%j to a command is settled by the state', async (answer) => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.loseEvents = true;
    plug.faults.intercept = ({ action }, normally) =>
      normally().then((usual) => (action === 'SetBinaryState' ? answer : usual));
    await home.set(plug, { on: true });
    expect([home.changes, plug.calls('SetBinaryState').length]).toEqual([[['homekit', { on: true }]], 1]);
  });
});

describe('a URL', () => {
  (inPrivateNetwork ? test : test.skip)('with no port means port 80', async () => {
    const plug = await plugIn(new SimulatedPlug({ port: 80 }));
    const home = await wemoHome([plug], { wemo: { hosts: [`http://${plug.host}/setup.xml`] } });
    expect(home.device(plug).descriptor.info.address).toBe(`${plug.host}:80`);
  });

  test.each([false, true])('keeps its path, also across a restart (from a search: %s)', async (discovery) => {
    const plug = await plugIn(new SimulatedPlug({ port: 12321, descriptionPath: '/Desc.xml' }));
    const hosts = discovery ? [] : [`http://${plug.address}/Desc.xml`];
    const first = await wemoHome([plug], { wemo: { discovery, hosts } });
    const home = await first.restart({ wemo: { hosts: [] } });
    await home.set(plug, { on: true });
    expect(new Set(plug.requests.filter(({ method }) => method === 'GET').map(({ path }) => path))).toEqual(
      new Set(['/Desc.xml']),
    );
  });
});

describe('the doctor names', () => {
  test.each([false, true])('a device that cannot be read, until it can (from a search: %s)', async (discovery) => {
    const plug = await plugIn(new SimulatedPlug({ name: 'Gate', port: 12321 }));
    plug.faults.stateless = true;
    const home = await wemoHome([plug], { wemo: { discovery }, runMs: 5000 });
    expect(await troubles(home)).toEqual([
      `Gate at ${plug.address} cannot be used. ${plug.address} dropped the connection.`,
    ]);
    plug.faults = {};
    await home.pass(25_000);
    expect(await troubles(home)).toEqual([]);
  });

  test('a device that answers searches and gives no description', async () => {
    const plug = await plugIn(new SimulatedPlug());
    plug.faults.intercept = () => ({ status: 503 });
    const home = await wemoHome([plug], { wemo: { discovery: true }, runMs: 5000 });
    const message = `The Wemo at ${plug.address} cannot be used. The device answered with HTTP status 503.`;
    expect([await troubles(home), warnings(home).length]).toEqual([[message], 1]);
    plug.faults = {};
    await home.finish(home.fleet.scan(() => undefined));
    expect(await troubles(home)).toEqual([]);
  });
});

test("a 3-way switch's false events change nothing, and a real press shows at once", async () => {
  const wall = await plugIn(new SimulatedThreeWaySwitch());
  const home = await wemoHome([wall], { runMs: 5000 });
  await wall.sendFalseEvents();
  await wall.sendFalseEvents(() => home.pass(750));
  await home.pass(5000);
  expect(home.changes).toEqual([]);
  await wall.press();
  await home.pass(250);
  expect([home.changes, subscribes(wall).length]).toEqual([[['device', { on: true }]], 1]);
});

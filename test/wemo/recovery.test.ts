import { describe, expect, test } from '@jest/globals';
import type { Answer } from '../../dev/simulators/wemo/host.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { plugIn, POLL_MS, wemoHome } from './support.ts';

const BACK_WITHIN_MS = 25_000;

describe('a port hop', () => {
  test.each([false, true])('is fixed by the next command (stale listener: %s)', async (staleListener) => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    await plug.hopPort({ staleListener });
    await home.set(plug, { on: true });
    expect(plug.on).toBe(true);

    await home.pass(500);
    expect(plug.subscribers.all).toHaveLength(1);
    expect(home.device(plug).descriptor.info.address).toBe(plug.address);
    expect(home.log.lines.filter((line) => !line.startsWith('info: Found'))).toEqual([]);
  });
});

test.each<[string, number, (plug: SimulatedPlug) => Promise<void>]>([
  ['a port hop', POLL_MS, (plug) => plug.hopPort()],
  ['a reboot that is unannounced and too quick for a poll to see', 230_000, (plug) => plug.reboot()],
])('after %s, events work again within %i ms', async (_name, ms, mishap) => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug]);
  await mishap(plug);
  await home.pass(ms, 1000);
  await plug.press();
  expect(home.changes).toEqual([['device', { on: true }]]);
});

describe.each<[string, (plug: SimulatedPlug) => unknown, (plug: SimulatedPlug) => unknown]>([
  ['unplugged', (plug) => plug.stop(), (plug) => plug.start()],
  ['silent', (plug) => (plug.faults = { silent: true }), (plug) => (plug.faults = {})],
  ['answering 400', (plug) => (plug.faults = { bareErrors: true }), (plug) => (plug.faults = {})],
])('a device that is %s', (_name, breakIt, fixIt) => {
  test.each([100_000, 203_000])('for %i ms is logged once each way, and is back within 25 s', async (ms) => {
    const plug = await plugIn(new SimulatedPlug({ name: 'Lamp' }));
    const home = await wemoHome([plug], { wemo: { discovery: true } });
    await breakIt(plug);
    await home.pass(ms);
    expect(home.device(plug).available).toBe(false);

    plug.on = true;
    await fixIt(plug);
    await home.pass(BACK_WITHIN_MS);
    expect(home.device(plug)).toMatchObject({ available: true, state: { on: true } });
    await plug.press();
    await home.pass(250);
    expect(home.device(plug).state.on).toBe(false);
    expect(home.log.lines.slice(1)).toEqual([
      expect.stringContaining('warn: Lamp is not responding.'),
      'info: Lamp is responding again.',
    ]);
  });
});

test.each([0, 50_000])('a device that moves unnoticed %i ms after a poll is back within 75 s', async (ms) => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug], { wemo: { discovery: true } });
  await home.pass(POLL_MS + ms);
  await plug.moveTo();
  await home.pass(75_000);
  expect(home.device(plug)).toMatchObject({ available: true, descriptor: { info: { address: plug.address } } });
});

test('one missed poll is not "No Response"', async () => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug]);
  plug.faults.intercept = ({ action }, normally) => {
    if (action === undefined) return normally();
    plug.faults = {};
    return { status: 400 };
  };
  await home.pass(POLL_MS + 5000);
  expect(plug.faults).toEqual({});
  expect(home.log.lines).toHaveLength(1);
});

test('a command to a silent plug fails in time, delays no other plug, and does not land later', async () => {
  const [dead, well] = [await plugIn(new SimulatedPlug()), await plugIn(new SimulatedPlug())];
  const home = await wemoHome([dead, well]);
  dead.faults.silent = true;
  const startedAt = home.clock.monotonic();
  const failing = home.device(dead).set({ on: true }, { source: 'homekit' });
  await home.device(well).set({ on: true }, { source: 'homekit' });
  await expect(home.finish(failing)).rejects.toThrow(/did not answer in time/);
  expect(home.clock.monotonic() - startedAt).toBeLessThan(6000);
  expect(home.device(dead).available).toBe(false);

  dead.faults.silent = false;
  await home.pass(BACK_WITHIN_MS);
  expect([dead.on, well.on]).toEqual([false, true]);
});

test.each<[string, Answer, RegExp]>([
  ['400 without an envelope', { status: 400, body: 'Bad Request' }, /HTTP status 400/],
  ['an empty 200', {}, /not a complete SOAP reply/],
  [
    'half an envelope',
    { body: '<s:Envelope><s:Body><u:SetBinaryStateResponse><BinaryState>1' },
    /not a complete SOAP reply/,
  ],
  ['a redirect', { status: 302, headers: { Location: '/setup.xml' } }, /HTTP status 302/],
  ['a megabyte', { body: 'x'.repeat(2 ** 20) }, /limit of 256 KiB/],
  ['entities', { body: '<!DOCTYPE a [<!ENTITY b "c">]><s:Envelope>&b;</s:Envelope>' }, /defines entities/],
  ['a dropped connection', 'drop', /dropped the connection/],
])('%s fails that command only', async (_name, answer, message) => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug]);
  plug.faults.intercept = ({ action }, normally) => (action === 'SetBinaryState' ? answer : normally());
  await expect(home.set(plug, { on: true })).rejects.toThrow(message);
  expect(plug.calls('SetBinaryState').length).toBeLessThanOrEqual(2);
  plug.faults = {};
  await home.set(plug, { on: true });
  expect(home.device(plug)).toMatchObject({ available: true, state: { on: true } });
});

describe('an address that has gone to another Wemo', () => {
  async function replace(old: SimulatedPlug) {
    await old.stop();
    return plugIn(Object.assign(new SimulatedPlug({ host: old.host }), { on: true }));
  }

  test('gets no command after a restart', async () => {
    const old = await plugIn(new SimulatedPlug());
    const first = await wemoHome([old]);
    const stranger = await replace(old);
    const home = await first.restart({ wemo: { hosts: [] }, runMs: 0 });
    await expect(home.set(old, { on: false })).rejects.toThrow(/Another Wemo now has the address/);
    expect(stranger.calls('SetBinaryState')).toEqual([]);
  });

  test('is noticed while running, and its state is not taken for ours', async () => {
    const old = await plugIn(new SimulatedPlug());
    const home = await wemoHome([old]);
    const stranger = await replace(old);
    await home.pass(125_000);
    expect(home.device(old)).toMatchObject({ available: false, state: { on: false } });
    expect(home.device(stranger).available).toBe(true);
  });

  test('is noticed without events too', async () => {
    const old = await plugIn(new SimulatedPlug());
    const home = await wemoHome([old], { configured: [{ id: old.id, noEvents: true }] });
    await replace(old);
    await home.pass(75_000);
    expect(home.device(old).available).toBe(false);
  });
});

describe('at the start', () => {
  test('a known device takes a command before any search, even on a new port', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const first = await wemoHome([plug], { wemo: { discovery: true } });
    await plug.hopPort();
    const home = await first.restart({ runMs: 0 });
    await home.set(plug, { on: true });
    expect([plug.on, home.searcher.searches]).toEqual([true, 0]);
  });

  test('a network that comes up later is searched at once', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], { wemo: { discovery: true }, networkUp: false });
    await home.pass(90_000);
    expect(home.searcher.searches).toBe(0);
    home.searcher.up = true;
    await home.pass(7000);
    expect(home.device(plug).available).toBe(true);
  });

  test('an address that does not answer yet is logged once and tried until it does', async () => {
    const plug = await plugIn(new SimulatedPlug({ name: 'Late' }));
    await plug.stop();
    const home = await wemoHome([plug], { runMs: 90_000 });
    await plug.start();
    await home.pass(BACK_WITHIN_MS);
    expect(home.log.lines).toEqual([
      `warn: Nothing answers at ${plug.host}; check the device's power, Wi-Fi and address. Hearth will keep trying.`,
      `info: Found Late at ${plug.host}.`,
    ]);
  });
});

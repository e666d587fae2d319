import { expect, test } from '@jest/globals';
import { DIMMER } from '../effects/support.ts';
import { COLOR_LIGHT } from '../support/home.ts';
import { MINUTE, PERSON, rig, SECOND } from './rig.ts';

const WARM = { on: true, brightness: 80, kelvin: 2700, colorMode: 'white' } as const;

async function lit(action: object, state: object = WARM) {
  const home = rig();
  const [desk, shelf] = ['Desk', 'Shelf'].map((name) => home.add(name, state, COLOR_LIGHT));
  await home.save({ start: '06:00:10', targets: ['Desk', 'Shelf', 'Lamp'], action });
  await home.run(15 * SECOND);
  return { home, desk, shelf };
}

test('an effect plays in phase on the lights, switches a plug on, and gives way after its time', async () => {
  const { home, desk, shelf } = await lit({ mode: 'rainbow', seconds: 10 });
  expect([desk.device.state.effect, home.devices.Lamp.writes]).toEqual(['rainbow', [{ on: true }]]);
  expect(desk.frames.length).toBeGreaterThan(20);
  expect(shelf.frames).toEqual(desk.frames);
  await home.run(10 * SECOND);
  expect(desk.device.state).toMatchObject({ ...WARM, effect: null });
});

test('the end of a timed effect leaves a later choice alone', async () => {
  const { home, desk } = await lit({ mode: 'rainbow', seconds: 10 });
  void desk.device.set({ hue: 120, saturation: 100 }, PERSON);
  await home.run(10 * SECOND);
  expect(desk.device.state).toMatchObject({ on: true, hue: 120, colorMode: 'color' });
});

test.each([
  ['on', { type: 'on' }],
  ['a brightness', { brightness: 40 }],
])('a timed effect ends although another rule has sent %s meanwhile', async (_what, action) => {
  const { home, desk } = await lit({ mode: 'rainbow', seconds: 10 });
  await home.save({ name: 'Other', start: '06:00:17', targets: ['Desk'], action });
  await home.run(10 * SECOND);
  expect(desk.device.state).toMatchObject({ on: true, colorMode: 'white', effect: null });
});

test('the end of a timed effect leaves the same mode alone if someone has since started it', async () => {
  const { home, desk } = await lit({ mode: 'rainbow', seconds: 10 });
  void (await home.effects.part!).effects.play([desk.device], { mode: 'rainbow' }, PERSON);
  await home.run(10 * SECOND);
  expect(desk.device.state.effect).toBe('rainbow');
});

test.each([
  ['solid', { color: 'blue' }, true],
  ['solid', { color: 'blue' }, false],
  ['transition', { to: 'blue', seconds: 1 }, true],
])('a timed %s of %j stays for its time, then gives way to a light whose power was %s', async (mode, params, on) => {
  const { home, desk } = await lit({ mode, params, seconds: 10 }, { ...WARM, on });
  expect(desk.device.showing).toMatchObject({ on: true, hue: 240 });
  await home.run(10 * SECOND);
  expect(desk.device.showing).toMatchObject({ ...WARM, on });
});

test('a light that is away when its timed effect ends is restored on return', async () => {
  const { home, desk } = await lit({ mode: 'rainbow', seconds: 10 }, { ...WARM, on: false });
  desk.unplug();
  await home.run(10 * SECOND);
  desk.plugIn();
  await home.run(SECOND);
  expect(desk.device.state.on).toBe(false);
});

test.each([
  ['an effect', { mode: 'rainbow' }, { on: true, effect: 'rainbow' }],
  ['a fade', { brightness: 20, fadeSeconds: 10 }, { on: true, brightness: 20 }],
  ['a fade to off', { type: 'off', fadeSeconds: 10 }, { on: false }],
])('%s waits for an absent light, unless someone chooses otherwise', async (_what, action, state) => {
  const home = rig();
  const [desk, shelf] = ['Desk', 'Shelf'].map((name) => home.add(name, WARM, COLOR_LIGHT));
  for (const light of [desk, shelf]) light.unplug();
  await home.save({ start: '06:00:01', targets: ['Desk', 'Shelf'], action });
  await home.run(MINUTE);
  expect([(await home.view()).last.outcome, desk.device.showing]).toEqual(['waiting', WARM]);
  expect(desk.frames.length + desk.writes.length).toBeLessThanOrEqual(2);

  await shelf.device.set({ brightness: 60 }, PERSON).catch(() => undefined);
  const tried = shelf.frames.length + shelf.writes.length;
  for (const light of [desk, shelf]) light.plugIn();
  await home.run(15 * SECOND);
  expect(desk.device.state).toMatchObject(state);
  expect([shelf.device.showing, shelf.frames.length + shelf.writes.length]).toEqual([WARM, tried]);
});

test.each([
  ['an effect', { mode: 'rainbow' }],
  ['a fade', { brightness: 20, fadeSeconds: 10 }],
])('%s is not started if someone switches the light off while the effects load', async (_what, action) => {
  const home = rig();
  const { device } = home.add('Desk', WARM, COLOR_LIGHT);
  // Saving an effect loads them.
  await home.save({ name: 'Later', start: '23:00', targets: ['Desk'], action: { mode: 'rainbow' } });
  const part = await home.effects.part!;
  await home.save({ start: '06:00:01', targets: ['Desk'], action });
  home.effects.part = new Promise((resolve) => home.clock.after(2 * SECOND, () => resolve(part)));
  await home.run(1500);
  await device.set({ on: false }, PERSON);
  await home.run(15 * SECOND);
  expect([device.showing.on, (await home.view()).last.outcome]).toEqual([false, 'skipped']);
});

test('a dimmer that cannot play an effect is switched on', async () => {
  const home = rig();
  const { device } = home.add('Hall', { on: false }, DIMMER);
  await home.save({ start: '06:00:01', targets: ['Hall'], action: { mode: 'rainbow' } });
  await home.run(2 * SECOND);
  expect([device.state.on, (await home.view()).last.outcome]).toEqual([true, 'done']);
});

test('a light that fails is not held against the others of its rule', async () => {
  const home = rig();
  const [desk, shelf] = ['Desk', 'Shelf'].map((name) => home.add(name, WARM, COLOR_LIGHT));
  shelf.unplug();
  await home.save({ start: '06:00:01', targets: ['Desk', 'Shelf'], action: { mode: 'solid' } });
  await home.run(5 * SECOND);
  expect(desk.writes).toHaveLength(1);
});

test('a fade takes its time', async () => {
  const { home, desk } = await lit({ brightness: 20, fadeSeconds: 10 });
  expect(desk.device.showing.brightness).toBeGreaterThan(25);
  expect(desk.device.showing.brightness).toBeLessThan(75);
  await home.run(10 * SECOND);
  expect(desk.device.state.brightness).toBe(20);
});

test('a notification leaves a light that was off, off, and sets off no trigger', async () => {
  const { home, desk } = await lit({ type: 'notify', color: 'green', times: 8 }, { on: false });
  await home.save({ type: 'trigger', name: 'Echo', source: 'Desk', event: 'on-or-off', action: 'on' });
  await home.run(MINUTE);
  expect(desk.frames.some(({ hue }) => hue === 120)).toBe(true);
  expect([desk.device.state.on, (await home.view('Echo')).last]).toEqual([false, undefined]);
  expect((await home.view()).last.outcome).toBe('done');
});

test.each([
  [{ mode: 'disco' }, 'disco'],
  [{ type: 'notify', color: 'greeen' }, 'colo'],
])('%j is refused when it is saved', async (action, word) => {
  await expect(rig().save({ start: '7', action })).rejects.toThrow(word);
});

test('a rule stops an effect, and the light shows what it did before', async () => {
  const { home, desk } = await lit({ mode: 'rainbow' });
  await home.save({ name: 'Stop', start: '06:00:20', targets: ['Desk'], action: 'stop-effect' });
  await home.run(10 * SECOND);
  expect(desk.device.state).toMatchObject({ ...WARM, effect: null });
  expect((await home.view('Stop')).last.outcome).toBe('done');
});

test('stopping an effect overrules a rule that is waiting to play one', async () => {
  const home = rig();
  const desk = home.add('Desk', WARM, COLOR_LIGHT);
  desk.unplug();
  await home.save({ start: '06:00:01', targets: ['Desk'], action: { mode: 'rainbow' } });
  await home.run(5 * SECOND);
  expect((await home.view()).last.outcome).toBe('waiting');
  await home.command(desk.device, 'stop-effect', PERSON).catch(() => undefined);
  desk.plugIn();
  await home.run(MINUTE);
  expect([desk.device.state.effect ?? null, (await home.view()).last.outcome]).toEqual([null, 'skipped']);
});

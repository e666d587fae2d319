import { expect, test } from '@jest/globals';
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

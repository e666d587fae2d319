import { describe, expect, test } from '@jest/globals';
import { DIMMER, effectsHome, HAND, RED, RULE, STRIP, STUDIO_LIGHT } from './support.ts';

describe('an ordinary change on a light that fades', () => {
  test('shows a first frame and reports the target at once, and ends with an ordinary write', async () => {
    const { addLight, clock, events } = await effectsHome();
    const { device, frames, writes } = addLight('Desk');
    events.length = 0;

    await device.set({ hue: 240 }, HAND);
    expect(frames).toEqual([{ on: true, brightness: 93, hue: 356, saturation: 100 }]);
    expect(device.state).toEqual({ ...RED, hue: 240 });

    await clock.advance(699);
    expect(writes).toEqual([]);
    await clock.advance(1);
    expect(frames).toHaveLength(15);
    expect(writes).toEqual([{ on: true, brightness: 100, hue: 240, saturation: 100 }]);
    expect(events.map(({ changes, cause }) => [changes, cause])).toEqual([[{ hue: 240 }, HAND]]);
    await clock.advance(1000);
    expect(frames).toHaveLength(15);
  });

  test('keeps a white white, and a colour its colour while it dims', async () => {
    const { addLight, clock } = await effectsHome();
    const white = addLight('White', STRIP, { on: true, brightness: 50, kelvin: 2700, colorMode: 'white' });
    const orange = addLight('Orange', STRIP, { ...RED, hue: 31, saturation: 87 });
    await white.device.set({ kelvin: 5700 }, HAND);
    await orange.device.set({ brightness: 1 }, HAND);
    await clock.advance(700);

    expect(white.frames.map(({ kelvin }) => kelvin)).toEqual(Array.from({ length: 15 }, (_, n) => 2900 + n * 200));
    expect(new Set(orange.frames.map(({ hue, saturation }) => `${hue} ${saturation}`))).toEqual(new Set(['31 87']));
  });

  test('follows a dragged slider closely, within the rate of the light', async () => {
    const { addLight, clock } = await effectsHome();
    const { device, frames, writes, lit } = addLight('Desk');
    for (let brightness = 99; brightness >= 20; brightness--) {
      void device.set({ brightness }, HAND);
      await clock.advance(25);
      expect(lit.brightness as number).toBeLessThan(brightness + 12);
    }
    expect(frames.length).toBeLessThanOrEqual(42);
    await clock.advance(250);
    expect(writes).toEqual([{ on: true, brightness: 20, hue: 0, saturation: 100 }]);
  });

  test('never delays on or off, and the colour that was cut short is there at the next on', async () => {
    const { addLight, clock, finish } = await effectsHome();
    const { device, frames, writes } = addLight('Desk');
    await device.set({ hue: 120 }, HAND);
    await device.set({ on: false }, HAND);
    await clock.advance(1000);
    await finish(device.set({ on: true }, HAND));

    expect(frames).toHaveLength(1);
    expect(writes).toEqual([{ on: false }, { on: true, brightness: 100, hue: 120, saturation: 100 }]);
  });

  test('still fails when the light does not take it, and leaves the state alone', async () => {
    const { addLight, clock, events } = await effectsHome();
    const { device, link, lit } = addLight('Desk');
    link.fault = new Error('It did not connect.');
    await expect(device.set({ hue: 120 }, HAND)).rejects.toThrow('It did not connect.');
    link.fault = undefined;
    await clock.advance(5000);

    expect(device.state).toEqual(RED);
    expect(lit.hue).toBe(0);
    expect(events.filter(({ type }) => type === 'write-failed')).toHaveLength(1);
  });

  test('is written plainly if only its first frame is lost', async () => {
    const { addLight } = await effectsHome();
    const { device, behaviour, writes } = addLight('Desk');
    behaviour.apply = () => (writes.length === 0 ? Promise.reject(new Error('Lost.')) : undefined);
    await device.set({ hue: 120 }, HAND);
    expect(writes).toMatchObject([{ hue: 120 }]);
    expect(device.state.hue).toBe(120);
  });

  test('takes the configured time', async () => {
    const { addLight, clock } = await effectsHome({ fadeMs: 200 });
    const { device, frames } = addLight('Desk');
    await device.set({ brightness: 50 }, HAND);
    await clock.advance(1000);
    expect(frames.map(({ brightness }) => brightness)).toEqual([90, 80, 70, 60, 50]);
  });

  test.each([
    ['fades are turned off', { fadeMs: 0 }, STRIP, RED, HAND],
    ['the light does not ask for fades', {}, STUDIO_LIGHT, RED, HAND],
    ['the light is off', {}, STRIP, { ...RED, on: false }, HAND],
    ['its colour is not known', {}, STRIP, { on: true }, HAND],
    ['it comes from Adaptive Lighting', {}, STRIP, RED, { source: 'adaptive-lighting' as const }],
  ])('is one plain write when %s', async (_why, config, kind, state, cause) => {
    const { addLight } = await effectsHome(config);
    const { device, frames, writes } = addLight('Desk', kind, state);
    await device.set({ kelvin: 3000 }, cause);
    expect([frames, writes]).toEqual([[], [{ on: true, kelvin: 3000 }]]);
  });
});

describe('a timed fade', () => {
  test('takes a dimmer from off to its level, and only then reports the level', async () => {
    const { addLight, clock, effects } = await effectsHome();
    const { device, lit, frames } = addLight('Hall', DIMMER, { on: false, brightness: 10 });
    await effects.fade([device], { brightness: 80, hue: 20 }, 600_000, RULE);
    await clock.advance(300_000);
    expect(lit).toEqual({ on: true, brightness: 40 });
    expect(device.state).toEqual({ on: true, brightness: 10, effect: 'fade' });

    await clock.advance(300_000);
    expect(device.state).toEqual({ on: true, brightness: 80, effect: null });
    expect(frames).toHaveLength(81);
  });

  test('to off dims a light, switches a plug at the end, and keeps the brightness for next time', async () => {
    const { addLight, clock, effects, finish } = await effectsHome();
    const [desk, plug] = [addLight('Desk'), addLight('Plug', {}, { on: true })];
    await effects.fade([desk.device, plug.device], { on: false }, 10_000, RULE);
    await clock.advance(9000);
    expect([desk.lit.brightness, plug.lit.on]).toEqual([10, true]);

    await clock.advance(1000);
    expect([desk.device.state.on, plug.device.state.on, plug.lit.on]).toEqual([false, false, false]);
    await finish(desk.device.set({ on: true }, HAND));
    expect(desk.lit).toEqual(RED);
  });

  test('is ended by any change', async () => {
    const { addLight, clock, effects } = await effectsHome();
    const { device, lit } = addLight('Hall', DIMMER, { on: true, brightness: 100 });
    await effects.fade([device], { on: false }, 10_000, RULE);
    await clock.advance(5000);
    await device.set({ brightness: 70 }, HAND);
    await clock.advance(20_000);
    expect(lit).toEqual({ on: true, brightness: 70 });
    expect(device.state.effect).toBeNull();
  });

  test('sets at once what cannot fade', async () => {
    const { addLight, effects } = await effectsHome();
    const [plug, dark] = [addLight('Plug', {}, { on: false }), addLight('Dark', STRIP, { on: false })];
    await effects.fade([plug.device], { brightness: 50 }, 10_000, RULE);
    await effects.fade([dark.device], { on: false }, 10_000, RULE);
    expect([plug.writes, dark.writes, dark.frames]).toEqual([[{ on: true }], [{ on: false }], []]);
  });
});

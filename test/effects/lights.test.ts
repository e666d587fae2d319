import { describe, expect, test } from '@jest/globals';
import { blink } from '../../src/devices/blink.ts';
import { DIMMER, effectsHome, HAND, RED, RULE, STRIP, STUDIO_LIGHT, WHITE_LIGHT } from './support.ts';

const RAINBOW = { mode: 'rainbow', params: { speed: 0.1 } };
const OFF = { ...RED, on: false };

async function playing(state: object = RED, choice: any = RAINBOW) {
  const home = await effectsHome();
  const light = home.addLight('Desk', STRIP, state);
  home.events.length = 0;
  await home.effects.play([light.device], choice, RULE);
  await home.clock.advance(2500);
  return { ...home, ...light };
}

describe('an effect', () => {
  test('wakes the light, and is one change of state however many frames follow', async () => {
    const { events, frames, writes, lit } = await playing(OFF);
    expect(frames[0]).toEqual({ on: true, brightness: 7, hue: 0, saturation: 100 });
    expect(frames.filter(({ on }) => on)).toHaveLength(1);
    expect([frames.length, writes.length, lit.hue]).toEqual([51, 0, 90]);
    expect(events.map(({ changes, cause }) => [changes, cause])).toEqual([[{ on: true, effect: 'rainbow' }, RULE]]);
  });

  test('is dimmed by brightness, and goes on through a repeated "on" and Adaptive Lighting', async () => {
    const { device, clock, lit, finish } = await playing();
    await finish(device.set({ brightness: 30 }, HAND));
    await finish(device.set({ on: true }, HAND));
    await device.set({ kelvin: 3000 }, { source: 'adaptive-lighting' });
    await clock.advance(5000 - clock.monotonic());
    expect(lit).toMatchObject({ brightness: 30, hue: 180 });
    expect(device.state).toMatchObject({ brightness: 30, effect: 'rainbow' });
  });

  test('ends on a colour chosen by hand, fading from the colour showing', async () => {
    const { device, clock, frames, lit, finish } = await playing();
    await finish(device.set({ hue: 240 }, HAND));
    expect(device.state).toEqual({ ...RED, hue: 240, effect: null });
    expect(frames.at(-1)?.hue).toBe(92);
    await clock.advance(1000);
    expect(lit).toEqual({ ...RED, hue: 240 });
  });

  test('survives Identify, which pulses white instead', async () => {
    const { device, clock, frames, lit, finish } = await playing();
    await finish(blink(device));
    await clock.advance(7500 - clock.monotonic());
    expect(frames).toContainEqual({ brightness: 50, hue: 0, saturation: 0 });
    expect([device.state.effect, lit.hue]).toEqual(['rainbow', 270]);
  });

  test('ends on off, and the next on shows the colour from before', async () => {
    const { device, lit, finish } = await playing();
    await device.set({ on: false }, HAND);
    expect([lit.on, device.state.effect]).toEqual([false, null]);
    await finish(device.set({ on: true }, HAND));
    expect(lit).toEqual(RED);
  });

  test('ends when the light is switched off at the light, but not on echoes of its frames', async () => {
    const { device, clock, frames } = await playing();
    device.report({ on: true, hue: 90, brightness: 99 });
    expect(device.state).toEqual({ ...RED, effect: 'rainbow' });
    device.report({ on: false });
    frames.length = 0;
    await clock.advance(5000);
    expect([frames, device.state.effect]).toEqual([[], null]);
  });

  test.each([
    ['a colour', RED],
    ['off', OFF],
  ])('when stopped restores %s, also after a second effect', async (_what, state) => {
    const { device, effects, clock, lit, finish } = await playing({ ...state, brightness: 40 });
    await finish(effects.play([device], { mode: 'sunrise' }, RULE));
    await finish(effects.stop([device], HAND));
    await clock.advance(1000);
    expect(device.state).toEqual({ ...state, brightness: 40, effect: null });
    expect(lit.on).toBe(state.on);
    await finish(device.set({ on: true }, HAND));
    expect(lit).toEqual({ ...RED, brightness: 40 });
  });

  test('solid is just a colour, and blackout is dark with the power on', async () => {
    const { device, effects, clock, lit, writes, finish } = await playing(
      { ...RED, brightness: 40 },
      { mode: 'blackout' },
    );
    expect([lit.on, lit.brightness, writes, device.state.effect]).toEqual([true, 0, [], 'blackout']);
    await finish(effects.play([device], { mode: 'solid', params: { color: 'blue' } }, RULE));
    expect(device.state).toEqual({ ...RED, brightness: 40, hue: 240, effect: null });
    await clock.advance(1000);
    expect(lit).toEqual({ ...RED, brightness: 40, hue: 240 });
  });

  test('leaves no timer once it holds still, has ended, or its light is forgotten', async () => {
    const { device, effects, clock, registry } = await playing(RED, { mode: 'blackout' });
    const timersAtRest = async () => {
      // Past the saving of the last state.
      await clock.advance(3_600_000);
      return clock.pendingTimers;
    };
    expect(await timersAtRest()).toBe(0);
    await effects.play([device], { mode: 'transition' }, RULE);
    expect(await timersAtRest()).toBe(0);
    await effects.play([device], RAINBOW, RULE);
    registry.remove(device);
    expect(await timersAtRest()).toBe(0);
  });
});

describe('a light that goes away', () => {
  test('rejoins its effect in phase as soon as it is back, even if it reports being off', async () => {
    const { device, clock, link, lit, frames, log } = await playing();
    link.fault = new Error('The radio stopped.');
    device.markUnavailable('The radio stopped.');
    await clock.advance(62_500);
    expect(frames.length - 51).toBeLessThan(45);

    link.fault = undefined;
    lit.on = false;
    device.markAvailable();
    device.report({ on: false });
    await clock.advance(50);
    expect(lit).toMatchObject({ on: true, hue: 182 });
    expect(device.state).toMatchObject({ on: true, effect: 'rainbow' });
    expect(log.lines).toHaveLength(2);
  });

  test('gets a still effect again', async () => {
    const { device, clock, lit } = await playing(RED, { mode: 'blackout' });
    device.markUnavailable('Unplugged.');
    lit.brightness = 100;
    device.markAvailable();
    await clock.advance(0);
    expect(lit.brightness).toBe(0);
  });

  test('is switched off on its return if a sunset ended meanwhile', async () => {
    const { device, clock, link, lit } = await playing(RED, { mode: 'sunset', params: { minutes: 1 } });
    link.fault = new Error('Out of range.');
    device.markUnavailable('Out of range.');
    await clock.advance(90_000);
    link.fault = undefined;
    device.markAvailable();
    await clock.advance(0);
    expect([lit.on, device.state.on, device.state.effect]).toEqual([false, false, null]);
  });

  test('is left alone if it returns long after its sunset ended', async () => {
    const { device, clock, link, lit } = await playing(RED, { mode: 'sunset', params: { minutes: 1 } });
    link.fault = new Error('Out of range.');
    device.markUnavailable('Out of range.');
    await clock.advance(7 * 60_000);
    link.fault = undefined;
    device.markAvailable();
    await clock.advance(10 * 60_000);
    expect(lit.on).toBe(true);
  });
});

describe('several lights', () => {
  test('play in phase at their own rates, and a stalled one holds up none', async () => {
    const { addLight, effects, clock } = await effectsHome();
    const [strip, studio, stalled] = [
      addLight('Strip', STRIP, OFF),
      addLight('Studio', STUDIO_LIGHT, OFF),
      addLight('Stalled'),
    ];
    stalled.link.delayMs = 50_000;
    effects.play([stalled.device, strip.device, studio.device], RAINBOW, RULE).catch(() => undefined);
    await clock.advance(12_500);
    expect([strip, studio, stalled].map(({ frames }) => frames.length)).toEqual([251, 51, 1]);
    expect([strip.lit.hue, studio.lit.hue]).toEqual([90, 90]);
  });

  test('are in phase also when started one by one', async () => {
    const { addLight, effects, clock, lit } = await playing(RED, { mode: 'random' });
    const second = addLight('Shelf');
    await effects.play([second.device], { mode: 'random' }, HAND);
    await clock.advance(5000);
    expect(second.lit).toEqual(lit);
  });

  test('play on when some cannot, and the error names those', async () => {
    const { addLight, effects, finish } = await effectsHome();
    const lights = [addLight('Hall', DIMMER, {}), addLight('Desk'), addLight('Gone')];
    lights[2].link.fault = new Error('It did not connect.');
    const devices = lights.map(({ device }) => device);
    await expect(finish(effects.play(devices, RAINBOW, RULE))).rejects.toThrow(
      'Hall cannot play rainbow, because it has no colours; Gone failed too.',
    );
    expect(devices.map(({ state }) => state.effect)).toEqual([undefined, 'rainbow', undefined]);
  });
});

describe('a sunrise', () => {
  test.each([
    ['a strip', STRIP, { brightness: 1, hue: 4, saturation: 100 }, { hue: 31, saturation: 33, colorMode: 'color' }],
    ['a white light', WHITE_LIGHT, { brightness: 1, kelvin: 2700 }, { kelvin: 4000, colorMode: 'white' }],
    ['a dimmer', DIMMER, { brightness: 1 }, {}],
  ])('on %s goes from a glow to full daylight, which stays', async (_what, kind, first, last) => {
    const { addLight, effects, clock } = await effectsHome();
    const { device, frames } = addLight('Bed', kind, { on: false, brightness: 5 });
    await effects.play([device], { mode: 'sunrise', params: { minutes: 2 } }, RULE);
    await clock.advance(120_000);
    expect(frames[0]).toEqual({ on: true, ...first });
    expect(frames.length).toBeLessThanOrEqual(120 * (device.capabilities.animation?.framesPerSecond ?? 1) + 1);
    expect(device.state).toEqual({ on: true, brightness: 100, effect: null, ...last });
  });

  test('is refused by a plug', async () => {
    const { addLight, effects } = await effectsHome();
    await expect(effects.play([addLight('Fan', {}, {}).device], { mode: 'sunrise' }, RULE)).rejects.toThrow(
      'Fan cannot play sunrise, because it cannot be dimmed.',
    );
  });
});

test('after a sunset a dimmer keeps its brightness, and has it back when switched on at the wall', async () => {
  const { addLight, effects, clock } = await effectsHome();
  const { device, lit } = addLight('Hall', DIMMER, { on: true, brightness: 70 });
  await effects.play([device], { mode: 'sunset', params: { minutes: 1 } }, RULE);
  await clock.advance(61_000);
  // A late report of the last frame, then the truth.
  device.report({ on: true, brightness: 1 });
  await clock.advance(100);
  device.report({ on: false, brightness: 1 });
  await clock.advance(60_000);
  expect(lit.on).toBe(false);
  expect(device.state).toMatchObject({ on: false, brightness: 70 });

  device.report({ on: true, brightness: 1 });
  await clock.advance(0);
  expect([lit.brightness, device.state.brightness]).toEqual([70, 70]);
  device.report({ brightness: 20 });
  expect(device.state.brightness).toBe(20);
});

describe('a dimmer that a sunset left at its last glow', () => {
  const GLOW = { on: false, brightness: 1 };

  async function restarted(firstReading: object) {
    const before = await effectsHome();
    const { device } = before.addLight('Hall', DIMMER, { on: true, brightness: 70 });
    await before.effects.play([device], { mode: 'sunset', params: { minutes: 0.1 } }, RULE);
    await before.clock.advance(7000);
    await before.scope.close();
    const home = await effectsHome({}, before.folder);
    return { ...home, ...home.addLight('Hall', DIMMER, firstReading) };
  }

  test('has its brightness back after a restart, once, and is left alone until then', async () => {
    const { device, writes, clock, finish, scope, folder } = await restarted(GLOW);
    await clock.advance(60_000);
    expect(writes).toEqual([]);
    await finish(device.set({ on: true }, HAND));
    expect(writes).toEqual([{ on: true, brightness: 70 }]);

    await scope.close();
    const later = await effectsHome({}, folder);
    const again = later.addLight('Hall', DIMMER, { on: false, brightness: 20 });
    await later.finish(again.device.set({ on: true }, HAND));
    expect(again.writes).toEqual([{ on: true }]);
  });

  test('has it back when switched on at the wall after a restart', async () => {
    const { device, lit, clock } = await restarted(GLOW);
    device.report({ on: true });
    await clock.advance(0);
    expect(lit.brightness).toBe(70);
  });

  test('keeps the level that it was given while Hearth was not running', async () => {
    const { device, writes, clock, finish } = await restarted({ on: true, brightness: 30 });
    await clock.advance(60_000);
    for (const on of [false, true]) await finish(device.set({ on }, HAND));
    expect(writes).toEqual([{ on: false }, { on: true }]);
  });
});

test('a fade stores nothing of its own', async () => {
  const { addLight, clock, finish, scope, storage } = await effectsHome();
  await finish(addLight('Desk').device.set({ hue: 240 }, HAND));
  await clock.advance(60_000);
  await scope.close();
  expect(storage.has('owed-looks')).toBe(false);
});

describe('a notification', () => {
  const peaks = (frames: any[]) => frames.filter(({ brightness, hue }) => brightness >= 99 && hue === 120).length;

  test.each([
    ['off', OFF],
    ['a dim colour', { ...RED, brightness: 20 }],
    ['a white', { on: true, brightness: 60, kelvin: 2700, colorMode: 'white' }],
  ])('plays its times and restores %s, with no change of state', async (_what, state) => {
    const { addLight, effects, clock, events } = await effectsHome();
    const { device, frames, writes } = addLight('Desk', STRIP, state);
    events.length = 0;
    await effects.notify([device], { color: 'lime', times: 3 }, RULE);
    device.report({ on: true });
    await clock.advance(5000);

    const look = { ...state, colorMode: undefined };
    expect(peaks(frames)).toBe(6);
    expect(writes).toEqual([state.on ? look : { on: false }]);
    expect(events).toEqual([]);
  });

  test("restores a light's built-in effect", async () => {
    const { addLight, effects, clock } = await effectsHome();
    const look = { on: true, brightness: 50, builtInEffect: { name: 'Fire', speed: 30 } };
    const { device, frames, writes } = addLight('Key', STUDIO_LIGHT, { ...look, colorMode: 'built-in-effect' });
    await effects.notify([device], { color: 'lime', times: 2 }, RULE);
    await clock.advance(5000);
    expect([peaks(frames), writes]).toEqual([2, [look]]);
  });

  test('returns to a running effect, even through a second notification', async () => {
    const { device, effects, clock, lit, finish } = await playing();
    await finish(effects.notify([device], {}, RULE));
    await clock.advance(300);
    await finish(effects.notify([device], {}, RULE));
    await clock.advance(5000 - clock.monotonic());
    expect(lit).toEqual({ ...RED, hue: 180 });
  });

  test('gives way to a choice made meanwhile, and can be stopped', async () => {
    const { addLight, effects, clock, finish } = await effectsHome();
    const [chosen, stopped] = [addLight('Desk', STRIP, OFF), addLight('Shelf', STRIP, OFF)];
    await effects.notify([chosen.device, stopped.device], { times: 50 }, RULE);
    await clock.advance(200);
    await finish(chosen.device.set({ on: true }, HAND));
    await finish(effects.stop([stopped.device], HAND));
    await clock.advance(1000);
    expect([chosen.lit, stopped.lit.on]).toEqual([RED, false]);
  });

  test('is played whole on a light that first has to connect', async () => {
    const { addLight, effects, clock, finish } = await effectsHome();
    const { device, frames, link } = addLight('Desk');
    link.delayMs = 3000;
    await finish(effects.notify([device], { color: 'lime' }, RULE));
    link.delayMs = 0;
    await clock.advance(3000);
    expect(peaks(frames)).toBe(2);
  });

  test.each([true, false])('blinks a plug whose power is %s, and leaves it so', async (on) => {
    const { addLight, effects, clock } = await effectsHome();
    const { device, frames, writes } = addLight('Lamp', {}, { on });
    await effects.notify([device], { times: 2 }, RULE);
    await clock.advance(10_000);
    expect(frames.slice(0, 4).map((frame) => frame.on)).toEqual([true, false, true, false]);
    expect([writes, device.state]).toEqual([[{ on }], { on }]);
  });

  test('never works a relay, which may be a door', async () => {
    const { addLight, effects } = await effectsHome();
    const { device, frames } = addLight('Gate', { kind: 'relay' }, { on: false });
    await expect(effects.notify([device], {}, RULE)).rejects.toThrow('cannot be blinked safely');
    expect(frames).toEqual([]);
  });
});

import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { Activity } from '../../src/devices/activity.ts';
import { blink } from '../../src/devices/blink.ts';
import { fitTo } from '../../src/devices/desired.ts';
import { sleep } from '../../src/support/deadline.ts';
import { COLOR_LIGHT, testHome } from '../support/home.ts';

const homekit = { source: 'homekit' } as const;

function setUp(descriptor = COLOR_LIGHT) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const lamp = home.addDevice('Lamp', descriptor);
  const changes: unknown[] = [];
  home.registry.on((event) => event.type === 'state' && changes.push([event.changes, event.cause.source]));
  return { clock, changes, ...home, ...lamp };
}

describe('writes', () => {
  test('a tap goes out with no delay', async () => {
    const { device, writes } = setUp();
    await device.set({ on: true }, homekit);
    expect(writes).toEqual([{ on: true }]);
  });

  test('a drag of 50 writes in a second sends 11, ending on the last', async () => {
    const { clock, device, writes } = setUp();
    for (let brightness = 1; brightness <= 50; brightness++) {
      void device.set({ brightness }, homekit);
      await clock.advance(20);
    }
    await clock.advance(100);
    expect(writes.map(({ brightness }) => brightness)).toEqual([1, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50]);
  });

  test('writes behind a slow one collapse, and the newest lands although the slow one fails', async () => {
    const { clock, device, writes, behaviour } = setUp();
    behaviour.apply = async () => {
      await sleep(clock, 1000);
      if (writes.length === 1) throw new Error('Lost.');
    };
    const results = Promise.allSettled([
      device.set({ brightness: 10 }, homekit),
      device.set({ hue: 120, saturation: 100 }, homekit),
      device.set({ kelvin: 3000 }, homekit),
    ]);
    expect(device.expected).toMatchObject({ kelvin: 3000, colorMode: 'white' });
    await clock.advance(2000);
    expect((await results).map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
    expect(writes[1]).toEqual({ on: true, kelvin: 3000 });
    expect(device.state).toEqual({ on: true, kelvin: 3000, colorMode: 'white' });
  });

  test('a hung device delays no other, and its write ends by the deadline', async () => {
    const { clock, device, behaviour, addDevice } = setUp();
    behaviour.apply = () => new Promise(() => undefined);
    const hung = device.set({ on: true }, homekit).catch((error) => error.code);
    const plug = addDevice('Plug');
    await plug.device.set({ on: true }, homekit);
    expect(plug.device.state.on).toBe(true);
    await clock.advance(60_000);
    expect(await hung).toBe('timeout');
  });

  test.each([
    [{ brightness: 0 }, { on: false }],
    [{ on: true, brightness: 0 }, { on: false }],
    [{ on: false, brightness: 50 }, { on: false }],
    [{ brightness: 0.2 }, { on: true, brightness: 1 }],
    [{ hue: 10 }, { on: true, hue: 10, saturation: 100 }],
    [{ kelvin: 20_000 }, { on: true, kelvin: 7000 }],
    [
      { kelvin: 3000, hue: 5, saturation: 6 },
      { on: true, hue: 5, saturation: 6 },
    ],
  ])('%j reaches the driver as %j', async (desired, sent) => {
    const { device, writes } = setUp();
    await device.set(desired, homekit);
    expect(writes).toEqual([sent]);
  });

  test('a white becomes a colour on a light with no white', async () => {
    const { device, writes } = setUp({ kind: 'light', capabilities: { power: true, color: true } });
    await device.set({ kelvin: 2700 }, homekit);
    expect(writes).toEqual([{ on: true, hue: 28, saturation: 66 }]);
  });

  test('a plug refuses a brightness, but can be given its share of a desired state', async () => {
    const { device } = setUp({});
    await expect(device.set({ brightness: 5 }, homekit)).rejects.toThrow('Lamp has no "brightness" setting.');
    expect(fitTo(device.capabilities, { brightness: 5, hue: 0 })).toEqual({ on: true });
    expect(fitTo(device.capabilities, { brightness: 0 })).toEqual({ on: false });
  });

  test('Adaptive Lighting never switches a light on; its white comes with the next switch-on', async () => {
    const { device, writes } = setUp();
    await device.set({ kelvin: 2500 }, { source: 'adaptive-lighting' });
    expect(writes).toEqual([]);
    await device.set({ on: true }, homekit);
    expect(writes).toEqual([{ on: true, kelvin: 2500 }]);
  });

  test('what the device made of a write outranks what was asked', async () => {
    const { device, behaviour, registry } = setUp();
    const seen: unknown[] = [];
    registry.on(() => seen.push(device.expected.brightness));
    behaviour.apply = () => ({ brightness: 20 });
    await device.set({ brightness: 80 }, homekit);
    expect(seen).toEqual([20]);
  });
});

describe('causes', () => {
  test('the first reading is a baseline, and later ones come from the device', () => {
    const { device, changes } = setUp();
    device.report({ on: true });
    device.report({ on: true });
    device.report({ on: false });
    expect(changes).toEqual([
      [{ on: true }, 'startup'],
      [{ on: false }, 'device'],
    ]);
  });

  test('an echo that overtakes the answer keeps the cause of the write', async () => {
    const { device, changes, behaviour } = setUp();
    behaviour.apply = () => device.report({ on: true });
    await device.set({ on: true }, { source: 'rule', name: 'Dusk' });
    expect(changes).toEqual([[{ on: true }, 'rule']]);
  });

  test('frames and their echoes change no state', async () => {
    const { device, changes, frames } = setUp();
    await device.paint({ brightness: 30 }, { source: 'effect' });
    device.report({ brightness: 30 });
    expect([frames, changes, device.showing]).toEqual([[{ brightness: 30 }], [], { brightness: 30 }]);
  });

  test('the activity list says why, skips meters, and is bounded', async () => {
    const { device, scope, registry } = setUp();
    const activity = new Activity(scope, registry);
    await device.set({ brightness: 40 }, { source: 'rule', name: 'Dusk' });
    device.report({ watts: 3 }, { source: 'device' });
    expect(activity.recent()).toMatchObject([{ name: 'Lamp', summary: 'brightness 40%, on', cause: { name: 'Dusk' } }]);
    for (let turn = 0; turn < 600; turn++) device.report({ on: turn % 2 === 1 });
    expect(activity.recent()).toHaveLength(500);
  });
});

test('absence is logged once when it starts and once when it ends', async () => {
  const { device, log, behaviour } = setUp();
  behaviour.apply = () => Promise.reject(new Error('No route.'));
  device.markUnavailable('No route.');
  device.markUnavailable('Refused.');
  await expect(device.set({ on: true }, homekit)).rejects.toThrow('No route.');
  device.markAvailable();
  device.markAvailable();
  expect(log.lines).toEqual(['warn: Lamp is not responding. No route.', 'info: Lamp is responding again.']);
});

describe('blink', () => {
  test('ends as it began, also when asked twice', async () => {
    const { clock, device, writes } = setUp();
    const first = blink(device);
    await clock.advance(200);
    const second = blink(device);
    await clock.advance(2000);
    await Promise.all([first, second]);
    expect(writes.map(({ on }) => on)).toEqual([true, false, true, false]);
  });

  test('puts the device back if a step fails half-way', async () => {
    const { clock, device, writes, behaviour } = setUp();
    behaviour.apply = () => {
      if (writes.length === 2) throw new Error('It is busy.');
    };
    const failure = blink(device).catch((error: Error) => error.message);
    await clock.advance(2000);
    expect([await failure, writes.length, device.state.on]).toEqual(['It is busy.', 3, false]);
  });

  test.each(['garage', 'relay', 'speaker'] as const)('never operates a %s', async (kind) => {
    const { device, writes } = setUp({ kind });
    await expect(blink(device)).rejects.toThrow('cannot be blinked');
    expect(writes).toEqual([]);
  });
});

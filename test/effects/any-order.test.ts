import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { effectsHome, HAND, RULE, STRIP, STUDIO_LIGHT } from './support.ts';

const presets = [
  { name: 'Warm', kelvin: 2700, brightness: 40 },
  { name: 'Flame', mode: 'candle' },
];
const IDLE = { effect: null, preset: null };
const set = (desired: object) => (_effects: any, device: any) => device.set(desired, HAND);
const play = (choice: object) => (effects: any, device: any) => effects.play([device], choice, RULE);

/** Each with what must be true in the end if it was the last. */
const ACTIONS: Record<string, [act: (effects: any, device: any) => Promise<unknown>, outcome: object]> = {
  on: [set({ on: true }), {}],
  off: [set({ on: false }), { ...IDLE, on: false }],
  hue: [set({ hue: 200 }), { ...IDLE, on: true, hue: 200, colorMode: 'color' }],
  dim: [set({ brightness: 35 }), { brightness: 35 }],
  white: [set({ kelvin: 5000 }), { ...IDLE, on: true, kelvin: 5000, colorMode: 'white' }],
  warm: [set({ preset: 'warm' }), { on: true, effect: null, preset: 'warm', kelvin: 2700, brightness: 40 }],
  flame: [set({ preset: 'flame' }), { on: true, effect: 'candle', preset: 'flame' }],
  none: [set({ preset: null }), IDLE],
  rainbow: [play({ mode: 'rainbow', brightness: 90 }), { on: true, effect: 'rainbow', preset: null, brightness: 90 }],
  sunset: [play({ mode: 'sunset', params: { minutes: 0.02 } }), { ...IDLE, on: false }],
  notify: [(effects, device) => effects.notify([device], {}, RULE), {}],
  fade: [(effects, device) => effects.fade([device], { brightness: 70 }, 1500, RULE), { ...IDLE, brightness: 70 }],
  stop: [(effects, device) => effects.stop([device], RULE), IDLE],
};

test('whatever is asked in whatever order, the last command wins and the light is as its state says', async () => {
  const step = fc.tuple(fc.constantFrom(...Object.keys(ACTIONS)), fc.constantFrom(0, 0, 20, 90, 400, 1300));
  const steps = fc.array(step, { minLength: 1, maxLength: 8 });
  const property = fc.asyncProperty(steps, fc.constantFrom(0, 30, 300), fc.boolean(), async (list, delayMs, fades) => {
    const home = await effectsHome({ presets });
    const { device, link, lit } = home.addLight('Desk', fades ? STRIP : STUDIO_LIGHT);
    link.delayMs = delayMs;
    const asked = [];
    for (const [name, pauseMs] of list) {
      asked.push(ACTIONS[name][0](home.effects, device));
      await home.clock.advance(pauseMs);
    }
    await home.clock.advance(4000);
    await Promise.all(asked);
    expect({ ...IDLE, ...device.state }).toMatchObject(ACTIONS[list.at(-1)![0]][1] as any);
    expect(lit.on).toBe(device.state.on);

    await home.finish(home.effects.stop([device], HAND));
    await home.clock.advance(1500);
    await home.finish(device.set({ on: true }, HAND));
    const { brightness, hue, kelvin, colorMode } = device.state;
    expect(lit).toMatchObject({ on: true, brightness, ...(colorMode === 'white' ? { kelvin } : { hue }) });
    expect({ ...IDLE, ...device.state }).toMatchObject(IDLE);
    expect(home.log.lines).toEqual([]);
    await home.scope.close();
  });
  const onceWrong: [[string, number][], number, boolean][] = [
    [['hue', 'on', 'off'], 300, true],
    [['dim', 'warm'], 300, true],
    [['on', 'dim', 'on'], 300, true],
    [['on', 'dim', 'rainbow'], 300, true],
    [['on', 'dim', 'off'], 0, true],
    [['warm', 'none'], 300, false],
  ].map(([names, ...rest]: any) => [names.map((name: string) => [name, 0]), ...rest] as any);
  await fc.assert(property, { seed: 11, numRuns: 100, examples: onceWrong });
});

import { describe, expect, test } from '@jest/globals';
import chroma from 'chroma-js';
import fc from 'fast-check';
import { BUILT_IN_MODES, fromHsv, ModeCatalog, parseColor, toHsv } from '../../src/effects/index.ts';
import { rounded } from '../../src/effects/rgb.ts';

const modes = new ModeCatalog();
const seeded = { seed: 3, numRuns: 200 };
const colorsAt = (mode: string, params: any, times: number[], seed = 1) => {
  const { colorAt } = modes.animate(mode, params, seed);
  return times.map((ms) => rounded(colorAt(ms)).join());
};
const every = (stepMs: number, untilMs: number) => Array.from({ length: untilMs / stepMs }, (_, n) => n * stepMs);

describe('the modes of rgb-led-driver', () => {
  test('rainbow turns once a second, and backwards at a negative speed', () => {
    expect(colorsAt('rainbow', {}, [100, 200, 300, 400])).toEqual(['255,153,0', '204,255,0', '51,255,0', '0,255,102']);
    expect(colorsAt('rainbow', { speed: -1 }, [100])).toEqual(['255,0,153']);
    expect(colorsAt('rainbow', { hue: 240, speed: 0 }, [0, 5000])).toEqual(['0,0,255', '0,0,255']);
  });

  test('notification follows the double pulse', () => {
    const steps = [0, 25, 75, 99, 125, 200, 249].map((step) => step * 4);
    const expected = ['0,0,0', '75,37,112', '46,23,69', '17,9,26', '48,24,72', '73,37,110', '0,0,0'];
    expect(colorsAt('notification', {}, steps)).toEqual(expected);
  });

  test.each([1, 5, 10, 17])('a notification of %i s lasts exactly that, and lights fully', (seconds) => {
    expect(modes.animate('notification', { seconds }).durationMs).toBe(seconds * 1000);
    expect(colorsAt('notification', { seconds, color: 'red' }, [seconds * 200])).toEqual(['255,0,0']);
  });

  test('a grey tint pulses grey', () => {
    expect(colorsAt('notification', { color: '#808080' }, [200])).toEqual(['128,128,128']);
  });

  test('transition takes its duration, through LCH', () => {
    const middle = chroma.mix('red', 'blue', 0.5, 'lch').rgb().join();
    const times = [0, 1000, 2000, 3500];
    expect(colorsAt('transition', { seconds: 2 }, times)).toEqual(['255,0,0', middle, '0,0,255', '0,0,255']);
    expect(colorsAt('transition', { seconds: 2, repeat: 'loop' }, [2000, 3000])).toEqual(['255,0,0', middle]);
    expect(colorsAt('transition', { seconds: 2, repeat: 'bounce' }, [2000, 4000])).toEqual(['0,0,255', '255,0,0']);
  });

  test('random holds each colour for its time, then jumps to a clearly different one', () => {
    const { colorAt } = modes.animate('random', { speed: 2 }, 7);
    for (const ms of every(500, 100_000)) {
      expect(colorAt(ms + 499)).toEqual(colorAt(ms));
      const jump = Math.abs(toHsv(colorAt(ms + 500)).hue - toHsv(colorAt(ms)).hue);
      expect(Math.min(jump, 360 - jump)).toBeGreaterThan(30);
    }
    expect(colorsAt('random', {}, [0, 1000], 1)).not.toEqual(colorsAt('random', {}, [0, 1000], 2));
  });

  test('solid and blackout stand still', () => {
    expect(colorsAt('solid', { color: 'teal' }, [0, 9000])).toEqual(['0,128,128', '0,128,128']);
    expect(colorsAt('blackout', {}, [0])).toEqual(['0,0,0']);
  });
});

describe('the further modes', () => {
  test('breathe sinks to its lowest and returns', () => {
    const params = { color: 'red', speed: 0.25, lowest: 20 };
    expect(colorsAt('breathe', params, [0, 2000, 4000])).toEqual(['255,0,0', '51,0,0', '255,0,0']);
  });

  test('candle flickers, stays warm and never goes out', () => {
    const { colorAt } = modes.animate('candle', {}, 1);
    const flames = every(50, 20_000).map((ms) => toHsv(colorAt(ms)));
    expect(new Set(flames.map(({ value }) => Math.round(value * 100))).size).toBeGreaterThan(20);
    expect(flames.filter(({ hue, value }) => hue < 15 || hue > 35 || value < 0.5)).toEqual([]);
  });

  test('strobe refuses more than 3 flashes a second until the limit is raised', () => {
    const flashes = (params: object) => colorsAt('strobe', params, every(10, 10_000)).join(' ').match(/255 0/g)?.length;
    expect(flashes({ speed: 3 })).toBe(30);
    expect(() => modes.animate('strobe', { speed: 3.1 })).toThrow(
      /limited to 3 flashes a second.*raise its flashLimit/,
    );
    expect(flashes({ speed: 10, flashLimit: 10 })).toBe(100);
  });

  test('palette passes through each colour and goes round', () => {
    const params = { colors: ['red', 'lime', 'blue'], speed: 1 };
    expect(colorsAt('palette', params, [0, 1000, 2000, 3000])).toEqual(['255,0,0', '0,255,0', '0,0,255', '255,0,0']);
    expect(colorsAt('palette', { ...params, change: 'jump' }, [999])).toEqual(['255,0,0']);
    expect(colorsAt('palette', { colors: 'red' }, [0, 2000])).toEqual(['255,0,0', '255,0,0']);
  });

  test('sunrise only ever brightens, and sunset is its mirror', () => {
    const times = [...every(1000, 600_000), 600_000];
    const rise = colorsAt('sunrise', { minutes: 10 }, times);
    const reds = rise.map((color) => parseInt(color));
    expect(reds).toEqual(reds.toSorted((a, b) => a - b));
    expect([rise[0], rise.at(-1)]).toEqual(['3,0,0', '255,214,170']);
    expect(colorsAt('sunset', { minutes: 10 }, [0, 150_000, 600_000])).toEqual([rise[600], rise[450], rise[0]]);
  });
});

test.each(BUILT_IN_MODES.map(({ name }) => name))('%s depends on the time alone', (name) => {
  const used = modes.animate(name, {}, 5);
  const property = fc.property(fc.double({ min: 0, max: 1e11, noNaN: true }), (ms) => {
    expect(used.colorAt(ms)).toEqual(modes.animate(name, {}, 5).colorAt(ms));
  });
  fc.assert(property, { ...seeded, numRuns: 30 });
});

describe('parameters', () => {
  test.each([
    '#00ffff',
    '00FFFF',
    '#0ff',
    ' Cyan ',
    'rgb(0, 255, 255)',
    '0,255,255',
    '0 255 255',
    'hsl(180, 100%, 50%)',
  ])('%j is cyan', (text) => expect(parseColor(text)).toEqual([0, 255, 255]));

  test.each(['', 'reddish', '256,0,0', '#12', 'constructor', '__proto__'])('%j is no colour', (text) => {
    expect(parseColor(text)).toBeUndefined();
  });

  test('spelling makes no difference', () => {
    const times = every(300, 3000);
    const clean = colorsAt('palette', { colors: ['lightblue', '#090', 'red'], speed: 1.5, change: 'jump' }, times);
    const typed = { Colours: 'Light Blue, rgb(0, 153, 0);red', ' SPEED': '1,5', change: 'Jump ' };
    expect(colorsAt(' Palette', typed, times)).toEqual(clean);
    expect(colorsAt('palette', { colors: 'lightblue #090 red', speed: 1.5, change: 'jump' }, times)).toEqual(clean);
  });

  test.each([
    ['disco', {}, /^There is no mode "disco"; choose from solid, rainbow/],
    ['sunrise', { speed: 2 }, 'The sunrise mode has no "speed" setting; it has minutes.'],
    ['rainbow', { speed: 'fast' }, '"speed" of the rainbow mode must be a number from -10 to 10.'],
    ['rainbow', { speed: NaN }, 'must be a number'],
    ['notification', { times: 1.5 }, '"times" of the notification mode must be a whole number from 1 to 100.'],
    ['palette', { colors: ['red', 'nope'] }, 'must be 1 to 32 colours'],
    ['palette', { colors: Array(33).fill('red') }, 'must be 1 to 32 colours'],
    ['transition', { repeat: 'twice' }, 'must be one of once, loop, bounce'],
  ])('%s with %j is refused', (mode, params, message) => {
    expect(() => modes.animate(mode, params)).toThrow(message);
  });

  test('any text is a colour in range, or none', () => {
    const call = fc.tuple(fc.constantFrom('rgb', 'hsl', 'lch', 'oklab'), fc.array(fc.integer({ min: -9, max: 999 })));
    const texts = fc.oneof(
      fc.string(),
      call.map(([name, numbers]) => `${name}(${numbers.slice(0, 3).join(' ')})`),
    );
    const inRange = (text: string) => parseColor(text)?.every((channel) => channel >= 0 && channel <= 255) ?? true;
    fc.assert(fc.property(texts, inRange), seeded);
  });
});

test('the quick conversions agree with chroma-js', () => {
  const byte = fc.integer({ min: 0, max: 255 });
  const property = fc.property(fc.tuple(byte, byte, byte), (color) => {
    const { hue, saturation, value } = toHsv(color);
    expect(hue).toBeCloseTo(chroma(color).hsv()[0] || 0);
    expect(rounded(fromHsv(hue, saturation, value))).toEqual(color);
  });
  fc.assert(property, seeded);
});

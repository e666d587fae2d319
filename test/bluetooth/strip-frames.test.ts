import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { DeviceState } from '../../src/devices/state.ts';
import { commandsFor } from '../../src/drivers/strip/frames.ts';
import { identifyStrip, profileOf } from '../../src/drivers/strip/identify.ts';
import { MODELS, modelTitled } from '../../src/drivers/strip/models.ts';
import { parseTrionesStatus as parseStatus, stateFrom } from '../../src/drivers/strip/status.ts';
import { type StripSettings, stripSettings } from '../../src/drivers/strip/settings.ts';

const strip = (name: string, settings: Partial<StripSettings> = {}, mixesWhite = false) => {
  return { model: modelTitled(name)!, settings: stripSettings.parse(settings), mixesWhite };
};
const frames = (state: DeviceState, ...args: Parameters<typeof strip>) =>
  Object.values(commandsFor(state, strip(...args)))
    .filter(Boolean)
    .map((hex) => hex.replace(/..(?!$)/g, '$& '));
const color = (hue: number, saturation = 100, brightness = 100): DeviceState => {
  return { on: true, colorMode: 'color', hue, saturation, brightness };
};
const white = (kelvin: number, brightness = 100): DeviceState => ({ on: true, colorMode: 'white', kelvin, brightness });
const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

// prettier-ignore
test.each([
  // advertised name   on                            orange (ff 80 00)             its own dimmer at 100 %       off
  ['QHM-F439',         'cc 23 33',                   '56 ff 80 00 00 f0 aa',       undefined,                    'cc 24 33'],
  ['ELK-BLEDOM 3F',    '7e 00 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 00 01 64 ff 00 ff 00 ef', '7e 00 04 00 00 00 ff 00 ef'],
  ['ELK-BLEDOB',       '7e 07 04 ff 00 01 02 01 ef', '7e 07 05 03 ff 80 00 0a ef', '7e 04 01 64 01 ff 02 01 ef', '7e 07 04 00 00 00 02 01 ef'],
  ['elk-bledom0e',     '7e 07 04 ff 00 01 02 01 ef', '7e 07 05 03 ff 80 00 0a ef', '7e 04 01 64 01 ff 02 01 ef', '7e 07 04 00 00 00 02 01 ef'],
  ['ELK-BLEDOM-V2',    '7e 04 04 f0 00 01 ff 00 ef', '7e 07 05 03 ff 80 00 0a ef', '7e 04 01 64 01 ff 02 01 ef', '7e 04 04 00 00 00 ff 00 ef'],
  ['ELK-BLEDDM',       '7e 04 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 04 04 00 00 00 ff 00 ef'],
  ['ELK-BLE',          '7e 00 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 00 04 00 00 00 ff 00 ef'],
  ['ELK-BULB',         '7e 00 04 01 00 00 00 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 00 04 00 00 00 ff 00 ef'],
  ['ELK-BULB2 44',     '7e 00 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 00 04 01 00 00 00 00 ef'],
  ['ELK-BTC',          '7e 00 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 0a ef', '7e 00 01 64 00 00 00 00 ef', '7e 00 04 00 00 00 ff 00 ef'],
  ['LED LIGHT STRIP',  '7e 04 04 01 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 00 01 64 ff 00 ff 00 ef', '7e 04 04 00 00 00 ff 00 ef'],
  ['MELK-XY99',        '7e 00 04 01 00 00 00 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 00 04 00 00 00 ff 00 ef'],
  ['MELK-OA21 11',     '7e 04 04 f0 00 01 ff 00 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 01 ff ff 00 ef', '7e 04 04 00 00 00 ff 00 ef'],
  ['MELK-OG10',        '7e 07 04 ff 00 01 02 01 ef', '7e 00 05 03 ff 80 00 00 ef', '7e 04 01 64 ff 00 ff 00 ef', '7e 07 04 00 00 00 02 00 ef'],
  ['LEDBLE-01-000E',   '7e ff 04 01 ff ff ff ff ef', '7e ff 05 03 ff 80 00 ff ef', '7e ff 01 64 ff ff ff ff ef', '7e ff 04 00 ff ff ff ff ef'],
  ['JACKYLED',         '7e 04 04 01 ff ff ff 00 ef', '7e 07 05 03 ff 00 80 00 ef', '7e 04 01 64 ff ff ff 00 ef', '7e 04 04 00 00 00 00 00 ef'],
])('%s gets its own frames', (name, on, orange, level, off) => {
  expect(frames(color(30), name)).toEqual([on, orange, level].filter(Boolean));
  expect(frames({ ...color(30), on: false }, name)).toEqual([off]);
  expect(frames({ on: true }, name)).toEqual([on]);
});

/** None admits a command that rewrites a controller's set-up. */
const SHAPES: Record<string, RegExp> = {
  triones: /^([0-9a-f]{2} ?){3,7}$/,
  lednetwf: /^(31|38|3b|42)( [0-9a-f]{2}){3,12}$/,
  sp110e: /^([0-9a-f]{2} ){3}(03|1e|2a|2c|69|aa|ab)$/,
  leddmx: /^7b ff 0[12347] ([0-9a-f]{2} ){5}bf$/,
};

describe('a look', () => {
  const effect = (name: string, speed?: number, brightness = 100): DeviceState => {
    return { on: true, brightness, colorMode: 'built-in-effect', builtInEffect: { name, speed } };
  };
  const rgbw = (...levels: [number, number, number, number]): DeviceState => ({
    on: true,
    colorMode: 'rgbw',
    rgbw: levels,
  });

  // prettier-ignore
  test.each<[string, DeviceState, Parameters<typeof strip>, string[]]>([
    ['is dimmed by scaling', color(240, 100, 50), ['QHM-'], ['56 00 00 80 00 f0 aa']],
    ['is not dimmed twice', color(240, 100, 50), ['ELK'], ['7e 00 05 03 00 00 80 00 ef', '7e 00 01 64 ff 00 ff 00 ef']],
    ['follows gamma', color(0, 50, 50), ['QHM-', { gamma: 2 }], ['56 40 10 10 00 f0 aa']],
    ['is never dimmed to black', color(0, 100, 1), ['QHM-', { gamma: 2.8 }], ['56 01 00 00 00 f0 aa']],
    ['is black in a frame of brightness 0', color(0, 100, 0), ['QHM-'], ['56 00 00 00 00 f0 aa']],
    ['is reordered for GRB', color(30), ['QHM-', { order: 'GRB' }], ['56 80 ff 00 00 f0 aa']],
    ['is reordered for BRG', color(30), ['QHM-', { order: 'BRG' }], ['56 00 ff 80 00 f0 aa']],
    ['mixes a white', white(2700), ['QHM-'], ['56 ff a5 57 00 f0 aa']],
    ['uses white LEDs', white(5000, 50), ['QHM-', { white: 'single' }], ['56 00 00 00 80 0f aa']],
    ['uses them for no saturation', color(0, 0), ['QHM-', { white: 'single' }], ['56 00 00 00 ff 0f aa']],
    ['mixes a white too warm for them', white(2700), ['QHM-', { white: 'single' }], ['56 ff a5 57 00 f0 aa']],
    ['gives white as a percentage', white(5000), ['MELK', { white: 'single' }], ['7e 07 05 01 64 ff 02 01 ef', '7e 04 01 64 ff 00 ff 00 ef']],
    ['blends warm and cold', white(4000, 40), ['ELK', { white: 'warm-cold' }], ['7e 00 05 02 2c 38 00 00 ef', '7e 00 01 28 ff 00 ff 00 ef']],
    ['folds white into the colours', rgbw(200, 0, 0, 100), ['QHM-', { white: 'single' }], ['56 ff 64 64 00 f0 aa']],
    ['has both where the controller can', rgbw(200, 0, 0, 100), ['QHM-', { white: 'single' }, true], ['56 c8 00 00 64 00 aa']],
    ['can be the fastest effect', effect('rainbow fade', 100), ['QHM-'], ['bb 25 01 44']],
    ['can be the slowest effect', effect('rainbow jump', 0), ['QHM-'], ['bb 38 1f 44']],
    ['can be an addressable effect', effect('254', 100, 50), ['Dream~'], ['9e 00 fe ff 80 00 e9']],
    ['dims an effect natively', effect('white blink', 80, 30), ['ELK'], ['7e 00 03 9c 03 00 00 00 ef', '7e 00 02 50 00 00 00 00 ef', '7e 00 01 1e ff 00 ff 00 ef']],
    ['has numbers for MELK effects', effect('201'), ['MELK'], ['7e 05 03 c9 06 ff ff 00 ef', '7e 04 02 32 ff ff ff 00 ef', '7e 04 01 64 ff 00 ff 00 ef']],
  ])('%s', (_name, state, args, expected) => expect(frames(state, ...args).slice(1)).toEqual(expected));

  test('of black stands in for off where asked', () => {
    expect(frames({ on: false }, 'QHM-', { offIsBlack: true })).toEqual(['56 00 00 00 00 f0 aa']);
    expect(frames({ on: true }, 'QHM-', { offIsBlack: true })).toEqual(['cc 23 33', '56 ff ff ff 00 f0 aa']);
  });

  test('is always whole bytes, and never a percentage above 100, which would go dark', () => {
    const percent = fc.double({ min: 0, max: 100, noNaN: true });
    const state = fc.oneof(
      fc.tuple(fc.double({ min: 0, max: 360, noNaN: true }), percent, percent).map((args) => color(...args)),
      fc.tuple(fc.integer({ min: 1000, max: 20_000 }), percent).map((args) => white(...args)),
      fc.tuple(percent, percent).map((args) => effect('7', ...args)),
    );
    const settings = fc.record({
      gamma: fc.double({ min: 0.5, max: 4, noNaN: true }),
      white: fc.constantFrom(...(['none', 'single', 'warm-cold'] as const)),
    });
    const property = fc.property(state, fc.constantFrom(...MODELS), settings, (state, { name, family }, settings) => {
      for (const frame of frames(state, name, settings)) {
        expect(frame).toMatch(SHAPES[family] ?? /^7e ([0-9a-f]{2} ){7}ef$/);
        const [, value] = /^7e .. (?:01|02|05 01|05 02) (..)/.exec(frame) ?? [];
        expect(parseInt(value ?? '0', 16)).toBeLessThanOrEqual(100);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

describe('a status', () => {
  const read = (hex: string, known: DeviceState = {}, settings = {}) =>
    stateFrom(parseStatus(bytes(hex))!, known, strip('Triones', settings));

  test('gives the power, the colour, white or the effect', () => {
    expect(read('66 15 23 41 20 00 00 00 ff 00 06 99')).toEqual(color(240));
    expect(read('66 15 23 41 20 00 80 00 00 00 06 99', {}, { order: 'GRB' })).toEqual(color(120, 100, 50));
    expect(read('66 15 23 41 20 00 00 00 00 30 06 99')).toMatchObject({ on: true, saturation: 0, brightness: 19 });
    expect(read('66 15 24 34 20 10 ff 00 00 00 06 99')).toEqual({
      on: false,
      colorMode: 'built-in-effect',
      builtInEffect: { name: 'yellow strobe' },
    });
    expect(read('cc 23 00 33')).toEqual({ on: true });
  });

  test('does not round our own dim colour into another', () => {
    expect(read('66 15 23 41 20 00 03 02 01 00 06 99', color(37, 61, 1))).toEqual({ on: true });
  });

  test('of any other shape is ignored', () => {
    expect(['', 'cc 23 33', 'e2 01 01 33', '66 15 23 41 20 00 00 00 ff 00 06 98'].map(bytes).map(parseStatus)).toEqual(
      Array(4),
    );
    const anyStatus = fc
      .uint8Array({ minLength: 8, maxLength: 8 })
      .map((rest) => Buffer.of(0x66, 4, 0x23, ...rest, 0x99));
    const property = fc.property(anyStatus, (data) => {
      data[3] = 0x41;
      const {
        hue = 0,
        saturation = 0,
        brightness = 1,
      } = stateFrom(parseStatus(data)!, {}, strip('QHM-', { gamma: 2.2 }));
      return hue >= 0 && hue < 360 && saturation >= 0 && saturation <= 100 && brightness >= 1 && brightness <= 100;
    });
    fc.assert(property, { seed: 3 });
  });
});

describe('telling strips apart', () => {
  const profile = (name: string | undefined, uuid: string, settings = {}, handle = 8) => {
    const characteristics = [{ uuid, service: 'fff0', properties: ['writeWithoutResponse'], handle }];
    const { family, model } = profileOf({ address: '72:16:03:00:11:22', name, characteristics }, settings);
    return `${family} ${model.name}`;
  };

  test('goes by the characteristic, then the name, unless overridden', () => {
    expect(profile('LEDBLE-1A2B3C4D', 'ffe9')).toBe('triones LEDBLE-');
    expect(profile('LEDBLE-01-000E', 'ffe1')).toBe('led-lamp LEDBLE-01-');
    expect(profile('Triones-1', 'fff3')).toBe('elk ELK-');
    expect(profile(undefined, 'ffd9')).toBe('triones Triones');
    expect(profile('MODELX', 'fff3')).toBe('melk MODELX');
    expect(profile('ELK-BLEDOM', 'fff3', {}, 14)).toBe('elk ELK-BLEDOM-V2');
    expect(profile('ELK-BLEDOM', 'fff3', {}, 13)).toBe('elk ELK-BLEDOM');
    expect(profile('ELK-BLEDOM', 'fff3', { model: 'ELK-BLEDOM' }, 14)).toBe('elk ELK-BLEDOM');
    expect(profile('Kitchen', 'fff3', { family: 'melk' })).toBe('melk MELK');
    expect(profile('LEDBLE-01-000E', 'ffe1', { family: 'triones' })).toBe('triones LEDBLE-');
    expect(profile('MELK-OA21', 'fff3', { model: 'melk-og10' })).toBe('melk MELK-OG10');
    expect(() => profile('LEDnetWF', 'ff01')).toThrow(
      '72:16:03:00:11:22 is an unsupported kind (LEDnetWF, product unknown)',
    );
  });

  test('names them in a scan', () => {
    const describe = (name: string) => identifyStrip({ name, serviceUuids: [] } as never)?.description;
    expect(['QHM-F439', 'XSL-1', 'melk-oc10', 'LEDBLE-00-1', 'LEDnetWF1', 'Elke’s phone'].map(describe)).toEqual([
      'LED strip (Triones)',
      'LED strip (ELK)',
      'LED strip (MELK)',
      'LED strip (LED LAMP)',
      'LED strip (LEDnetWF, product unknown: not supported)',
      undefined,
    ]);
  });
});

import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { SimulatedStrip, type StripOptions } from '../../dev/simulators/strips/simulated-strip.ts';
import { inspect } from '../../src/bluetooth/inspect.ts';
import { readConfig } from '../../src/config/read-config.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { parseLednetwfStatus } from '../../src/drivers/strip/lednetwf.ts';
import { modelTitled } from '../../src/drivers/strip/models.ts';
import { stripSettings } from '../../src/drivers/strip/settings.ts';
import { start } from '../../src/drivers/strip/start.ts';
import { parseSp110eStatus, stateFrom } from '../../src/drivers/strip/status.ts';
import { InstantRadio } from '../godox/instant-radio.ts';
import { testHome } from '../support/home.ts';
import { radioRig } from './rig.ts';

const ADDRESS = '72:16:03:00:11:22';
const GREEN = { hue: 120, saturation: 100, brightness: 100 };
const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

async function setUp(options: Partial<StripOptions>, settings = {}) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const radio = new InstantRadio(home.scope);
  const strip = await SimulatedStrip.add(radio, { address: ADDRESS, ...options });
  const use = async (name: string) => (name === 'bluetooth' ? { radio } : Promise.reject(new Error('Not here.')));
  const { config } = readConfig({ strips: [{ name: 'Desk', address: ADDRESS, ...settings }] });
  await start({ ...home, config, use } as never);
  await clock.advance(4000);
  const device = home.registry.find('Desk');
  const opening = strip.frames.splice(0);
  /** Resolves with the frames that the strip got, or with the error. */
  async function set(desired: DesiredState) {
    const result = device.set(desired, { source: 'cli' }).catch((error) => error.message);
    await clock.advance(200);
    return (await result) ?? strip.frames.splice(0);
  }
  /** The same, without LEDnetWF's header. */
  const bodies = async (desired: DesiredState) => (await set(desired)).map((frame: string) => frame.slice(24));
  return { clock, strip, device, opening, set, bodies };
}

const lednetwf = (product: string, firmware?: number) =>
  setUp({ kind: 'lednetwf', name: `LEDnetWF0200${product}112233`, firmware });
const ON = '3b 23 00 00 00 00 00 00 00 32 00 00 90';

describe('LEDnetWF', () => {
  test('numbers its frames, and takes colour as HSV on an addressable strip', async () => {
    const { strip, opening, set, bodies } = await lednetwf('A3', 0x2d);
    expect(opening).toEqual(['00 01 80 00 00 04 05 0a 81 8a 8b 96']);
    expect(await set(GREEN)).toEqual([
      `00 02 80 00 00 0d 0e 0b ${ON}`,
      '00 03 80 00 00 0d 0e 0b 3b a1 3c 64 64 00 00 00 00 00 00 00 e0',
    ]);
    expect(strip.state).toMatchObject({ on: true, rgb: [0, 255, 0] });
    expect(await bodies({ hue: 129 })).toEqual(['3b a1 40 e4 64 00 00 00 00 00 00 00 64']);
    expect(await bodies({ builtInEffect: { name: '1' } })).toEqual(['42 01 32 64 d9']);
    // It has no white LEDs.
    expect(await bodies({ kelvin: 2700 })).toEqual(['3b a1 0e 42 64 00 00 00 00 00 00 00 90']);
    expect(await bodies({ on: false })).toEqual(['3b 24 00 00 00 00 00 00 00 32 00 00 91']);
  });

  test('uses the whites of a ring light and of a bulb', async () => {
    const ring = await lednetwf('1D');
    expect(ring.device.capabilities.whiteTemperature).toEqual({ minKelvin: 2700, maxKelvin: 6500 });
    expect(await ring.bodies({ kelvin: 3726, brightness: 54 })).toEqual([ON, '3b b1 00 00 00 1b 36 00 00 00 00 00 3d']);
    expect(await ring.bodies({ builtInEffect: { name: '113', speed: 0 } })).toEqual(['38 71 01 36']);
    const bulb = await lednetwf('35', 8);
    expect(await bulb.bodies({ kelvin: 2700, brightness: 100 })).toEqual([ON, '31 00 00 00 ff 00 0f 0f 4e']);
    expect(await bulb.bodies(GREEN)).toEqual(['31 00 ff 00 00 00 f0 0f 2f']);
  });

  test.each([
    [9, [ON], '38 25 10 64 d1'],
    [8, ['71 23 0f a3'], '61 25 10 0f a5'],
    [undefined, [ON, '71 23 0f a3'], '61 25 10 0f a5'],
  ])('goes by the firmware (%s) of a plain controller', async (firmware, power, effect) => {
    const { strip, bodies } = await lednetwf('33', firmware);
    expect(await bodies({ ...GREEN, hue: 0 })).toEqual([...power, '31 ff 00 00 00 00 0f 3f']);
    expect(strip.state.on).toBe(true);
    expect(await bodies({ builtInEffect: { name: 'rainbow fade' } })).toEqual([effect]);
  });

  test.each([
    ['811D2361F000FF00000002003043', {}, { on: true, colorMode: 'color', hue: 0, saturation: 100, brightness: 100 }],
    ['811d23610f316432ff640200308d', {}, { on: true, colorMode: 'white', kelvin: 6500, brightness: 49 }],
    ['811d23610f316432ff640200308d', { colorMode: 'white', kelvin: 6500, brightness: 50 }, { on: true }],
    ['811d2425070064320000020030b6', {}, { on: false, colorMode: 'built-in-effect', builtInEffect: { name: '7' } }],
  ] as const)('reads the status %s, bare or wrapped', (payload, known, state) => {
    const strip = { model: modelTitled('LEDnetWF-1D')!, settings: stripSettings.parse({}) };
    const wrapped = Buffer.concat([bytes('04 01 80 00 00 33 34 0c'), Buffer.from(`{"code":0,"payload":"${payload}"}`)]);
    for (const data of [bytes(payload), wrapped]) {
      expect(stateFrom(parseLednetwfStatus(data)!, known, strip)).toEqual(state);
    }
  });

  test('works through real noble, at its larger MTU', async () => {
    const rig = await radioRig();
    const strip = await SimulatedStrip.add(rig.air, { address: ADDRESS, kind: 'lednetwf', firmware: 0x2d });
    expect(await inspect(rig.radio, ADDRESS, rig.scope.signal)).toMatchObject({
      name: 'LEDnetWF0200A3112233',
      manufacturerData: expect.stringMatching(/^005a5605/),
      mtu: 200,
      characteristics: expect.arrayContaining([expect.objectContaining({ service: 'ffff', uuid: 'ff01' })]),
    });
    expect(strip.frames).toEqual([]);
    await rig.startPart(start, { strips: [{ name: 'Desk', address: ADDRESS }] });
    await rig.registry.find('Desk').set(GREEN, { source: 'cli' });
    expect(strip.state).toMatchObject({ on: true, rgb: [0, 255, 0] });
  });
});

describe('an SP110E', () => {
  test('is greeted, has its dimmer set, and is taken out of an effect by a colour', async () => {
    const { strip, opening, set } = await setUp({ kind: 'sp110e' });
    expect(opening).toEqual(['01 b7 e3 d5', '00 00 00 10']);
    expect(await set(GREEN)).toEqual(['00 00 00 aa', '79 00 00 2c', '00 ff 00 1e', 'ff 00 00 2a']);
    const effect = { builtInEffect: { name: '120', speed: 100 }, brightness: 50 };
    expect(await set(effect)).toEqual(['78 00 00 2c', 'ba 00 00 03', '80 00 00 2a']);
    await set(GREEN);
    expect(strip.state).toMatchObject({ effect: undefined, rgb: [0, 255, 0], level: 100 });
    expect(await set({ on: false })).toEqual(['00 00 00 ab']);
  });

  test('has its white LEDs set with each colour, and works without a status', async () => {
    const { set } = await setUp({ kind: 'sp110e', notifies: false }, { white: 'single' });
    expect((await set({ kelvin: 5000, brightness: 100 })).slice(2, 4)).toEqual(['00 00 00 1e', 'ff 00 00 69']);
    expect(await set(GREEN)).toEqual(['00 ff 00 1e', '00 00 00 69']);
  });

  test.each(['', '5a'])('has its status read, after "%s"', (lead) => {
    const status = parseSp110eStatus(bytes(`${lead} 00 79 e8 db 03 02 00 15 00 ff ff 66`))!;
    const strip = { model: modelTitled('SP110E')!, settings: stripSettings.parse({}) };
    expect(stateFrom(status, {}, strip)).toEqual({
      on: false,
      colorMode: 'color',
      hue: 180,
      saturation: 100,
      brightness: 86,
    });
  });
});

test.each(['lednetwf', 'sp110e'] as const)(
  'Home follows the remote control of a %s, and keeps its own colour',
  async (kind) => {
    const { clock, strip, device, set } = await setUp({ kind });
    await set({ hue: 37, saturation: 61, brightness: 23 });
    await clock.advance(60_000);
    expect(device.state).toMatchObject({ on: true, hue: 37, saturation: 61, brightness: 23 });
    strip.state = { ...strip.state, rgb: [0, 0, 255] };
    await clock.advance(20_000);
    expect(device.state).toMatchObject({ hue: 240, brightness: 100 });
  },
);

test('no notification makes a status parser throw', () => {
  const near = fc.uint8Array({ minLength: 9, maxLength: 11 }).map((rest) => Buffer.of(0x81, 0x1d, 0x23, ...rest));
  const property = fc.property(
    fc.oneof(
      near,
      fc.uint8Array().map((data) => Buffer.from(data)),
    ),
    (data) => {
      for (const status of [parseLednetwfStatus(data), parseSp110eStatus(data)]) {
        const strip = { model: modelTitled('LEDnetWF-1D')!, settings: stripSettings.parse({}) };
        const { brightness = 1, kelvin = 2700 } = status ? stateFrom(status, {}, strip) : {};
        expect([brightness >= 1 && brightness <= 100, kelvin >= 2700 && kelvin <= 6500]).toEqual([true, true]);
      }
    },
  );
  fc.assert(property, { seed: 17, numRuns: 500 });
});

test.each(['LEDDMX-00-1A2B', 'LEDDMX-03-1A2B', 'LEDDMX-1A2B3C', 'XROCKER'])(
  '%s gets its frames, none lost',
  async (name) => {
    const { strip, device, set } = await setUp({ kind: 'leddmx', name });
    expect(await set(GREEN)).toEqual([
      '7b ff 04 01 ff ff ff ff bf',
      '7b ff 07 00 ff 00 00 ff bf',
      '7b ff 01 20 64 00 ff ff bf',
    ]);
    expect(await set({ builtInEffect: { name: '210' }, brightness: 50 })).toEqual([
      '7b ff 03 d2 ff ff ff ff bf',
      '7b ff 02 32 ff 00 ff ff bf',
      '7b ff 01 10 32 00 ff ff bf',
    ]);
    expect(strip.state).toMatchObject({ on: true, rgb: [0, 255, 0], effect: 210, level: 50 });
    expect([strip.subscriptions, device.capabilities.animation?.framesPerSecond]).toEqual([0, 10]);
  },
);

test('a lamp that has only white LEDs gets no colour', async () => {
  const { device, set } = await setUp({ kind: 'elk', name: 'ELK-BTCWCTM 2C' });
  expect(Object.keys(device.capabilities).sort()).toEqual(['animation', 'brightness', 'power', 'whiteTemperature']);
  expect(device.capabilities.whiteTemperature).toEqual({ minKelvin: 2700, maxKelvin: 6500 });
  expect(await set({ brightness: 30, kelvin: 2700 })).toEqual([
    '7e 00 04 f0 00 01 ff 00 ef',
    '7e 00 05 02 64 00 00 00 ef',
    '7e 00 01 1e 00 00 00 00 ef',
  ]);
});

describe('a protocol is never guessed', () => {
  test.each<[StripOptions['kind'], string, string]>([
    [
      'led-lamp',
      'HMSoft',
      'is not a strip that Hearth knows, so nothing was sent. If you know its protocol, set "family"',
    ],
    ['led-lamp', 'SP107E', 'unsupported kind (SP107E)'],
    ['led-lamp', 'SP611E', 'unsupported kind (SP611E)'],
    ['leddmx', 'LEDDMX-02-1A2B', 'unsupported kind (LEDDMX-02)'],
    ['lednetwf', 'IOTBT537', 'unsupported kind (IOTBT)'],
    ['lednetwf', 'LEDnetWF020041112233', 'unsupported kind (LEDnetWF, product 41)'],
    ['lednetwf', 'LEDnetWF02033A112233', 'unsupported kind (LEDnetWF, product 33A)'],
    ['lednetwf', 'LEDnetWF0200A2112233', 'It may work with "model" (--model) set to LEDnetWF-A3'],
  ])('a %s called %s is refused, and gets nothing', async (kind, name, message) => {
    const { strip, opening, set } = await setUp({ kind, name });
    const refusal = await set({ on: true });
    expect(refusal).toContain(message);
    expect(refusal).toContain(`"hearth inspect ${ADDRESS}"`);
    expect([...opening, ...strip.frames]).toEqual([]);
  });

  test.each<[StripOptions['kind'], string, object]>([
    ['led-lamp', 'HMSoft', { family: 'LED LAMP' }],
    ['sp110e', 'Stairs', { family: 'SP110E' }],
    ['lednetwf', 'LEDnetWF0200A2112233', { model: 'LEDnetWF-A3' }],
    ['lednetwf', 'LEDnetWF020008\0\0\0\0\0\0', {}],
  ])('a %s called %j is driven with the settings %j', async (kind, name, settings) => {
    const { strip, set } = await setUp({ kind, name }, settings);
    await set({ on: true });
    expect(strip.state.on).toBe(true);
  });
});

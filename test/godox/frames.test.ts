import { describe, expect, test } from '@jest/globals';
import type { DeviceState } from '../../src/devices/state.ts';
import { effectFrame, effectNames } from '../../src/drivers/godox/built-in-effects.ts';
import * as frames from '../../src/drivers/godox/frames.ts';
import { identifyGodox } from '../../src/drivers/godox/identify.ts';
import { capabilitiesOf, lookFrame } from '../../src/drivers/godox/look.ts';
import { MODEL_NAMES, modelOf, radioIdOf } from '../../src/drivers/godox/models.ts';
import { nameFromTemplate } from '../../src/drivers/godox/naming.ts';
import { ReadBack, readRecord } from '../../src/drivers/godox/read-back.ts';
import { deriveNetworkKeys } from '../../src/transports/mesh/codecs/crypto.ts';
import { encodeLowerPdu } from '../../src/transports/mesh/codecs/lower-transport.ts';
import { encodeNetworkPdu } from '../../src/transports/mesh/codecs/network.ts';
import { splitProxyMessage } from '../../src/transports/mesh/codecs/proxy.ts';
import { applicationKey, sealAccess } from '../../src/transports/mesh/codecs/upper-transport.ts';
import { describeWithRecordings, readRecording } from '../support/recordings.ts';
import { hex } from './hex.ts';

const named = (model: string) => modelOf(undefined, { model });
const TL30 = named('TL30');
const ML100R = named('ML100R');
/** A model that is newer than the catalogue is offered every effect. */
const UNLISTED = modelOf(0xfe);

describe('frames', () => {
  test('the CRC is CRC-8/MAXIM', () => {
    expect(frames.crc8(Buffer.from('123456789'))).toBe(0xa1);
  });

  test('power, queries and their acknowledgement', () => {
    expect(frames.powerFrame(true)).toEqual(hex('fe00ffffffffff7f'));
    expect(frames.powerFrame(false)).toEqual(hex('fe01ffffffffff48'));
    expect(Object.values(frames.RECORD).map(frames.queryFrame)).toEqual(
      ['fd01ffffffffa095', 'fd01ffffffffa1cb', 'fd01ffffffffa648'].map(hex),
    );
    expect(frames.replyAckFrame(0xa0)).toEqual(hex('e0a0ffffffffffa7'));
  });

  const effect = (name: string, speed: number): DeviceState => ({
    brightness: 80,
    colorMode: 'built-in-effect',
    builtInEffect: { name, speed },
  });
  const red: DeviceState = { brightness: 100, colorMode: 'rgbw', rgbw: [255, 0, 0, 0] };
  test.each<[string, typeof TL30, DeviceState, string]>([
    ['a white', TL30, { brightness: 50, colorMode: 'white', kelvin: 4500 }, 'f0322d320000009c'],
    ["HomeKit's nearest white", TL30, { brightness: 50, colorMode: 'white', kelvin: 4484 }, 'f0322d320000009c'],
    [
      'purple, whose hue needs two bytes',
      TL30,
      { brightness: 100, colorMode: 'color', hue: 300, saturation: 100 },
      'f1642c016400000b',
    ],
    ['RGBW on an older light', TL30, red, 'f264ff00000000e8'],
    ['RGBW on a newer light', ML100R, red, 'f91264000003e80000000000000000000080'],
    ['an effect on an older light', TL30, effect('Broken Bulb', 100), 'f3500402ffffff53'],
    ['an effect on a newer light', ML100R, effect('Candle', 60), 'f7075000053c9c'],
  ])('%s', (_name, model, state, frame) => {
    expect(lookFrame(model, state).frame).toEqual(hex(frame));
  });

  test('older speeds stay within what each effect has', () => {
    const speedOf = (name: string, speed?: number) => effectFrame(named('TL60'), 50, { name, speed })![3];
    expect([undefined, 0, 50, 100].map((speed) => speedOf('Fire', speed))).toEqual([0, 0, 1, 2]);
    expect([speedOf('Music', 100), speedOf('SOS', 100)]).toEqual([1, 0]);
  });

  test('every newer effect has its selector and parameters', () => {
    const body = (name: string) => effectFrame(UNLISTED, 100, { name })!.subarray(4, -1).toString('hex');
    expect(effectNames(UNLISTED).map((name) => `${name} ${body(name)}`)).toEqual([
      'Flash 003200000032ff32',
      'Lightning 0111000741',
      'Cloudy 02321e',
      'Broken Bulb 03320032ff32',
      'TV 043200',
      'Candle 0532',
      'Fire 0632',
      'Firework 073232',
      'Explosion 083232000032ff32',
      'Welding 09320032ff32',
      'Police Car 0a0000',
      'SOS 0b0032ff32',
      'RGB Cycle 0c3232',
      'Party 0d3232',
      'RGB Fade 0e320001ffffffffffff000032ff32',
      'RGB Flow 0f320001ffffffffffff00',
      'RGB Chase 1032000100ffffffffff00',
      'Music 1100',
      'Pixel Fire 120132',
      'Pixel Candle 130132',
    ]);
  });

  test('a mode that the model lacks falls back to one that it has', () => {
    const colored: DeviceState = { brightness: 50, colorMode: 'color', hue: 10, saturation: 50, kelvin: 9000 };
    expect(lookFrame(named('UL60Bi'), colored)).toEqual({
      frame: frames.whiteFrame(50, 6500),
      assumed: { brightness: 50, kelvin: 6500, colorMode: 'white' },
    });
    expect(lookFrame(named('CL10'), {}).frame).toEqual(frames.colorFrame(100, 0, 0));
    expect(lookFrame(named('UL60'), { brightness: 50 }).frame).toEqual(hex('f032383200000032'));
  });
});

describeWithRecordings("another program's packets", () => {
  test('all match, from the frame to the GATT write', () => {
    const { state, derived, cases } = readRecording('godox/wire-fixtures.json');
    const keys = deriveNetworkKeys(hex(state.netKey));
    const key = applicationKey(hex(state.appKey));
    expect(keys).toMatchObject({ nid: derived.nid, networkId: hex(derived.networkId) });
    expect(cases).toHaveLength(21);
    for (const { command, seq, frame, proxyPdu } of cases) {
      const built = command.type === 'off' ? frames.powerFrame(false) : lookFrame(TL30, command).frame;
      expect(built).toEqual(hex(frame));
      const header = { ...state, seq, control: false };
      const data = sealAccess(key, header, frames.toAccessMessage(built));
      const transport = encodeLowerPdu({ kind: 'whole', hint: key.hint, data });
      const pdu = encodeNetworkPdu(keys, { ...header, transport });
      expect(splitProxyMessage({ type: 0, data: pdu }, 33)).toEqual([hex(proxyPdu)]);
    }
  });
});

describe('models', () => {
  test('each kind has its capabilities', () => {
    expect(capabilitiesOf(modelOf(0x02))).toMatchObject({
      color: true,
      rgbw: true,
      whiteTemperature: { minKelvin: 2700, maxKelvin: 6500 },
    });
    expect(capabilitiesOf(modelOf(0x04)).whiteTemperature).toEqual({ minKelvin: 2500, maxKelvin: 8500 });
    expect(capabilitiesOf(modelOf(0x3f))).toEqual({
      power: true,
      brightness: true,
      whiteTemperature: { minKelvin: 2800, maxKelvin: 6500 },
      builtInEffects: ['Flash', 'Lightning', 'Broken Bulb', 'TV', 'Candle', 'Fire', 'Firework'],
      animation: { framesPerSecond: 10 },
    });
    expect(Object.keys(capabilitiesOf(modelOf(0x0b)))).toEqual(['power', 'brightness', 'builtInEffects', 'animation']);
    expect(Object.keys(capabilitiesOf(modelOf(0x07)))).toEqual([
      'power',
      'brightness',
      'color',
      'builtInEffects',
      'animation',
    ]);
    expect(capabilitiesOf(modelOf(0x09)).builtInEffects).toBeUndefined();
    expect(capabilitiesOf(modelOf(0x2a)).battery).toBe(true);
    expect(effectNames(TL30)).not.toContain('Music');
  });

  test('an override wins over the advertisement', () => {
    expect(modelOf(0x02, { model: 'ML100R', minKelvin: 1800, color: false })).toMatchObject({
      name: 'ML100R',
      kelvin: [1800, 10_000],
      color: false,
      rgbw: undefined,
      effects: { generation: 'newer' },
    });
    expect(() => modelOf(0x02, { minKelvin: 7000 })).toThrow('warmest white (7000 K) must be below');
  });

  test('a model is found however it is spelt', () => {
    expect(['SL200IIIBi', 'sl200iii bi', 'Godox SL-200 III Bi'].map(radioIdOf)).toEqual([0x3f, 0x3f, 0x3f]);
    for (const name of MODEL_NAMES) expect(named(name).name).toBe(name);
    expect(() => radioIdOf('TL31')).toThrow('"TL31" is not a Godox mesh model');
  });

  test('only a mesh node that is called GD_LED is a Godox light', () => {
    const heard = {
      address: 'A4:C1:38:00:00:01',
      rssi: -60,
      connectable: true,
      serviceUuids: ['1827'],
      serviceData: [],
    };
    const godox = { ...heard, name: 'GD_LED' };
    expect(identifyGodox({ ...godox, manufacturerData: hex('1102 00000000 1800 0000') })).toEqual({
      kind: 'godox',
      description: 'Godox TL120',
      provisioned: false,
    });
    expect(identifyGodox({ ...godox, serviceUuids: ['1828'], manufacturerData: hex('1102 00000000 1800') })).toEqual({
      kind: 'godox',
      description: 'Godox light',
      provisioned: true,
    });
    expect([heard, { ...heard, name: 'Other' }, { ...godox, serviceUuids: [] }].map(identifyGodox)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('name templates', () => {
    expect(nameFromTemplate('godox-{shortAddr}', 'A4:C1:38:0A:0B:0C')).toBe('godox-0a0b0c');
    expect(nameFromTemplate('{Model} { shortaddr }', 'A4:C1:38:0A:0B:0C', 'TL60')).toBe('TL60 0a0b0c');
    expect(nameFromTemplate(' ', 'A4:C1:38:0A:0B:0C')).toBe('godox-0a0b0c');
  });
});

describe('read-back', () => {
  const FACTORY = hex('a00a1b32ffff01f9');
  const DIALLED = hex('a04d3800ffff01f0');
  const COMMANDED = hex('a06441320000000c');

  test('a reply counts only for the record that was asked for, and with a sound CRC', () => {
    expect(frames.replyAbout(0xa0, hex('f11102 a04d3800ffff01f0'))).toEqual(DIALLED);
    expect(frames.replyAbout(0xa1, hex('f11102 a04d3800ffff01f0'))).toBeUndefined();
    expect(frames.replyAbout(0xa0, hex('f11102 a04d3800ffff01f1'))).toBeUndefined();
    expect(frames.replyAbout(0xa0, hex('8204 01'))).toBeUndefined();
  });

  test('the factory value is no data, and the Kelvin after a turn of the dial may be stale', () => {
    expect([FACTORY, DIALLED, COMMANDED].map(readRecord)).toEqual([
      {},
      { brightness: 77 },
      { brightness: 100, kelvin: 6500 },
    ]);
    expect(readRecord(hex('a1 32 2c01 64 ff00 00'))).toEqual({ brightness: 50, hue: 300, saturation: 100 });
    expect(readRecord(hex('a6 01 00 00 d5 ffff 00'))).toEqual({ battery: 85 });
  });

  test('only a change that we did not cause is news', () => {
    const readBack = new ReadBack();
    const believed = { brightness: 100, kelvin: 6494 };
    expect(readBack.news(FACTORY, believed)).toEqual({});
    expect(readBack.news(COMMANDED, believed)).toEqual({});
    expect(readBack.news(COMMANDED, { brightness: 20, hue: 120 })).toEqual({});
    expect(readBack.news(DIALLED, believed)).toEqual({ brightness: 77, colorMode: 'white' });
  });
});

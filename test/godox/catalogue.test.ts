import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import type { DeviceState } from '../../src/devices/state.ts';
import { effectNames } from '../../src/drivers/godox/built-in-effects.ts';
import { capabilitiesOf, lookFrame } from '../../src/drivers/godox/look.ts';
import { modelName, modelOf } from '../../src/drivers/godox/models.ts';
import { godoxRig } from './rig.ts';

const effect = (name: string, speed?: number): DeviceState => {
  return { brightness: 80, colorMode: 'built-in-effect', builtInEffect: { name, speed } };
};
const RED: DeviceState = { colorMode: 'rgbw', rgbw: [255, 0, 0, 0] };

test.each<[string, number, DeviceState, string]>([
  ['an SL60IIBi takes the older effect frame', 0x3a, effect('Candle'), 'f3500600'],
  ['its candle has one speed', 0x3a, effect('Candle', 100), 'f3500600'],
  ['its flash has three', 0x3a, effect('Flash', 100), 'f3500102'],
  ['the flash of an SL300IIBi has two', 0x35, effect('Flash', 100), 'f3500101'],
  ['a WL8P has Strong Light', 0x11, effect('Strong Light'), 'f3500e00'],
  ['a DL150Bi is older despite its high id', 0x70, effect('TV'), 'f3500500'],
  ['a TP2R reaches 2000 K', 0x2a, { colorMode: 'white', kelvin: 2000 }, 'f06414'],
  ['a TP2R takes newer effects', 0x2a, effect('Candle'), 'f707500005'],
  ['and the older RGBW frame', 0x2a, RED, 'f264ff000000'],
  ['one SL300R takes the older RGBW frame', 0x5d, RED, 'f264ff000000'],
  ['and the other the newer', 0xa3, RED, 'f91264000003e8'],
  ['an ML100R reaches 10,000 K', 0x8f, { colorMode: 'white', kelvin: 12_000 }, 'f06464'],
])('%s', (_what, id, state, start) => {
  expect(lookFrame(modelOf(id), state).frame.toString('hex').slice(0, start.length)).toBe(start);
});

test('each model offers only what it has', () => {
  expect(effectNames(modelOf(0xd2))).toEqual([
    'Flash',
    'Lightning',
    'Broken Bulb',
    'TV',
    'Explosion',
    'Welding',
    'SOS',
  ]);
  expect(effectNames(modelOf(0x4d)).slice(-3)).toEqual(['Party', 'Pixel Fire', 'Pixel Candle']);
  expect(capabilitiesOf(modelOf(0x89))).not.toHaveProperty('rgbw');
  expect(capabilitiesOf(modelOf(0xd0))).not.toHaveProperty('color');
  expect(capabilitiesOf(modelOf(0xd0)).whiteTemperature).toEqual({ minKelvin: 1800, maxKelvin: 10_000 });
});

test("each range has as many models as in the maker's catalogue", () => {
  const counts: Record<string, number> = {};
  for (let id = 0; id <= 0xff; id++) {
    const range = modelOf(id).kelvin?.join('-') ?? 'none';
    if (modelName(id)) counts[range] = (counts[range] ?? 0) + 1;
  }
  expect(counts).toEqual({
    '1800-10000': 60,
    '2000-10000': 8,
    '2500-10000': 6,
    '2500-8500': 8,
    '2700-6500': 4,
    '2700-8500': 3,
    '2800-10000': 3,
    '2800-6500': 63,
    '3200-5600': 3,
    '5600-5600': 25,
    none: 3,
  });
});

test('a name that two models share leaves the choice to the advertised id', () => {
  expect(modelOf(0xa3, { model: 'SL300R' })).toMatchObject({ kelvin: [1800, 10_000], rgbw: 'f9' });
});

test('a chosen generation decides both frames', () => {
  expect(modelOf(0x8f, { generation: 'older' })).toMatchObject({ rgbw: 'f2', effects: { generation: 'older' } });
});

test("choosing a model's own generation keeps its RGBW frame", () => {
  expect(modelOf(0x2a, { generation: 'newer' }).rgbw).toBe('f2');
});

test('a model with no known mode is only switched', async () => {
  const rig = godoxRig();
  const { device, lamp } = await rig.ready('Pixels', { radioId: 0xcf });
  await rig.set(device, { on: true });
  expect([device.capabilities, lamp.frames]).toEqual([{ power: true }, ['fe 00 ff ff ff ff ff 7f']]);
});

test('a stored light gets its true range, and keeps its id and presets', async () => {
  const rig = godoxRig();
  const { device } = await rig.ready('Key', { radioId: 0x8f, generation: 'newer' });
  const presets = [{ id: 'interview', name: 'Interview' }];
  await rig.restart(() => {
    const file = path.join(rig.folder, 'devices.json');
    const stored = JSON.parse(readFileSync(file, 'utf8'));
    const whiteTemperature = { minKelvin: 2800, maxKelvin: 6500 };
    Object.assign(stored.data[0].descriptor.capabilities, { whiteTemperature, presets });
    writeFileSync(file, JSON.stringify(stored));
  });
  const whiteTemperature = { minKelvin: 1800, maxKelvin: 10_000 };
  expect(rig.registry.find(device.id).capabilities).toMatchObject({ whiteTemperature, presets });
});

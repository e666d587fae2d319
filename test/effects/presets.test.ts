import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { scratchFolder } from '../support/home.ts';
import { DIMMER, effectsHome, HAND, RED, STRIP, STUDIO_LIGHT } from './support.ts';

const PARTY = { name: 'Party', mode: 'rainbow', speed: 0.1 };
const READING = { name: 'Reading Light', kelvin: 3000, brightness: 70 };
const idsOn = ({ device }: any) => device.capabilities.presets?.map(({ id }: any) => id);

describe('showing a preset', () => {
  test.each([
    [
      { kelvin: 3000, brightness: 70 },
      { kelvin: 3000, brightness: 70 },
    ],
    [{ color: 'blue' }, { hue: 240, saturation: 100 }],
    [{ rgbw: '255, 120 0;40' }, { rgbw: [255, 120, 0, 40] }],
    [{ builtInEffect: 'fire', speed: 80 }, { builtInEffect: { name: 'Fire', speed: 80 } }],
  ])('%j is one write', async (keys, look) => {
    const { addLight } = await effectsHome({ presets: [{ name: 'Mine', ...keys }] });
    const { device, writes } = addLight('Key', STUDIO_LIGHT, { on: false });
    await device.set({ preset: 'mine' }, HAND);
    expect(writes).toEqual([{ on: true, preset: 'mine', ...look }]);
    expect(device.state).toMatchObject({ on: true, preset: 'mine', ...look });
  });

  test('one displaces another, and switching it off restores what was there before both', async () => {
    const { addLight, clock, finish } = await effectsHome({ presets: [PARTY, READING] });
    const { device, lit } = addLight('Desk');
    await finish(device.set({ preset: 'party' }, HAND));
    expect(device.state).toMatchObject({ preset: 'party', effect: 'rainbow' });
    await finish(device.set({ preset: 'reading-light' }, HAND));
    expect(device.state).toMatchObject({ preset: 'reading-light', effect: null, kelvin: 3000 });

    await finish(device.set({ preset: null }, HAND));
    await clock.advance(1000);
    expect(device.state).toMatchObject({ ...RED, preset: null });
    expect(lit).toMatchObject(RED);
  });

  test.each(['party', 'reading-light'])('%s survives dimming, but not a colour or off', async (preset) => {
    const { addLight, finish } = await effectsHome({ presets: [PARTY, READING] });
    const { device } = addLight('Desk');
    const after = async (desired: object) => {
      await finish(device.set({ preset }, HAND));
      await finish(device.set(desired, HAND));
      return device.state.preset;
    };
    expect([await after({ brightness: 9 }), await after({ hue: 9 }), await after({ on: false })]).toEqual([
      preset,
      null,
      null,
    ]);
  });

  test("in a scene the preset outranks the light's colour, and off outranks the preset", async () => {
    const { addLight, finish } = await effectsHome({ presets: [PARTY] });
    const { device } = addLight('Desk');
    await finish(device.set({ on: true, hue: 50, brightness: 30, preset: 'party' }, HAND));
    expect(device.state).toEqual({ ...RED, brightness: 30, effect: 'rainbow', preset: 'party' });
    await finish(device.set({ on: false, preset: 'party' }, HAND));
    expect(device.state).toMatchObject({ on: false, effect: null, preset: null });
  });

  test('the switch of a sunrise goes off at its end, and that of a notification never stays on', async () => {
    const presets = [
      { name: 'Wake', mode: 'sunrise', params: ['minutes = 1'] },
      { name: 'Door', mode: 'notification' },
    ];
    const { addLight, clock } = await effectsHome({ presets });
    const { device, frames } = addLight('Desk');
    await device.set({ preset: 'wake' }, HAND);
    await clock.advance(61_000);
    expect(device.state).toMatchObject({ on: true, preset: null });
    await device.set({ preset: 'door' }, HAND);
    expect([device.state.preset, frames.at(-1)?.brightness]).toEqual([null, 0]);
  });

  test('fails, with its switch off, on a light that does not answer', async () => {
    const { addLight, log, finish } = await effectsHome({ presets: [PARTY] });
    const { device, link } = addLight('Desk');
    link.fault = new Error('It did not connect.');
    await expect(finish(device.set({ preset: 'party' }, HAND))).rejects.toThrow('It did not connect.');
    expect(device.expected).toEqual(RED);
    expect(log.lines).toEqual(['warn: Could not set Desk. It did not connect.']);
  });
});

describe('which lights get a preset', () => {
  test('those that can show it, or those that it names, even after a rename', async () => {
    const presets = [
      PARTY,
      { name: 'Wake', mode: 'sunrise' },
      { name: 'Bell', mode: 'notification', devices: ['plug'] },
    ];
    const { addLight, registry } = await effectsHome({ presets });
    const lights = [addLight('Desk'), addLight('Hall', DIMMER, {}), addLight('Plug', {}, {}), addLight('Fan', {}, {})];
    await registry.setPreferences(lights[2].device, { name: 'Lamp' });
    expect(lights.map(idsOn)).toEqual([['party', 'wake'], ['wake'], ['bell'], undefined]);
  });

  test('mistakes in the config are named, and cost the other presets nothing', async () => {
    const presets = [
      { name: 'Typo', mode: 'rainbw' },
      { name: 'Both', kelvin: 2700, color: 'red' },
      { name: 'Empty' },
      { name: 'Where', color: 'red', devices: ['Attic'] },
      PARTY,
      { ...PARTY, name: 'party!' },
    ];
    const { addLight, part } = await effectsHome({ presets });
    expect(idsOn(addLight('Desk'))).toEqual(['party']);
    expect((await part.check!()).map(({ message }) => message)).toEqual([
      'Two presets in config.json have the id "party"; rename the second, or give it an "id".',
      expect.stringMatching(/^Preset "Typo": There is no mode "rainbw"/),
      'Preset "Both": Give only one of a mode or colour, a white, RGBW and a built-in effect.',
      'Preset "Empty": Give the preset a mode, a colour, a white or a brightness.',
      'Preset "Where": No device is called "Attic".',
    ]);
  });

  test('a switch stays through a mistake or a damaged file, and goes with its preset', async () => {
    const first = await effectsHome({ presets: [PARTY, READING] });
    first.addLight('Desk');
    await first.call('effects.savePreset', { preset: { name: 'Flame', effect: { mode: 'candle' } } });
    await first.scope.close();
    for (const file of ['presets.json', 'presets.json.bak']) writeFileSync(path.join(first.folder, file), '{"vers');

    const second = await effectsHome({ presets: [{ ...PARTY, mode: 'rainbw' }, READING] }, first.folder);
    expect(idsOn(second.addLight('Desk'))).toEqual(['party', 'reading-light', 'flame']);
    expect(readdirSync(first.folder).filter((file) => file.includes('damaged'))).toHaveLength(2);
    await second.scope.close();

    const third = await effectsHome({}, first.folder);
    await third.call('effects.savePreset', { preset: { name: 'Flame', effect: { mode: 'candle' } } });
    expect(idsOn(third.addLight('Desk'))).toEqual(['flame']);
  });
});

describe('stored presets', () => {
  test('take effect at once, keep their id through a rename, and survive a restart', async () => {
    const { addLight, call, scope, folder } = await effectsHome();
    const [desk, shelf] = [addLight('Desk'), addLight('Shelf')];
    const draft = { name: ' Café  time ', devices: ['desk'], effect: { mode: 'candle' } };
    const { id } = await call('effects.savePreset', { preset: draft });
    await call('effects.savePreset', { preset: { ...draft, id, name: 'Dinner' } });
    expect([desk.device.capabilities.presets, idsOn(shelf)]).toEqual([
      [{ id: 'café-time', name: 'Dinner' }],
      undefined,
    ]);
    expect((await call('effects.savePreset', { preset: draft })).id).toBe('café-time-2');
    await scope.close();

    const again = await effectsHome({}, folder);
    const { device } = again.addLight('Desk');
    expect(await again.call('effects.playPreset', { preset: 'dinner' })).toMatchObject([
      { state: { effect: 'candle' } },
    ]);
    await again.call('effects.removePreset', { preset: 'Dinner' });
    expect([idsOn({ device }), device.state.preset]).toEqual([['café-time-2'], null]);
  });

  test('saved at the same moment are all kept', async () => {
    const { call } = await effectsHome();
    await Promise.all(
      ['A', 'B', 'C'].map((name) => call('effects.savePreset', { preset: { name, look: { hue: 1 } } })),
    );
    expect(await call('effects.presets')).toHaveLength(3);
  });

  test.each([
    [{ name: 'PARTY', look: { hue: 1 } }, 'There is already a preset called "PARTY"'],
    [{ id: 'party', name: 'X', look: { hue: 1 } }, 'is set in config.json; change it there'],
    [{ name: 'X', look: { hue: 1 }, effect: { mode: 'candle' } }, 'an effect or a look, not both'],
    [{ name: 'X', look: { hue: 1, kelvin: 2700 } }, 'only one kind of colour'],
    [{ name: 'X', effect: { mode: 'strobe', params: { speed: 9 } } }, 'limited to 3 flashes'],
    [{ name: 'X', effect: { mode: 'rainbow' }, devices: ['Hall'] }, 'Hall cannot play rainbow'],
    [{ name: 'X', look: { hue: 1 }, devices: ['Attic'] }, 'No device is called "Attic"'],
    [{ name: '\u001b', look: { hue: 1 } }, 'Give the preset a name'],
  ])('%j is refused', async (preset, message) => {
    const { addLight, call } = await effectsHome({ presets: [PARTY] });
    addLight('Hall', DIMMER, {});
    await expect(call('effects.savePreset', { preset })).rejects.toThrow(message);
    expect(await call('effects.presets')).toHaveLength(1);
  });

  test('that cannot be written are not offered', async () => {
    const { addLight, call, folder } = await effectsHome();
    const desk = addLight('Desk');
    mkdirSync(path.join(folder, 'presets.json.bak'));
    await expect(call('effects.savePreset', { preset: { name: 'X', look: { hue: 1 } } })).rejects.toThrow(
      'Cannot save',
    );
    expect(idsOn(desk)).toBeUndefined();
  });
});

describe('custom modes', () => {
  function withModule(source: string | undefined) {
    const folder = scratchFolder();
    if (source !== undefined) writeFileSync(path.join(folder, 'modes.mjs'), source);
    return effectsHome({ customModes: 'modes.mjs' }, folder);
  }

  test('one that throws while playing is stopped, logged once, and the light restored', async () => {
    const { addLight, call, clock, log } = await withModule(
      `export default { name: 'fuse', create: () => ({ colorAt(ms) { if (ms > 900) throw new Error('Bang.'); return [0, 0, 255]; } }) };`,
    );
    const { device, lit } = addLight('Desk', STRIP);
    expect(await call('effects.sample', { effect: { mode: 'fuse' }, stepMs: 50, count: 1 })).toEqual(['#0000ff']);
    await call('effects.play', { devices: ['Desk'], effect: { mode: 'fuse' } });
    await clock.advance(5000);
    expect([lit, device.state.effect]).toEqual([RED, null]);
    expect(log.lines).toEqual(['error: An effect on Desk was stopped because its mode failed: Bang.']);
  });

  test.each([
    [undefined, 'there is no such file.'],
    ['throw new Error("No.");', 'No.'],
    ['export const modes = [];', 'it has no default export.'],
    ['export default [{ name: "a" }];', '"[0].create" must be a function.'],
  ])('the module %j is reported, and the built-in modes work', async (source, reason) => {
    const { part, call } = await withModule(source);
    const [finding] = await part.check!();
    expect([finding.status, finding.message.split('cannot be used: ')[1]]).toEqual(['problem', reason]);
    expect(await call('effects.modes')).toHaveLength(12);
  });
});

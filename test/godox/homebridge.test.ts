import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import type { Controller } from '../../dev/harness/controller.ts';
import { eventually } from '../../dev/harness/wait.ts';
import type { SetUpStep } from '../../dev/simulators/godox/faults.ts';
import { provisionWithGodoxTl } from '../../dev/simulators/godox/godox-tl.ts';
import type { SimulatedGodoxLight } from '../../dev/simulators/godox/light.ts';
import { GodoxStudio } from '../../dev/simulators/godox/studio.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { scratchFolder } from '../support/home.ts';
import { adaptiveLightingCurve } from './adaptive-lighting.ts';

// One home, through real Homebridge, a HomeKit controller and noble. Each test builds on the one before it.

const QUIRKS = {
  noBeacon: true,
  noFilterStatus: true,
  repeatsReplies: true,
  staleKelvin: true,
  burstyAdvertising: true,
};
const PRESETS = [
  { name: 'Warm', kelvin: 3200, brightness: 30 },
  { name: 'Red', color: 'red' },
  { name: 'Candle', builtInEffect: 'Candle', speed: 100 },
];

let air: VirtualRadio;
let studio: GodoxStudio;
let bridge: Bridge;
let home: Controller;
let key: SimulatedGodoxLight;
let tube: SimulatedGodoxLight;
let logs = '';

beforeAll(async () => {
  air = await VirtualRadio.start();
  studio = new GodoxStudio(air);
  const faults = { ...QUIRKS, losesIncomingSegments: 1, losesOutgoingSegments: 1 };
  key = await studio.add({ address: 'A4:C1:38:00:00:01', faults });
  bridge = await Bridge.start({
    env: air.env,
    config: { godox: { pollSeconds: 1 }, effects: { presets: PRESETS, fadeMs: 0 } },
    homebridgeArgs: ['-D'],
    onOutput: (text) => (logs += text),
  });
  home = await bridge.controller();
});

afterAll(async () => {
  await bridge?.dispose();
  await studio?.stop();
  await air?.stop();
});

async function write(accessory: string, values: Record<string, unknown>, service?: string) {
  const entries = [];
  for (const [name, value] of Object.entries(values)) entries.push([await home.find(accessory, name, service), value]);
  expect(await home.write(Object.fromEntries(entries))).toBe(0);
}

const read = async (accessory: string, name: string, service?: string) =>
  home.read(await home.find(accessory, name, service));
const shows = ({ lamp }: SimulatedGodoxLight, state: Record<string, unknown>) =>
  eventually(() => expect(lamp).toMatchObject(state));

async function startAgain() {
  await bridge.stop('SIGKILL');
  await bridge.start();
  home = await bridge.controller();
}

test('a light with every quirk is found, provisioned step by step, and appears in Home', async () => {
  await eventually(async () => {
    expect(await bridge.control.call('bluetooth.scan', { seconds: 1.5 })).toMatchObject([
      { address: key.address, kind: 'godox', description: 'Godox TL30', provisioned: false },
    ]);
  });
  const { code, stdout, stderr } = await bridge.hearth('provision', 'a4-c1-38-00-00-01', '--name', 'Key');
  expect([code, stdout]).toEqual([0, 'Key (godox-a4c138000001) is ready.\n']);
  expect(stderr.match(/^\[\d\/7\]/gm)).toEqual([1, 2, 3, 4, 5, 6, 7].map((step) => `[${step}/7]`));

  const { services } = await eventually(() => home.accessory('Key'));
  expect(services.find(({ type }) => type === 'Lightbulb')?.characteristics).toMatchObject({
    Brightness: {},
    Hue: {},
    Saturation: {},
    ColorTemperature: { minValue: 154, maxValue: 370 },
  });
  expect(key.lamp.frames).toEqual([]);
});

test('Home sets a white and a colour, which does not jump to white', async () => {
  await write('Key', { On: true, Brightness: 50, ColorTemperature: 222 });
  await shows(key, { on: true, brightness: 50, look: { kelvin: 4500 } });
  await write('Key', { Hue: 300, Saturation: 100, ColorTemperature: 154, Brightness: 100 });
  // An "off" that caught it waiting would take its place.
  await shows(key, { look: { hue: 300 } });
  await write('Key', { On: false });
  await shows(key, { on: false });
  await write('Key', { On: true, ColorTemperature: 154 });
  await eventually(() =>
    expect(key.lamp.frames.slice(-2)).toEqual(['fe 00 ff ff ff ff ff 7f', 'f1 64 2c 01 64 00 00 0b']),
  );
  expect(new Set(key.lamp.frames.filter((frame) => frame.startsWith('f0')))).toEqual(
    new Set(['f0 32 2d 32 00 00 00 9c']),
  );
});

test('Adaptive Lighting sets the white', async () => {
  const curve = adaptiveLightingCurve(
    await home.find('Key', 'ColorTemperature'),
    await home.find('Key', 'Brightness'),
    250,
  );
  await write('Key', { CharacteristicValueTransitionControl: curve });
  await shows(key, { look: { mode: 'white', kelvin: 4000 } });
  expect((await read('Key', 'CharacteristicValueActiveTransitionCount')).value).toBe(1);
});

test('preset switches show a white, a colour and a built-in effect, one at a time', async () => {
  await write('Key', { On: true }, 'Key Warm');
  await shows(key, { brightness: 30, look: { kelvin: 3200 } });
  await write('Key', { On: true }, 'Key Red');
  await shows(key, { look: { hue: 0, saturation: 100 } });
  await write('Key', { On: true }, 'Key Candle');
  await shows(key, { look: { mode: 'effect', effect: 6, parameters: [2] } });
  await eventually(async () => {
    expect([await read('Key', 'On', 'Key Red'), await read('Key', 'On', 'Key Candle')]).toMatchObject([
      { value: 0 },
      { value: 1 },
    ]);
  });
  expect((await read('Key', 'CharacteristicValueActiveTransitionCount')).value).toBe(0);
});

test('the mode engine animates it, until the command line sets a colour', async () => {
  key.lamp.frames.length = 0;
  await bridge.control.call('effects.play', { devices: ['Key'], effect: { mode: 'rainbow' } });
  await eventually(() => expect(new Set(key.lamp.frames).size).toBeGreaterThan(4));
  expect((await bridge.hearth('set', 'key', '--brightness', '100', '--rgbw', '255,0,0,0')).code).toBe(0);
  expect(key.lamp.frames.at(-1)).toBe('f2 64 ff 00 00 00 00 e8');
});

test('a turn of the dial shows in Home', async () => {
  const { queries } = key.lamp;
  await eventually(() => expect(key.lamp.queries).toBeGreaterThan(queries + 3));
  key.lamp.turnDial(77, 4000);
  await eventually(async () => expect((await read('Key', 'Brightness')).value).toBe(77));
});

test('Homebridge is killed while a second light joins; both work after the restart', async () => {
  tube = await studio.add({
    address: 'A4:C1:38:00:00:02',
    radioId: 0x2a,
    generation: 'newer',
    rgbwFrame: 'f2',
    mtu: 69,
  });
  tube.lamp.battery = 64;
  tube.onStep = (step) => step === 'complete' && process.kill(bridge.pid!, 'SIGKILL');
  await expect(bridge.control.call('godox.provision', { address: tube.address, name: 'Tube' })).rejects.toThrow();
  tube.onStep = undefined;
  const { count } = key.lamp;
  await startAgain();

  expect(await bridge.hearth('rebind', 'Tube')).toMatchObject({ code: 0 });
  expect(key.lamp.count).toBe(count);
  await write('Key', { Brightness: 21 });
  await write('Tube', { On: true }, 'Tube Candle');
  await shows(key, { brightness: 21 });
  await shows(tube, { on: true, look: { mode: 'effect', effect: 5, parameters: [100] } });
  await eventually(async () => expect((await read('Tube', 'BatteryLevel')).value).toBe(64));
  expect(air.adapter.linkCount).toBe(1);
});

test('when the proxy is unplugged, the other light carries on', async () => {
  const [proxy, other, name] = key.peripheral.connected ? [key, tube, 'Tube'] : [tube, key, 'Key'];
  proxy.powerOff();
  await write(name, { Brightness: 33 });
  await shows(other, { brightness: 33 });
  proxy.powerOn();
});

test('a link that stays up but is deaf is replaced', async () => {
  const { faults } = tube.peripheral.connected ? tube : key;
  faults.deafLink = true;
  await bridge.control.call('devices.set', { device: 'Tube', state: { brightness: 55 } });
  expect([tube.lamp.brightness, faults.deafLink]).toEqual([55, false]);
});

test('a light that was factory-reset comes back as the same accessory', async () => {
  const { aid } = await home.accessory('Tube');
  tube.factoryReset();
  await eventually(() => bridge.control.call('godox.provision', { address: tube.address }));
  await write('Tube', { Brightness: 44 });
  await shows(tube, { brightness: 44 });
  expect((await home.accessory('Tube')).aid).toBe(aid);
});

test.each<SetUpStep>([
  'invite',
  'start',
  'publicKey',
  'confirmation',
  'random',
  'data',
  'complete',
  'appKeyAdd',
  'composition',
  'bind',
])('a link that drops at %s leaves a light that works, can be rebound, or is as it was', async (step) => {
  const light = await studio.add({ address: `A4:C1:38:00:01:${10 + studio.lights.length}` });
  light.onStep = (reached) => {
    if (reached !== step) return;
    light.onStep = undefined;
    light.powerOff();
    setImmediate(() => light.powerOn());
  };
  const { control } = bridge;
  let device: string | undefined;
  const request = { address: light.address, name: `Cut ${step}` };
  await control.call('godox.provision', request, { onUpdate: (update) => (device = update.device) }).catch(() => {
    if (device !== undefined) return control.call('godox.rebind', { device });
    expect(light.node).toBeUndefined();
    return control.call('godox.provision', request);
  });
  await control.call('devices.set', { device: request.name, state: { on: true } });
  expect([light.onStep, light.lamp.on]).toEqual([undefined, true]);
});

test("godox-tl's light is imported, renamed, switched off and forgotten from the command line", async () => {
  const folder = scratchFolder();
  const old = await studio.add({ address: 'A4:C1:38:00:00:03', faults: { noReadBack: true } });
  provisionWithGodoxTl(folder, { old });
  old.lamp.on = true;
  expect(await bridge.hearth('import', 'godox', folder)).toEqual({
    code: 0,
    stdout: 'Imported old (godox-a4c138000003).\n',
    stderr: '',
  });
  await bridge.hearth('rename', 'old', 'Hair light');
  expect((await bridge.hearth('off', 'hair light')).code).toBe(0);
  await shows(old, { on: false });
  expect((await bridge.hearth('forget', 'Hair light')).stdout).toContain('The light was reset');
  await eventually(() => expect(old.node).toBeUndefined());
  await expect(home.accessory('Hair light')).rejects.toThrow('No accessory');
});

test('the control API describes a light and overrides its model', async () => {
  const view = await bridge.control.call('godox.configure', { device: 'Key', override: { model: 'UL60Bi' } });
  expect(view).toMatchObject({
    status: 'ready',
    meshAddress: 2,
    settings: { model: 'UL60Bi', minKelvin: 2800, color: false },
  });
  await eventually(() => expect(home.find('Key', 'Hue')).rejects.toThrow());
  expect(await bridge.control.call('godox.models', {})).toContain('TL60');
  await expect(bridge.control.call('godox.provision', { address: 'lamp' })).rejects.toThrow(
    'must be a Bluetooth address',
  );
});

test('through all of it no number was reused, no frame invented and no key shown', async () => {
  const file = path.join(bridge.storage, 'hearth/mesh.json');
  const secrets = readFileSync(file, 'utf8').match(/[0-9a-f]{32}/g)!;
  const doctor = (await bridge.hearth('doctor')).stdout;
  const shown = logs + doctor + JSON.stringify(await bridge.control.call('godox.lights', {}));
  expect(doctor).toMatch(/Godox +Network [0-9a-f]{16}: \d+ of 12 lights/);
  expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(logs).not.toMatch(/Unexpected error/);
  expect(studio.reusedSequenceNumbers).toBe(0);
  expect(studio.lights.filter(({ lamp, oversizeWrites }) => lamp.unknownFrames + oversizeWrites > 0)).toEqual([]);
});

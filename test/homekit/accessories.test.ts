import * as hap from '@homebridge/hap-nodejs';
import { expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { PlatformAccessory } from '../../node_modules/homebridge/dist/platformAccessory.js';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { AccessoryCache } from '../../src/homekit/accessory-cache.ts';
import { DeviceAccessories } from '../../src/homekit/device-accessories.ts';
import { checkNames, safeName } from '../../src/homekit/names.ts';
import { STORAGE_RETRY_MS } from '../../src/support/storage.ts';
import { adaptiveLightingCurve } from '../godox/adaptive-lighting.ts';
import { bridgeApi } from '../support/bridge-api.ts';
import { COLOR_LIGHT, testHome } from '../support/home.ts';

const { On, Brightness, Hue, Saturation, ColorTemperature } = hap.Characteristic;
const NO_RESPONSE = -70402;

/** Homebridge's accessories on a HAP bridge in this process, so that the clock can be moved. */
function setUp({ cached = [] as any[], folder = undefined as string | undefined, configured = [] as any[] } = {}) {
  const clock = new ManualClock();
  const home = testHome({ clock, folder, configured });
  const { api, bridge, inner } = bridgeApi(home.folder);
  const cache = new AccessoryCache(api, home.log);
  const restored = cached.map((each) => PlatformAccessory.deserialize(each));
  for (const accessory of restored) cache.restore(accessory);
  bridge.addBridgedAccessories(inner(restored));
  const accessories = new DeviceAccessories({ api, cache, ...home });
  accessories.start();
  const serialise = () => JSON.parse(JSON.stringify(cache.all().map((each) => PlatformAccessory.serialize(each))));
  const characteristic = (type: any) => cache.all()[0]!.services[1]!.getCharacteristic(type) as any;
  /** One request; resolves with its HAP status. */
  const write = (...writes: [any, unknown][]) =>
    Promise.all(writes.map(([type, value]) => characteristic(type).handleSetRequest(value, {}))).then(
      () => 0,
      (status) => status,
    );
  async function add(name: string, descriptor = {}) {
    const added = home.addDevice(name, descriptor);
    await clock.advance(0);
    return added;
  }
  return { ...home, clock, cache, bridge, accessories, serialise, characteristic, write, add };
}

test('a hub that stands in for its bulbs is not in Home', async () => {
  const { add, cache } = setUp();
  await add('Link', { kind: 'hub', capabilities: {} });
  expect(cache.all()).toEqual([]);
});

test("a request's writes reach the driver as one, in either order", async () => {
  const { add, write, clock } = setUp();
  const { writes } = await add('Lamp', COLOR_LIGHT);
  await write([Brightness, 30], [On, true], [Hue, 120], [Saturation, 50]);
  await clock.advance(100);
  await write([On, false], [Brightness, 60]);
  expect(writes).toEqual([{ on: true, brightness: 30, hue: 120, saturation: 50 }, { on: false }]);
});

test('a controller that waits for each answer can still drag, and the last position lands', async () => {
  const { add, write, clock } = setUp();
  const { writes } = await add('Lamp', COLOR_LIGHT);
  for (const level of [10, 20, 30, 40]) expect(await write([On, true], [Brightness, level])).toBe(0);
  await clock.advance(100);
  expect(writes.map(({ brightness }) => brightness)).toEqual([10, 40]);
});

test('a failed write is an error, and a hung one is too, well before HAP gives up', async () => {
  const { add, write, clock, characteristic } = setUp();
  const { behaviour, device } = await add('Plug');
  device.report({ on: false });
  behaviour.apply = () => Promise.reject(new Error('Refused.'));
  expect(await write([On, true])).toBe(NO_RESPONSE);
  expect(await characteristic(On).handleGetRequest()).toBe(false);

  behaviour.apply = () => new Promise(() => undefined);
  const hung = write([On, true]);
  await clock.advance(0);
  await clock.advance(6000);
  expect(await hung).toBe(NO_RESPONSE);
});

test('a slow link gets an early answer, then the true state', async () => {
  const { add, write, clock, characteristic } = setUp();
  const { behaviour, device } = await add('Speaker', { kind: 'speaker', slow: true });
  device.report({ on: false });
  behaviour.apply = () => new Promise((_resolve, reject) => clock.after(10_000, () => reject(new Error('Lost.'))));
  const answer = write([On, true]);
  await clock.advance(0);
  await clock.advance(1500);
  expect([await answer, characteristic(On).value]).toEqual([0, true]);
  await clock.advance(10_000);
  expect(characteristic(On).value).toBe(false);
});

test('an unreachable device reads as No Response until it is back', async () => {
  const { add, characteristic } = setUp();
  const { device } = await add('Plug');
  device.markUnavailable('Gone.');
  await expect(characteristic(On).handleGetRequest()).rejects.toBe(NO_RESPONSE);
  device.markAvailable();
  expect(await characteristic(On).handleGetRequest()).toBe(false);
});

test('a colour survives the temperature that Home writes with it, after it, and at switch-on', async () => {
  const { add, write, clock, characteristic } = setUp();
  const { device } = await add('Lamp', COLOR_LIGHT);
  await write([ColorTemperature, 300], [Hue, 200], [Saturation, 80]);
  await clock.advance(300);
  await write([ColorTemperature, 300]);
  await clock.advance(5000);
  await write([On, false]);
  await clock.advance(5000);
  await write([On, true], [ColorTemperature, 143]);
  await clock.advance(200);
  expect([device.state.colorMode, characteristic(ColorTemperature).value]).toEqual(['color', 143]);

  await write([ColorTemperature, 400]);
  await clock.advance(0);
  expect([device.state.kelvin, characteristic(Hue).value]).toEqual([2500, expect.closeTo(30, -1)]);
});

test('a cached accessory is reused, and loses the services that no longer apply', async () => {
  const first = setUp();
  const { device } = await first.add('Plug', { capabilities: { power: true, energy: true, motion: true } });
  const cached = first.serialise();
  device.describe({ capabilities: { power: true } });
  await first.registry.setPreferences(device, { showAs: 'switch' });
  await first.scope.close();

  const { cache } = setUp({ cached, folder: first.folder });
  expect(cache.all().map(({ UUID, services }) => [UUID, services.map((each) => each.UUID)])).toEqual([
    [
      hap.uuid.generate('homebridge-hearth:test-plug'),
      [hap.Service.AccessoryInformation.UUID, hap.Service.Switch.UUID],
    ],
  ]);
});

test('an accessory whose device is unknown stays, as No Response, until the device is found again', async () => {
  const first = setUp();
  await first.add('Plug');
  const { accessories, write, add, cache } = setUp({ cached: first.serialise() });
  expect([accessories.orphans(), await write([On, true])]).toEqual([[{ id: 'test-plug', name: 'Plug' }], NO_RESPONSE]);
  await add('Plug');
  expect([cache.all().length, await write([On, true])]).toEqual([1, 0]);
});

test('the 150th accessory is one log line, and gets in when another is hidden', async () => {
  const { addDevice, add, bridge, log, registry, clock } = setUp();
  for (let number = 1; number <= 150; number++) addDevice(`Plug ${number}`);
  await add('Plug 151');
  await add('Plug 152');
  expect([bridge.bridgedAccessories.length, log.lines]).toEqual([149, [expect.stringContaining('child bridges')]]);
  await registry.setPreferences(registry.find('Plug 1'), { hide: true });
  await clock.advance(0);
  expect(bridge.bridgedAccessories.at(-1)?.displayName).toBe('Plug 150');
});

test.each([
  ['Lamp (desk)', 'Lamp desk'],
  ['Küche_2', 'Küche 2'],
  ['Zoë’s  R&D 💡', "Zoë's R and D"],
  ['ห้องนอน', 'ห้องนอน'],
  ['রান্নাঘর', 'রান্নাঘর'],
  ['Lamp 1️⃣ ❤️', 'Lamp 1'],
  ['X', 'Device X'],
  ['💡', 'Device'],
])('%j is shown as %j', (name, safe) => expect(safeName(name)).toBe(safe));

test('the doctor names what Home cannot tell apart', () => {
  expect(checkNames(['灯', 'Lamp 2', 'Lamp #2', 'Lamp (desk)']).map(({ message }) => message)).toEqual([
    'Home shows "灯" as "Device 灯".',
    'Home shows "Lamp #2" as "Lamp 2", as it does "Lamp 2".',
  ]);
});

test('any name becomes one that Home accepts', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 200 }), (name) => {
      expect(safeName(name)).toMatch(/^[\p{L}\p{N}][\p{L}\p{M}\p{N} ']{0,62}[\p{L}\p{M}\p{N}]$/u);
    }),
    { seed: 1 },
  );
});

test("a rule's colour ends Adaptive Lighting, but not while HAP could not save that", async () => {
  const { add, cache, characteristic, clock } = setUp();
  const { device } = await add('Lamp', COLOR_LIGHT);
  const { CharacteristicValueTransitionControl, CharacteristicValueActiveTransitionCount } = hap.Characteristic;
  [characteristic(ColorTemperature).iid, characteristic(Brightness).iid] = [11, 12];
  const curve = adaptiveLightingCurve('2.11', '2.12', 250);
  await characteristic(CharacteristicValueTransitionControl).handleSetRequest(curve, {});
  const activeAfter = async (hue: number) => {
    await clock.advance(100);
    await device.set({ hue, saturation: 100 }, { source: 'rule' });
    return characteristic(CharacteristicValueActiveTransitionCount).value;
  };
  const obstacle = jest.spyOn(cache, 'obstacle').mockReturnValue('The disk is read-only.');
  expect(await activeAfter(120)).toBe(1);
  obstacle.mockRestore();
  expect(await activeAfter(240)).toBe(0);
});

test.each([
  ['a rule', { source: 'rule' }, {}],
  ['a preset in Home', { source: 'homekit' }, { preset: 'Warm' }],
] as const)(
  'Adaptive Lighting does not overtake the white of %s on its way to a slow light',
  async (_by, cause, more) => {
    const { add, characteristic, clock } = setUp();
    const capabilities = { ...COLOR_LIGHT.capabilities, presets: [{ id: 'Warm', name: 'Warm' }] };
    const { device, behaviour, writes } = await add('Lamp', { ...COLOR_LIGHT, capabilities });
    device.report({ on: true, brightness: 100 });
    [characteristic(ColorTemperature).iid, characteristic(Brightness).iid] = [11, 12];
    const curve = adaptiveLightingCurve('2.11', '2.12', 250);
    await characteristic(hap.Characteristic.CharacteristicValueTransitionControl).handleSetRequest(curve, {});
    await clock.advance(1000);
    behaviour.apply = () => new Promise<void>((resolve) => clock.after(500, resolve));
    const setting = device.set({ brightness: 30, kelvin: 3200, ...more }, cause);
    await clock.advance(100);
    // Any event shows Home the new brightness, which HAP answers with a white.
    device.report({ battery: 50 });
    await clock.advance(2000);
    await setting;
    expect([writes.at(-1)?.kelvin, device.state.kelvin]).toEqual([3200, 3200]);
    expect(characteristic(hap.Characteristic.CharacteristicValueActiveTransitionCount).value).toBe(0);
  },
);

test('a daily white scene makes a light white again that was switched off in red', async () => {
  const { add, write, clock } = setUp();
  const { writes, device } = await add('Lamp', COLOR_LIGHT);
  const scene: [any, unknown][] = [
    [On, true],
    [Brightness, 80],
    [ColorTemperature, 370],
  ];
  const red: [any, unknown][] = [
    [Hue, 0],
    [Saturation, 100],
  ];
  const off: [any, unknown][] = [[On, false]];
  for (const request of [scene, red, off, scene]) {
    await write(...request);
    await clock.advance(3_600_000);
  }
  expect([writes.at(-1), device.state.colorMode]).toEqual([{ on: true, brightness: 80, kelvin: 2703 }, 'white']);
});

test.each([
  { mired: 370, after: 'colour', colorMode: 'color' },
  { mired: 143, after: 'colour', colorMode: 'color' },
  { mired: 250, after: 'colour', colorMode: 'white' },
  { mired: 370, after: 'switch-on', colorMode: 'white' },
  { mired: 143, after: 'switch-on', colorMode: 'color' },
])('$mired mired, a second after a $after, leaves $colorMode', async ({ mired, after, colorMode }) => {
  const { add, write, clock } = setUp();
  const { device } = await add('Lamp', COLOR_LIGHT);
  device.report({ on: false, kelvin: 2703, hue: 0, saturation: 100, colorMode: 'color' });
  await write(after === 'colour' ? [Hue, 120] : [On, true]);
  await clock.advance(1000);
  await write([ColorTemperature, mired]);
  expect(device.state.colorMode).toBe(colorMode);
});

test('every characteristic of a light answers again once its device has been found', async () => {
  const first = setUp();
  await first.add('Lamp', COLOR_LIGHT);
  const { add, cache, characteristic } = setUp({ cached: first.serialise() });
  [characteristic(ColorTemperature).iid, characteristic(Brightness).iid] = [11, 12];
  const failing = async () => {
    const { characteristics } = cache.all()[0]!.services[1]!;
    const reads = characteristics.map((each) =>
      each.handleGetRequest().then(
        () => [],
        () => [each.displayName],
      ),
    );
    return (await Promise.all(reads)).flat();
  };
  expect(await failing()).toHaveLength(8);
  await add('Lamp', COLOR_LIGHT);
  expect(await failing()).toEqual([]);
});

test('nothing is pushed over a write in progress, and what the device made of it follows', async () => {
  const { add, write, clock, characteristic } = setUp();
  const { device, behaviour } = await add('Lamp', COLOR_LIGHT);
  device.report({ on: true, brightness: 10 });
  const pushed: unknown[] = [];
  characteristic(Brightness).on('change', ({ reason, newValue }: any) => reason === 'update' && pushed.push(newValue));
  behaviour.apply = () => new Promise((resolve) => clock.after(1000, () => resolve({ brightness: 78 })));
  const answer = write([Brightness, 80]);
  device.report({ brightness: 20 });
  await clock.advance(0);
  device.report({ brightness: 50 });
  expect(pushed).toEqual([]);
  await clock.advance(1000);
  expect(await answer).toBe(0);
  await clock.advance(0);
  expect(pushed).toEqual([78]);
});

test('a devices entry leaves the switch of a rule of the same name alone', async () => {
  const { add, cache } = setUp({ configured: [{ id: 'Porch', showAs: 'light', name: 'Front' }] });
  await add('Porch');
  await add('Porch', { id: 'rules-rule-1', kind: 'switch', virtual: true });
  expect(cache.all().map(({ displayName, services }) => [displayName, services[1]!.UUID])).toEqual([
    ['Front', hap.Service.Lightbulb.UUID],
    ['Porch', hap.Service.Switch.UUID],
  ]);
});

test('Identify blinks a plug, and never a relay', async () => {
  const { add, cache, clock } = setUp();
  const [plug, relay] = [await add('Plug'), await add('Gate', { kind: 'relay' })];
  for (const { device } of [plug, relay]) device.report({ on: false });
  for (const accessory of cache.all()) accessory.emit('identify');
  await clock.advance(30_000);
  expect([plug.writes[0], plug.writes.at(-1), relay.writes]).toEqual([{ on: true }, { on: false }, []]);
});

test('an orphan can be removed, and a new device waits for a disk that HAP can write to', async () => {
  const first = setUp();
  await first.add('Old');
  const { accessories, add, cache, clock, log } = setUp({ cached: first.serialise() });
  const names = () => cache.all().map(({ displayName }) => displayName);
  const obstacle = jest.spyOn(cache, 'obstacle').mockReturnValue('The disk is read-only.');
  expect(() => accessories.removeOrphan('test-old')).toThrow('read-only');
  await add('New');
  await clock.advance(3 * STORAGE_RETRY_MS);
  expect([names(), log.lines]).toEqual([['Old'], [expect.stringContaining('stay out of Home')]]);
  obstacle.mockRestore();
  await clock.advance(STORAGE_RETRY_MS);
  accessories.removeOrphan('test-old');
  expect(names()).toEqual(['New']);
});

test('a light with more presets than HAP has services for still works', async () => {
  const { add, write, log } = setUp();
  const presets = Array.from({ length: 110 }, (_, index) => ({ id: `p${index}`, name: `Preset ${index}` }));
  await add('Lamp', { kind: 'light', capabilities: { power: true, brightness: true, presets } });
  expect(log.lines).toEqual([expect.stringContaining('Part of Lamp is missing from Home')]);
  expect(await write([Brightness, 30])).toBe(0);
});

test('sensors show their readings, and an unknown battery raises no alarm', async () => {
  const { add, cache } = setUp();
  const { device } = await add('Hall', {
    kind: 'sensor',
    capabilities: { motion: true, contact: true, battery: true },
  });
  const { MotionDetected, ContactSensorState, BatteryLevel, StatusLowBattery } = hap.Characteristic;
  const all = cache.all()[0]!.services.flatMap(({ characteristics }) => characteristics);
  const values = () =>
    [MotionDetected, ContactSensorState, BatteryLevel, StatusLowBattery].map(
      ({ UUID }) => all.find((each) => each.UUID === UUID)!.value,
    );
  expect(values()).toEqual([false, 0, 100, 0]);
  device.report({ motion: true, contactOpen: true, battery: 20 });
  expect(values()).toEqual([true, 1, 20, 1]);
});

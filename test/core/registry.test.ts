import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { testHome } from '../support/home.ts';

test('a known device is there after a restart, with its name, state and memory, and nothing is sent', async () => {
  const first = testHome();
  const { device } = first.addDevice('Plug');
  await first.registry.setPreferences(device, { name: 'Kettle' });
  first.registry.remember(device.id, { port: 49153 });
  first.registry.tally(device.id, 12);
  device.report({ on: true, motion: true });
  await first.scope.close();

  const { registry, addDevice } = testHome({ folder: first.folder });
  const known = registry.find('kettle');
  expect([known.state, known.availability]).toEqual([{ on: true }, { status: 'starting' }]);
  expect([registry.memoryOf(known.id), registry.tallyOf(known.id)]).toEqual([{ port: 49153 }, 12]);
  expect(addDevice('Plug')).toMatchObject({ device: known, writes: [] });
});

test('a restart writes nothing, in whatever order a driver lists the capabilities', async () => {
  const descriptor = { capabilities: { battery: true, modes: ['low'], power: true } as any };
  const first = testHome();
  first.addDevice('Fan', descriptor);
  await first.registry.save();
  await first.scope.close();
  const stamp = () => statSync(path.join(first.folder, 'devices.json'), { bigint: true }).ctimeNs;
  const before = stamp();

  const { registry, addDevice } = testHome({ folder: first.folder });
  const { device } = addDevice('Fan', descriptor);
  await registry.save();
  expect(stamp()).toBe(before);
  device.describe({ name: 'Fin' });
  await registry.save();
  expect(testHome({ folder: first.folder }).registry.find('Fin').id).toBe(device.id);
});

test('a write made before the driver has started waits for it', async () => {
  const first = testHome();
  first.addDevice('Plug');
  await first.scope.close();
  const { registry, addDevice } = testHome({ folder: first.folder });
  const written = registry.find('Plug').set({ on: true }, { source: 'homekit' });
  const { writes } = addDevice('Plug');
  await written;
  expect(writes).toEqual([{ on: true }]);
});

test("a device that its driver stores keeps the user's name for it", async () => {
  const first = testHome();
  await first.registry.setPreferences(first.addDevice('Relay', { selfManaged: true }).device, { name: 'Gate' });
  await first.scope.close();
  const { registry, addDevice } = testHome({ folder: first.folder });
  expect(registry.all()).toEqual([]);
  expect(addDevice('Relay', { selfManaged: true }).device.name).toBe('Gate');
});

test('config.json wins, by id, serial number or name, and says so', async () => {
  const { registry, addDevice } = testHome({
    configured: [
      { id: 'TEST-A', name: 'By id' },
      { id: '221b', name: 'By serial' },
      { id: 'c', hide: true },
    ],
  });
  const [a, b, c] = [addDevice('A'), addDevice('B', { info: { serial: '221B' } }), addDevice('C')];
  expect([a.device.name, b.device.name, c.device.preferences]).toEqual(['By id', 'By serial', { hide: true }]);
  await expect(registry.setPreferences(a.device, { name: 'Other' })).rejects.toThrow('is set in config.json');
});

test('names are found as people type them, and an ambiguous one is refused', () => {
  const { registry, addDevice } = testHome();
  const { device } = addDevice("Zoë's Lamp");
  expect(registry.find(' ZOE\u0308’S  lamp ')).toBe(device);
  addDevice("Zoë's Lamp", { id: 'test-other' });
  expect(() => registry.find("Zoë's Lamp")).toThrow("use an id: test-zoë's-lamp, test-other.");
});

test('a rename that cannot be saved is refused and undone', async () => {
  const { registry, addDevice, folder } = testHome();
  const { device } = addDevice('Plug');
  const obstacle = path.join(folder, 'devices.json.bak.tmp');
  mkdirSync(obstacle);
  await expect(registry.setPreferences(device, { name: 'Kettle' })).rejects.toThrow('Cannot save');
  expect(device.name).toBe('Plug');
  rmSync(obstacle, { recursive: true });
});

test('forgetting removes it for good, and a waiting write is told', async () => {
  const first = testHome();
  const { device } = first.addDevice('Plug');
  await device.set({ on: true }, { source: 'cli' });
  const waiting = device.set({ on: false }, { source: 'cli' }).catch((error) => error.code);
  first.registry.remove(device);
  expect(await waiting).toBe('stopped');
  await first.scope.close();
  expect(testHome({ folder: first.folder }).registry.all()).toEqual([]);
});

test('meters spare the disk, a light that cannot be read back is saved promptly, and idle means no timer', async () => {
  const clock = new ManualClock();
  const { addDevice, folder, registry } = testHome({ clock });
  const meter = addDevice('Meter').device;
  const strip = addDevice('Strip', { writeOnly: true }).device;
  meter.report({ watts: 5 });
  await clock.advance(60_000);
  await registry.save();
  expect(readdirSync(folder).sort()).toEqual(['devices.json', 'devices.json.bak']);

  await strip.set({ on: true }, { source: 'homekit' });
  await clock.advance(1000);
  await eventually(() => expect(statSync(path.join(folder, 'states.json')).mode & 0o777).toBe(0o600));
  expect(clock.pendingTimers).toBe(0);
});

test('a garage door that another plugin had as a switch stays a door', () => {
  const { addDevice, registry } = testHome();
  const { device } = addDevice('Garage', { kind: 'garage', capabilities: { door: true } });
  registry.inherit({
    descriptor: { ...device.descriptor, kind: 'relay', capabilities: { power: true } },
    preferences: {},
  });
  expect([device.kind, device.capabilities]).toEqual(['garage', { door: true }]);
});

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { installOriginal } from './original.ts';
import { createRig, type Rig } from './rig.ts';

// These tests build on each other, since each start of Homebridge takes a while.
let rig: Rig;
beforeAll(async () => {
  rig = await createRig();
  await rig.start();
});
afterAll(() => rig.dispose());

const cacheFile = () => path.join(rig.bridge.storage, 'accessories/cachedAccessories');
const ownFile = () => path.join(rig.bridge.storage, 'hearth/mqtt-accessories.json');
const everything = async () => ({
  flow: await rig.flow.request('get', { name: '*_props' }),
  home: (await (await rig.bridge.controller()).accessories()).toSorted((a, b) => a.aid - b.aid),
});

test('what was acknowledged survives a power cut', async () => {
  const CurrentTemperature = { minValue: -20, maxValue: 60 };
  await rig.must('add', { name: 'probe', service: 'TemperatureSensor', CurrentTemperature, firmwarerevision: '1.1.0' });
  for (const name of ['gone soon', 'plug']) await rig.must('add', { name, service: 'Outlet' });
  await rig.must('add/service', { name: 'probe', service_name: 'cell', service: 'BatteryService' });
  await rig.must('add/service', { name: 'probe', service_name: 'damp', service: 'HumiditySensor' });
  await rig.must('remove/service', { name: 'probe', service_name: 'damp' });
  await rig.must('add', { name: 'nameless', service_name: '', service: 'Switch' });
  rig.flow.send('set', { name: 'nameless', service_name: '', characteristic: 'On', value: false });
  const before = await everything();
  await rig.start();

  expect(await everything()).toEqual(before);
  expect(before.flow.nameless).toMatchObject({ services: { '': 'Switch' }, characteristics: { '': { On: false } } });
  expect(before.flow.probe).toMatchObject({ services: { probe: 'TemperatureSensor', cell: 'BatteryService' } });
  const home = await rig.bridge.controller();
  const identify = await home.find('probe', 'Identify');
  await rig.flow.drain();
  await home.write({ [identify]: true });
  expect(await rig.flow.drain()).toMatchObject([
    { topic: 'homebridge/from/identify', payload: { firmwarerevision: '1.1.0' } },
  ]);
  await rig.must('remove', { name: 'nameless' });
});

test('requests that change no structure do not write to the disk', async () => {
  const written = () => [cacheFile(), ownFile()].map((file) => statSync(file).mtimeMs);
  const before = written();
  rig.flow.send('set', { name: 'plug', characteristic: 'On', value: true });
  await rig.must('set/information', { name: 'probe', firmwarerevision: '1.1.0' });
  await rig.flow.request('add', { name: 'plug', service: 'Outlet' });
  expect(written()).toEqual(before);
});

test('values survive a restart by our own file alone, and reachability does not', async () => {
  const oldCache = readFileSync(cacheFile());
  rig.flow.send('set', { name: 'probe', characteristic: 'CurrentTemperature', value: -7.26 });
  await rig.must('set/reachability', { name: 'probe', reachable: false });
  await rig.bridge.stop('SIGTERM');
  writeFileSync(cacheFile(), oldCache);
  await rig.start();

  expect(await rig.flow.request('get')).toMatchObject({
    probe: { characteristics: { probe: { CurrentTemperature: -7.3 } } },
    plug: { characteristics: { plug: { On: true } } },
  });
  const home = await rig.bridge.controller();
  expect(await home.read(await home.find('probe', 'CurrentTemperature'))).toEqual({ status: 0, value: -7.3 });
});

test("a power cut that tears Homebridge's cache loses nothing and brings nothing back", async () => {
  await rig.must('remove', { name: 'gone soon' });
  await rig.must('add', { name: 'newcomer', service: 'Fan' });
  await rig.must('add/service', { name: 'plug', service_name: 'usb', service: 'Switch' });
  const before = await everything();
  await rig.bridge.stop('SIGKILL');
  truncateSync(cacheFile(), 100);
  await rig.start();

  expect(rig.bridge.log).toContain('cache backup');
  expect(await everything()).toEqual(before);
});

test("a damaged file of our own is set aside, and written again from Homebridge's cache", async () => {
  const before = await everything();
  await rig.bridge.stop('SIGKILL');
  for (const file of [ownFile(), `${ownFile()}.bak`]) writeFileSync(file, '{"version":');
  await rig.start();

  expect(await everything()).toEqual(before);
  expect(readdirSync(path.dirname(ownFile())).filter((name) => name.includes('.damaged-'))).toHaveLength(2);
  expect(JSON.parse(readFileSync(ownFile(), 'utf8')).data.accessories).toHaveLength(3);
});

test('an accessory and a value that our own file could not take are kept from the cache', async () => {
  const obstacle = `${ownFile()}.bak.tmp`;
  mkdirSync(obstacle);
  rig.flow.send('set', { name: 'probe', characteristic: 'CurrentTemperature', value: 12 });
  await rig.must('add', { name: 'unsaved', service: 'Switch' });
  await eventually(() => expect(rig.bridge.log).toMatch(/Cannot save .*mqtt-accessories/));
  await rig.bridge.stop('SIGKILL');
  rmSync(obstacle, { recursive: true });
  // For the next test, which needs a start of its own otherwise.
  rig.flow.send('set', { name: 'unsaved', characteristic: 'On', value: true }, { retain: true });
  await rig.start();
  expect(await rig.flow.request('get')).toMatchObject({
    unsaved: {},
    probe: { characteristics: { probe: { CurrentTemperature: 12 } } },
  });
});

test('a retained value sets the state at a start, but is no event for rules', async () => {
  await eventually(async () =>
    expect(await rig.bridge.control.call('devices.list', {})).toContainEqual(
      expect.objectContaining({ name: 'unsaved', state: { on: true } }),
    ),
  );
  expect((await rig.bridge.control.call('activity.list', {})).filter(({ changes }) => changes)).toEqual([]);
});

test('on a bridge that others share, the 150th accessory is refused and is nowhere afterwards', async () => {
  installOriginal(rig.bridge);
  rig.bridge.options.otherPlatforms = [{ platform: 'mqtt', topic_prefix: 'other' }];
  await rig.start();
  const names = Array.from({ length: 150 }, (_, index) => `plug ${index}`);
  const replies = await Promise.all(names.map((name) => rig.flow.request('add', { name, service: 'Outlet' })));
  const added = names.filter((_name, index) => replies[index]!.ack);

  // Four of ours and three of the other plugin's were there before.
  expect(added).toEqual(names.slice(0, 142));
  for (const { message } of replies.slice(142)) expect(message).toMatch(/the bridge has 149 accessories/);
  expect(Object.keys(await rig.flow.request('get'))).toHaveLength(146);
  expect(JSON.parse(readFileSync(cacheFile(), 'utf8'))).toHaveLength(149);
  expect(readFileSync(ownFile(), 'utf8')).not.toContain('plug 142');
  expect(await rig.bridge.control.call('devices.list', {})).not.toContainEqual(
    expect.objectContaining({ name: 'plug 142' }),
  );

  await rig.must('remove', { name: 'plug 0' });
  await rig.must('add', { name: 'plug 142', service: 'Outlet' });
});

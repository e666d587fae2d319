import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import * as z from 'zod';
import { systemClock } from '../../src/support/clock.ts';
import { Storage } from '../../src/support/storage.ts';
import { checkStorage } from '../../src/host/doctor.ts';
import { COLOR_LIGHT, testHome, recordingLog, scratchFolder } from '../support/home.ts';

const format = { name: 'notes', schema: z.array(z.string()) };

function setUp() {
  const log = recordingLog();
  const storage = new Storage(scratchFolder(), systemClock, log);
  return { log, storage, file: storage.file(format) };
}

test('overlapping saves end on the newest, and an unchanged one writes nothing', async () => {
  const { storage, file } = setUp();
  expect(file.load()).toEqual({ source: 'none' });
  await Promise.all(['a', 'b', 'c'].map((note) => file.save([note])));
  const { ino } = statSync(file.path);
  await file.save(['c']);
  expect(statSync(file.path).ino).toBe(ino);
  expect(storage.file(format).load()).toEqual({ source: 'file', data: ['c'] });
});

test.each(['', '{"version":1,"data":["secre', '\0\0\0\0', '{"version":1,"data":[7]}', '[]'])(
  'the damaged file %j is set aside, and its copy loses nothing',
  async (damage) => {
    const { storage, file, log } = setUp();
    await file.save(['kept']);
    writeFileSync(file.path, damage);
    expect(storage.file(format).load()).toEqual({ source: 'copy', data: ['kept'] });
    const aside = readdirSync(storage.folder).find((name) => name.includes('.damaged-'));
    expect(readFileSync(`${storage.folder}/${aside}`, 'utf8')).toBe(damage);
    expect(log.lines[0]).toContain(`set aside as ${aside}`);
    expect(log.lines.join()).not.toContain('secre');
  },
);

test('with no good copy the data counts as lost, not as empty, at later starts too', () => {
  const { storage, file } = setUp();
  writeFileSync(file.path, '{');
  expect(file.load()).toEqual({ source: 'lost' });
  expect([storage.has('notes'), storage.file(format).load()]).toEqual([true, { source: 'lost' }]);
});

test('a file from a newer release is neither read nor overwritten', async () => {
  const { file } = setUp();
  writeFileSync(file.path, '{"version":2,"data":{}}');
  expect(() => file.load()).toThrow('written by a newer Hearth');
  await expect(file.save([])).rejects.toThrow('written by a newer Hearth');
  expect(readFileSync(file.path, 'utf8')).toBe('{"version":2,"data":{}}');
});

test('an older file is migrated one version at a time', () => {
  const { storage, file } = setUp();
  writeFileSync(file.path, '{"version":2,"data":"a,b"}');
  const migrations = [() => 'from version 1', (text: any) => text.split(','), (list: any) => list.toReversed()];
  expect(storage.file({ ...format, migrations }).load().data).toEqual(['b', 'a']);
});

test.each([
  ['UTF-8 with a mark', (text: string) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 with no mark', (text: string) => Buffer.from(text, 'utf16le')],
  ['big-endian UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['Windows-1252', (text: string) => Buffer.from(text.replace('€', '\x80'), 'latin1')],
])('a file that an editor saved as %s still opens', (_name, encode) => {
  const { file } = setUp();
  writeFileSync(file.path, encode('{"version":1,"data":["Küche €"]}'));
  expect(file.load().data).toEqual(['Küche €']);
});

test('data that could not be read back is refused, and the file and its copy stay', async () => {
  const { storage } = setUp();
  const file = storage.file({ name: 'levels', schema: z.array(z.number()), setsRecordsAside: 'on-load' });
  await file.save([1]);
  await expect(file.save([2, NaN])).rejects.toThrow('the value at "1" could not be read back');
  for (const name of [file.path, `${file.path}.bak`]) expect(JSON.parse(readFileSync(name, 'utf8')).data).toEqual([1]);
});

test('a bad record gives way to a whole copy, and without one is set aside by itself, once', async () => {
  const { storage } = setUp();
  const lists = z.object({ a: z.array(z.string()), b: z.array(z.string()) });
  const open = () => storage.file({ name: 'lists', schema: lists, setsRecordsAside: 'on-load' });
  const { path } = open();
  const damaged = JSON.stringify({ version: 1, data: { a: [1, 'x', 2, 'y'], b: ['z', 3] } });
  await open().save({ a: ['whole'], b: [] });
  writeFileSync(path, damaged);
  expect(open().load()).toEqual({ source: 'copy', data: { a: ['whole'], b: [] } });

  for (const name of [path, `${path}.bak`]) writeFileSync(name, damaged);
  for (let start = 0; start < 2; start++) expect(open().load().data).toEqual({ a: ['x', 'y'], b: ['z'] });
  const asides = readdirSync(storage.folder).filter((name) => name.includes('records'));
  expect(asides.map((name) => JSON.parse(readFileSync(`${storage.folder}/${name}`, 'utf8')).data)).toEqual([
    [
      { fault: 'a.0', record: 1 },
      { fault: 'a.2', record: 2 },
      { fault: 'b.1', record: 3 },
    ],
  ]);
});

test('a bad entry of the device list or the states costs no other, and doctor tells of it', async () => {
  const first = testHome();
  for (const name of ['Lamp', 'Fan']) first.addDevice(name).device.report({ on: true });
  await first.scope.close();
  for (const name of ['devices.json', 'devices.json.bak', 'states.json', 'states.json.bak']) {
    const content = JSON.parse(readFileSync(`${first.folder}/${name}`, 'utf8'));
    Object.assign(content.data[0], { preferences: { name: 7 }, state: 'on' });
    writeFileSync(`${first.folder}/${name}`, JSON.stringify(content));
  }
  const second = testHome({ folder: first.folder });
  expect(second.registry.list().map(({ name, state }) => [name, state.on])).toEqual([['Fan', true]]);
  await second.scope.close();
  expect(testHome({ folder: first.folder }).log.lines).toEqual([]);
  expect((await checkStorage(first.folder)).map(({ message }) => message)).toEqual([
    expect.stringMatching(/^Bad records were set aside as .*devices\.json/),
    expect.stringMatching(/^Bad records were set aside as .*states\.json/),
  ]);
});

test("a driver's bad description blocks no save, and costs a known device nothing", async () => {
  const { addDevice, registry, scope, folder, log } = testHome();
  const bad = { capabilities: { whiteTemperature: { minKelvin: NaN, maxKelvin: 7000 } } };
  const { device } = addDevice('Lamp', COLOR_LIGHT);
  await registry.save();
  addDevice('Lamp', bad);
  addDevice('Odd', bad);
  registry.remember(addDevice('Fan').device.id, { count: 1n });
  await registry.setPreferences(device, { name: 'Desk' });
  await scope.close();
  expect(log.lines.filter((line) => line.startsWith('error'))).toEqual([
    expect.stringContaining('described it wrongly'),
    expect.stringContaining('devices.json.damaged-records-unsaved'),
  ]);
  const after = testHome({ folder }).registry;
  expect(after.list().map(({ name }) => name)).toEqual(['Desk', 'Fan']);
  expect(after.find('Desk').capabilities).toEqual(COLOR_LIGHT.capabilities);
});

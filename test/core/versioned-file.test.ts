import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import * as z from 'zod';
import { systemClock } from '../../src/support/clock.ts';
import { Storage } from '../../src/support/storage.ts';
import { recordingLog, scratchFolder } from '../support/home.ts';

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

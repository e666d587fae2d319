import { existsSync, fstatSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { writeAtomically } from '../../src/support/atomic-write.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';

// A kill cannot show this: the kernel keeps what was written. Only a power cut loses what was not synced.
test('the content is written, then synced, then renamed, and then the folder is synced', async () => {
  const file = path.join(scratchFolder(), 'notes');
  writeFileSync(file, 'old');
  const handle = await open(file);
  await handle.close();
  const prototype = Object.getPrototypeOf(handle);
  const { sync } = prototype;
  const read = (name: string) => (existsSync(name) ? readFileSync(name, 'utf8') : undefined);
  const synced: unknown[] = [];
  const spy = jest.spyOn(prototype, 'sync').mockImplementation(async function (this: any) {
    const before = read(`${file}.tmp`);
    await sync.call(this);
    synced.push([fstatSync(this.fd).isFile() ? 'file' : 'folder', before, read(file)]);
  });
  afterThisTest(() => spy.mockRestore());

  await writeAtomically(file, 'new');
  expect(synced).toEqual([
    ['file', 'new', 'old'],
    ['folder', undefined, 'new'],
  ]);
});

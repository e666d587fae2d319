import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { collectSurface, RELEASES_FOLDER } from '../../dev/surface/collect.ts';
import { broken, type Facts, pack, unpack } from '../../dev/surface/facts.ts';

// A recording is never edited: what it lists is what people wrote their configs, scripts and flows against.
describe.each(readdirSync(RELEASES_FOLDER))('all that release %s offered still holds', (file) => {
  const released = unpack(JSON.parse(readFileSync(path.join(RELEASES_FOLDER, file), 'utf8')));

  test.each(Object.keys(released))('%s', (part) => {
    expect(Object.keys(released[part])).not.toEqual([]);
    expect(broken(released[part], today[part], [part])).toEqual([]);
  });
});

let today: Facts;
beforeAll(async () => {
  today = await collectSurface(PROJECT_ROOT);
}, 300_000);

test.each([
  ['minimum:1', 'minimum:0', true],
  ['minimum:1', 'minimum:2', false],
  ['maximum:9', 'maximum:10', true],
  ['maximum:9', 'maximum:8', false],
  ['needs:a,b', 'needs:b', true],
  ['needs:', 'needs:b', false],
  ['=red', '=green', false],
])('%s that became %s holds: %s', (was, now, holds) => {
  expect(broken({ key: { [was]: {} } }, { key: { [now]: {} } })).toEqual(holds ? [] : [`key > ${was}`]);
});

test('recording loses no fact', () => {
  expect(JSON.stringify(unpack(pack(today)))).toBe(JSON.stringify(today));
});

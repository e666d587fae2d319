import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { godox } from '../../src/drivers/godox/config.ts';
import { CATALOGUE } from '../../src/drivers/godox/catalogue.ts';
import { effectNames } from '../../src/drivers/godox/built-in-effects.ts';
import { modelOf } from '../../src/drivers/godox/models.ts';

const page = readFileSync(path.join(PROJECT_ROOT, 'docs/godox.md'), 'utf8');
const prose = page.replace(/\s+/g, ' ');

test('every setting is described', () => {
  for (const key of Object.keys(godox.parse({}))) expect(page).toContain(`| \`${key}\``);
});

test('the model counts and the effect numbers are those of the catalogue', () => {
  const models = CATALOGUE.flatMap((row) => Object.keys(row[4]));
  expect(prose).toContain(`${models.length} model numbers`);
  expect(prose.replace('Music and', 'Music,')).toContain(effectNames(modelOf(0x01)).join(', '));
});

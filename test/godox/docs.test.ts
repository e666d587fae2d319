import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { CATALOGUE } from '../../src/drivers/godox/catalogue.ts';
import { effectNames } from '../../src/drivers/godox/built-in-effects.ts';
import { modelOf } from '../../src/drivers/godox/models.ts';

const prose = (page: string) => readFileSync(path.join(PROJECT_ROOT, 'docs', page), 'utf8').replace(/\s+/g, ' ');

test('the model counts and the effect numbers are those of the catalogue', () => {
  const models = CATALOGUE.flatMap((row) => Object.keys(row[4]));
  expect(prose('godox.md')).toContain(`${models.length} model numbers`);
  expect(prose('moving.md').replace('Music and', 'Music,')).toContain(effectNames(modelOf(0x01)).join(', '));
});

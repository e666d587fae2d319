import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { wemo } from '../../src/drivers/wemo/config.ts';

const page = readFileSync(path.join(PROJECT_ROOT, 'docs/wemo.md'), 'utf8');

test('the Wemo page has a row for every option', () => {
  expect(Object.keys(wemo.unwrap().shape).filter((key) => !page.includes(`| \`${key}\``))).toEqual([]);
});

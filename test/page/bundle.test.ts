import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { pageScript } from '../../dev/harness/browser.ts';
import { builtFile } from '../../src/support/package-info.ts';

test("the page's script is under 100 kB gzipped", () => {
  expect(gzipSync(pageScript()).length).toBeLessThan(100_000);
});

test('zod stays out of the browser', () => {
  expect(`${pageScript()}${readFileSync(builtFile('remote/index.html'))}`).not.toContain('_zod');
});

import { execFile } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT, runHearth } from '../../dev/harness/bridge.ts';
import { ModeCatalog } from '../../src/effects/index.ts';
import { scratchFolder } from '../support/home.ts';
import { examples, MANUAL } from './manual.ts';

const preview = (...args: string[]) => runHearth(['--storage', scratchFolder(), 'effect', '--preview', ...args]);
const colorsOf = (stdout: string) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).color);

test("the manual's library example type-checks against the package and runs to its end", async () => {
  const cwd = scratchFolder();
  const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd });
  const tsc = path.join(PROJECT_ROOT, 'node_modules/typescript/bin/tsc');
  const installed = path.join(cwd, 'node_modules/homebridge-hearth');
  await node(tsc, '-p', path.join(PROJECT_ROOT, 'tsconfig.types.json'), '--outDir', path.join(installed, 'dist/types'));
  for (const part of ['package.json', 'dist/effects']) {
    symlinkSync(path.join(PROJECT_ROOT, part), path.join(installed, part));
  }
  symlinkSync(path.join(PROJECT_ROOT, 'node_modules/chroma-js'), path.join(cwd, 'node_modules/chroma-js'));
  writeFileSync(path.join(cwd, 'alarm.mts'), examples('ts')[0]);
  writeFileSync(path.join(cwd, 'console.d.ts'), 'declare const console: { log(...values: unknown[]): void };');

  const flags = '--noEmit --strict --module nodenext --lib es2022 --skipDefaultLibCheck'.split(' ');
  const checked = await node(tsc, ...flags, 'alarm.mts', 'console.d.ts').catch((failure) => failure);
  expect(checked.stdout).toBe('');
  expect((await node('alarm.mts')).stdout).toMatch(/^0 0 0\n.*\n255 165 0\n$/s);
});

test("the manual's table has every mode with its defaults", () => {
  const rows = MANUAL.split('\n').map((line) => line.split('|').map((cell) => cell.trim()));
  for (const { name, params, needs } of new ModeCatalog().list()) {
    const defaults = Object.entries(params).map(([key, spec]) => `\`${key}=${spec.default}\``);
    const row = rows.find((cells) => cells[1] === `\`${name}\``);
    expect(row?.slice(3, 5)).toEqual([defaults.join(' '), needs.replace('color', 'colour')]);
  }
});

describe('hearth effect, with no bridge', () => {
  test('previews an endless mode, and ends by itself when its output is no terminal', async () => {
    const { code, stdout, stderr } = await preview('--mode', 'Rainbow', '--speed', '0,5');
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout.split('\n')[0]).toBe(`\x1b[48;2;255;0;0m${' '.repeat(40)}\x1b[0m #ff0000`);
    expect(new Set(stdout.split('\n')).size).toBeGreaterThan(3);
  });

  test('previews a mode that ends to its last colour', async () => {
    const params = ['--param', 'seconds=0.5', '--param', 'to = lime', '--brightness', '50%'];
    const colors = colorsOf((await preview('--mode', 'transition', ...params, '--for', '600', '--json')).stdout);
    expect(colors.at(-1)).toBe('#008000');
  });

  test("previews the manual's custom mode", async () => {
    const file = path.join(scratchFolder(), 'modes.mjs');
    writeFileSync(file, examples('js')[0]);
    const { stdout } = await preview('--modes', file, '--mode', 'police', '--color', 'white', '--for', '0', '--json');
    expect(colorsOf(stdout)[0]).toBe('#ffffff');
  });

  test('says what is wrong with a module in UTF-16', async () => {
    const file = path.join(scratchFolder(), 'modes.mjs');
    writeFileSync(file, `\ufeff${examples('js')[0]}`, 'utf16le');
    expect((await preview('--modes', file, '--mode', 'police')).stderr).toContain('saved as UTF-8');
  });

  test('lists the built-in modes', async () => {
    const { code, stdout } = await runHearth(['--storage', scratchFolder(), 'effect', '--list']);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^sunrise .* minutes=20$/m)]);
  });

  test.each([
    [['--preview'], /^Choose a mode/],
    [['--preview', '--mode', 'strobe', '--speed', '10'], /^The strobe is limited to 3/],
    [['--mode', 'rainbow'], /^Name a light/],
    [['--stop', '--mode', 'rainbow'], /cannot be used with/],
  ])('refuses %j in one sentence', async (args, message) => {
    const { code, stdout, stderr } = await runHearth(['--storage', scratchFolder(), 'effect', ...args]);
    expect([code, stdout, stderr.split('\n')]).toEqual([1, '', [expect.stringMatching(message), '']]);
  });
});

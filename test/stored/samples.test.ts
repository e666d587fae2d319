import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';

const filesIn = (folder: string) => readdirSync(folder, { recursive: true, encoding: 'utf8' });

test('every file that the source stores has a frozen sample', () => {
  const sources = filesIn('src')
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(path.join('src', file), 'utf8'));
  const nameIn = (text: string) => /\bname(?::| =) ['`]([\w-]+)/.exec(text)?.[1];
  // A format is given in place, as a constant, or with a name that is put together just before.
  const names = sources.flatMap((source) =>
    [...source.matchAll(/\.file(?:<.*?>)?\(\s*(\w+|\{[^}]*)/g)].map(([call, format]) => {
      if (format.startsWith('{')) return nameIn(format) ?? nameIn(source) ?? call;
      const [, definition = ''] = [source, ...sources].join().split(new RegExp(`const ${format}\\b`));
      return nameIn(definition) ?? call;
    }),
  );
  const samples = filesIn('test/stored').map((file) => path.basename(file));
  const hasSample = (name: string) =>
    samples.some((sample) => (name.endsWith('-') ? sample.startsWith(name) : sample === `${name}.json`));
  expect(names).toEqual(expect.arrayContaining(['rules', 'devices', 'wemo-rules-']));
  expect(names.filter((name) => !hasSample(name))).toEqual([]);
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { runHearth } from '../../dev/harness/bridge.ts';
import { readConfig } from '../../src/config/read-config.ts';

const read = (file: string) => readFileSync(file, 'utf8');
const docs = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)];
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, found]) => found!);
const anchor = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

test.each(pages)('the links of %s lead somewhere, and its config examples are valid', (page) => {
  const broken = matches(read(page), /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [file, fragment] = link.split('#');
    const target = file ? path.join(path.dirname(page), file) : page;
    return (
      !existsSync(target) ||
      (fragment &&
        !matches(read(target), /^#+ (.*)/gm)
          .map(anchor)
          .includes(fragment))
    );
  });
  const configs = matches(read(page), /```json\n(.*?)```/gs).filter((json) => json.includes('"platform": "Hearth"'));
  expect([...broken, ...configs.flatMap((json) => readConfig(JSON.parse(json)).problems)]).toEqual([]);
});

test('the README lists every page', () => {
  expect(docs.filter((name) => !read('README.md').includes(`(docs/${name})`))).toEqual([]);
});

test('every verb is in the manual, and the manual uses no other', async () => {
  const verbs = matches((await runHearth(['--help'])).stdout.split('Commands:')[1]!, /^ {2}(?!help)([a-z]+)/gm);
  expect(verbs.filter((verb) => !read('docs/cli.md').includes(`\`${verb}\``))).toEqual([]);
  const used = pages.flatMap((page) => matches(read(page), /(?:^|`)hearth ([a-z]+)/gm));
  expect(used.filter((verb) => !verbs.includes(verb))).toEqual([]);
});

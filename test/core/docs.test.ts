import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { runHearth } from '../../dev/harness/bridge.ts';
import { readConfig } from '../../src/config/read-config.ts';

const read = (file: string) => readFileSync(file, 'utf8');
const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => path.join(folder, name));
const docs = filesIn('docs', /\.md$/);
const pages = ['README.md', 'CONTRIBUTING.md', ...docs];
const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, found]) => found!);
const proseOf = (page: string) => read(page).replace(/^```.*?^```/gms, '');
const anchor = (heading: string) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

/** A page's relative links and pictures, as paths from the project's root. */
const linksOf = (page: string) =>
  matches(proseOf(page), /(?:\]\(|(?:src|href)=")(?!https?:)([^)"]+)/g).map((link) =>
    link.startsWith('#') ? page + link : path.join(path.dirname(page), link),
  );

function isBroken(link: string) {
  const [file, fragment] = link.split('#');
  if (!existsSync(file)) return true;
  return (
    fragment !== undefined &&
    !matches(proseOf(file), /^#+ (.*)/gm)
      .map(anchor)
      .includes(fragment)
  );
}

test.each(pages)('the links and pictures of %s lead somewhere, and its config examples are valid', (page) => {
  const configs = matches(read(page), /```json\n(.*?)```/gs).filter((json) => json.includes('"platform": "Hearth"'));
  const problems = configs.flatMap((json) => readConfig(JSON.parse(json)).problems);
  expect([...linksOf(page).filter(isBroken), ...problems]).toEqual([]);
});

test('the pages that the source names exist', () => {
  const sources = ['src', 'homebridge-ui', 'dev'].flatMap((folder) => filesIn(folder, /\.(tsx?|js|html)$/));
  const named = sources.flatMap((file) => matches(read(file), /\b(docs\/[\w/-]+\.md(?:#[\w-]+)?)/g));
  expect(named).not.toEqual([]);
  expect(named.filter(isBroken)).toEqual([]);
});

test('the package holds all that its pages link to', () => {
  const shipped = ['README.md', ...JSON.parse(read('package.json')).files];
  const isShipped = (link: string) => shipped.includes(link.split(/[/#]/)[0]);
  expect([...pages, ...pages.flatMap(linksOf)].filter((link) => !isShipped(link))).toEqual([]);
});

test("the README lists every user's page, and CONTRIBUTING every developer's", () => {
  const indexOf = (page: string) => (page.startsWith('docs/development/') ? 'CONTRIBUTING.md' : 'README.md');
  expect(docs.filter((page) => !linksOf(indexOf(page)).includes(page))).toEqual([]);
});

test('every verb is in the manual, and the manual uses no other', async () => {
  const verbs = matches((await runHearth(['--help'])).stdout.split('Commands:')[1]!, /^ {2}(?!help)([a-z]+)/gm);
  expect(verbs.filter((verb) => !read('docs/cli.md').includes(`\`${verb}\``))).toEqual([]);
  const used = pages.flatMap((page) => matches(read(page), /(?:^|`)hearth ([a-z]+)/gm));
  expect(used.filter((verb) => !verbs.includes(verb))).toEqual([]);
});

test("the flags in the manual's commands exist", async () => {
  const sources = filesIn('src', /\bcli\b.*\.ts$/).map(read);
  const flags = sources.flatMap((source) => matches(source, /['`](?:-\w, )?(--[a-z-]+)[ '`]/g));
  // The flags of `adopt` are put together from those of the drivers.
  flags.push(...matches((await runHearth(['adopt', '--help'])).stdout, /(--[a-z-]+)/g));
  const commands = pages.flatMap((page) => matches(read(page), /(?:^|`)hearth ([^`\n]+)/gm));
  const used = commands.flatMap((command) => matches(command, /(--[a-z-]+)/g));
  expect(used).toContain('--for');
  expect(used.filter((flag) => !flags.includes(flag))).toEqual([]);
});

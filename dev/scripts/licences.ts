import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The licence texts of the packages that a bundle's input files come from. */
export function licencesOf(inputs: readonly string[]): string {
  const folders = inputs.flatMap((input) => /^(?:[\w-]+:)?(.*node_modules\/(?:@[^/]+\/)?[^/]+)/.exec(input)?.[1] ?? []);
  const texts = [...new Set(folders.map((folder) => path.resolve(folder)))].sort().map((folder) => {
    const read = (file: string): string => readFileSync(path.join(folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json')) as Record<string, string>;
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${[name, version].join(' ')}\n\n${file === undefined ? `Licence: ${license ?? 'not stated'}` : read(file).trim()}\n`;
  });
  return texts.join(`\n${'-'.repeat(80)}\n\n`);
}

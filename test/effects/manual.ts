import { readFileSync } from 'node:fs';
import path from 'node:path';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';

export const MANUAL = ['docs/effects.md', 'docs/development/effects.md']
  .map((page) => readFileSync(path.join(PROJECT_ROOT, page), 'utf8'))
  .join('\n');

export function examples(language: string) {
  return [...MANUAL.matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}

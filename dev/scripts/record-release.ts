import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { format } from 'prettier';
import { collectSurface, RELEASES_FOLDER } from '../surface/collect.ts';
import { pack } from '../surface/facts.ts';

// Records the public surface of a release. The tests then hold every later build to it.

const [name, root = '.'] = process.argv.slice(2);
if (name === undefined) {
  console.error('Give the name of the release, and the folder of its built checkout if it is not this one.');
  process.exit(1);
}
const surface = JSON.stringify(pack(await collectSurface(path.resolve(root))));
const file = path.join(RELEASES_FOLDER, `${name}.json`);
mkdirSync(RELEASES_FOLDER, { recursive: true });
writeFileSync(file, await format(surface, { parser: 'json', printWidth: 120 }), { flag: 'wx' });
console.log(`Recorded ${file}.`);
for (const [failure] of surface.matchAll(/"failed: [^\]]*/g)) {
  console.error(`A command ${failure}. Correct that, delete the file and record again.`);
  process.exitCode = 1;
}

import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import { licencesOf } from './licences.ts';

// Bundled, because Node takes far longer to load a hundred small modules than a few large ones. Each lazily loaded
// part becomes a chunk of its own, so that a home loads only what it uses. `dependencies` stay outside the bundle;
// any other library that the source imports is compiled in, and belongs in `devDependencies`.

/** Scripts that run in a process or thread of their own are found by their names. */
const separateScripts = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((file) => /-(process|worker)\.ts$/.test(file))
  .map((file) => path.join('src', file));

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['src/index.ts', 'src/cli/main.ts', 'src/client/index.ts', 'src/effects/index.ts', ...separateScripts],
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }),
  // Read by `support/stack.ts` after an error. Not linked, or Homebridge would load them for any stack that is looked at.
  sourcemap: 'external',
  sourcesContent: false,
  metafile: true,
  logLevel: 'warning',
});

// The sql.js package is 30 MB of alternative builds, so only the WebAssembly one is shipped, unchanged.
const SQL_JS = 'node_modules/sql.js/dist/sql-wasm';
cpSync(`${SQL_JS}.js`, 'dist/sql.js/sql-wasm.cjs');
cpSync(`${SQL_JS}.wasm`, 'dist/sql.js/sql-wasm.wasm');

// Installed, MQTT.js would bring megabytes of type declarations, browser builds and tools that are never loaded.
const mqtt = await build({
  entryPoints: ['mqtt'],
  outfile: 'dist/mqtt/mqtt.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  logLevel: 'warning',
});

// noble's dbus binding asks for `dbus-next`, whose install is broken. Its kept fork is outside noble's version range, so
// npm cannot put it in that place; the radio process finds it here.
const dbus = await build({
  stdin: { contents: "module.exports = require('@jellybrick/dbus-next');", resolveDir: '.' },
  outfile: 'dist/transports/bluetooth/modules/dbus-next/index.js',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: Object.keys(manifest.dependencies),
  metafile: true,
  logLevel: 'warning',
});
writeFileSync('dist/transports/bluetooth/modules/dbus-next/package.json', '{ "type": "commonjs" }\n');

const { pageInputs } = await import('./build-page.ts');
const shipped = [
  ...Object.keys({ ...metafile.inputs, ...mqtt.metafile.inputs, ...dbus.metafile.inputs }),
  ...pageInputs,
  SQL_JS,
];
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(shipped));

import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import { buildPlugin } from './build-plugin.ts';
import { licencesOf } from './licences.ts';

rmSync('dist', { recursive: true, force: true });
const pluginInputs = await buildPlugin();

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
  ...pluginInputs,
  ...Object.keys({ ...mqtt.metafile.inputs, ...dbus.metafile.inputs }),
  ...pageInputs,
  SQL_JS,
];
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(shipped));

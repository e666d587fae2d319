import { copyFileSync, existsSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };

// Bundled, because Node takes far longer to load a hundred small modules than a few large ones. Each lazily loaded
// part becomes a chunk of its own, so that a home loads only what it uses.

/** Scripts that run in a process or thread of their own are found by their names. */
const separateScripts = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((file) => /-(process|worker)\.ts$/.test(file))
  .map((file) => path.join('src', file));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: ['src/index.ts', 'src/cli/main.ts', 'src/effects/index.ts', ...separateScripts].filter(existsSync),
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // zod is compiled in, without the locales and features that we do not use; the rest are ordinary dependencies.
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => name !== 'zod',
  ),
  logLevel: 'warning',
});
copyFileSync('node_modules/zod/LICENSE', 'dist/zod.LICENSE');
await import('./build-page.ts');

import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };

// Builds the settings page with its server, and the web remote. `build.ts` runs it.

const OUT = 'dist/homebridge-ui';
const SOURCE = 'homebridge-ui/browser';

const forBrowsers = (name: string): BuildOptions => ({
  entryPoints: [`${SOURCE}/${name}.tsx`, `${SOURCE}/styles/${name}.css`],
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['safari16.4', 'chrome111', 'firefox121'],
  logLevel: 'warning',
});

const [server, page, remote] = await Promise.all([
  build({
    entryPoints: ['homebridge-ui/server.ts'],
    outdir: OUT,
    // The config's schema leads to every module. Split, their lazily loaded code stays unloaded.
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys(manifest.dependencies),
    metafile: true,
    logLevel: 'warning',
  }),
  // The Homebridge UI lets browsers cache these for a year, so their names must change with their contents.
  build({
    ...forBrowsers('page'),
    outdir: `${OUT}/public`,
    entryNames: '[name]-[hash]',
    splitting: true,
    chunkNames: 'part-[hash]',
    metafile: true,
  }),
  build({ ...forBrowsers('remote'), outdir: 'unwritten', write: false, metafile: true }),
]);

/** Every file that went into these bundles, for the list of licences. */
export const pageInputs = [server, page, remote].flatMap(({ metafile }) => Object.keys(metafile.inputs));

const pageFile = (ending: string): string =>
  path.basename(
    Object.keys(page.metafile.outputs).find((file) => file.includes('/page-') && file.endsWith(ending)) ?? '',
  );
writeFileSync(
  `${OUT}/public/index.html`,
  `<link rel="stylesheet" href="${pageFile('.css')}">\n<script type="module" src="${pageFile('.js')}"></script>\n`,
);

// One file, since every request needs the token.
const remotePart = (ending: string): string =>
  remote.outputFiles.find((file) => file.path.endsWith(ending))?.text ?? '';
mkdirSync('dist/remote', { recursive: true });
writeFileSync(
  'dist/remote/index.html',
  `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="mobile-web-app-capable" content="yes">
<link rel="icon" href="data:,">
<title>Hearth</title>
<style>${remotePart('.css')}</style>
</head>
<body><script type="module">${remotePart('.js')}</script></body>
</html>
`,
);

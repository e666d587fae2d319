import { readdirSync } from 'node:fs';
import path from 'node:path';
import { build, type ChunkingContext } from 'rolldown';
import manifest from '../../package.json' with { type: 'json' };

// Bundled, because Node takes far longer to load a hundred small modules than a few large ones. Each lazily loaded
// part becomes a chunk of its own, so that a home loads only what it uses. `dependencies` stay outside the bundle;
// any other library that the source imports is compiled in, and belongs in `devDependencies`.

/** Scripts that run in a process or thread of their own are found by their names. */
const separateScripts = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((file) =>
  /-(process|worker)\.ts$/.test(file),
);
const entries = ['index.ts', 'cli/main.ts', 'client/index.ts', 'effects/index.ts', ...separateScripts];
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

/**
 * Groups the files that the plugin always loads by the entries that share them. Left alone, a bundler cuts them apart for
 * every lazily loaded part that uses some of them, into over fifty chunks. esbuild cannot be told this.
 */
function chunkOf(file: string, graph: ChunkingContext): string | null {
  if (graph.getModuleInfo(file)?.isEntry) return null;
  const importers = new Set([file]);
  for (const id of importers) graph.getModuleInfo(id)?.importers.forEach((importer) => importers.add(importer));
  const users = entries.flatMap((entry, index) => (importers.has(path.resolve('src', entry)) ? index : []));
  return users.includes(0) ? `entries-${users.join('-')}` : null;
}

/** Builds `src/`, and gives every file that went in. */
export async function buildPlugin(): Promise<string[]> {
  const { output } = await build({
    input: Object.fromEntries(entries.map((entry) => [entry.replace(/\.ts$/, ''), path.join('src', entry)])),
    platform: 'node',
    transform: { target: 'node20' },
    external: (id) => dependencies.some((name) => id === name || id.startsWith(`${name}/`)),
    // The groups need this. It adds no export, since each entry stays alone in its file.
    preserveEntrySignatures: 'allow-extension',
    output: {
      dir: 'dist',
      chunkFileNames: 'chunks/[name]-[hash].js',
      codeSplitting: { groups: [{ name: chunkOf, debugName: 'entries', includeDependenciesRecursively: false }] },
      comments: false,
      // Read by `support/stack.ts` after an error. Not linked, or Homebridge would load them for any stack that is looked at.
      sourcemap: 'hidden',
      sourcemapExcludeSources: true,
    },
  });
  return output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));
}

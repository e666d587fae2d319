import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import type { Plugin } from 'esbuild';

/** Libraries that every home loads. The build compiles them in, so that only the parts in use are loaded. */
export const COMPILED_IN = ['axios', 'fast-xml-parser', 'node-ssdp', 'zod'];

/** What stands in for a library's imports, by library. */
const STAND_INS: Record<string, { imports: RegExp; contents: string }[]> = {
  // Uploads, proxies, redirects, TLS, HTTP/2, compression and browsers. Plain HTTP on the LAN needs none.
  axios: [
    {
      imports: /^(form-data|https-proxy-agent|follow-redirects|https|http2|\.\/(fetch|xhr)\.js)$/,
      contents: 'export default class {}; export const getFetch = () => false, isFetchAdapter = () => false;',
    },
    { imports: /^zlib$/, contents: 'export default { constants: {} };' },
  ],
  // It uses one function of each, and loading them whole doubles the cost of every search.
  'node-ssdp': [
    { imports: /^bluebird$/, contents: 'module.exports = Promise;' },
    { imports: /^async$/, contents: "module.exports = { each: require('async/each') };" },
  ],
};

const FORM_DATA_PROBE = "typeof G.FormData !== 'undefined' ? G.FormData : undefined";

/**
 * Imported plainly, axios takes about 20 MiB and most of Hearth's start-up time. Half of that is Node's own `fetch`
 * implementation, which loads as soon as anything looks at `FormData` or at every export of `node:http`.
 */
export const leanImports: Plugin = {
  name: 'lean-imports',
  setup(build) {
    build.onResolve({ filter: /./ }, ({ path, kind, importer, resolveDir }) => {
      const library = /.*node_modules[\\/]([^\\/]+)/.exec(importer)?.[1] ?? '';
      const standIn = STAND_INS[library]?.find(({ imports }) => imports.test(path));
      if (standIn) return { path, namespace: 'stand-in', pluginData: { contents: standIn.contents, resolveDir } };
      // An ES module has no `require`, and an `import` of `node:http` would read every export.
      if (!isBuiltin(path) || !(kind === 'require-call' || path.endsWith('http'))) return undefined;
      const name = path.replace(/^(node:)?/, 'node:');
      const contents = `module.exports = process.getBuiltinModule('${name}');`;
      return { path: name, namespace: 'stand-in', pluginData: { contents } };
    });
    build.onLoad({ filter: /./, namespace: 'stand-in' }, ({ pluginData }) => pluginData as { contents: string });

    build.onLoad({ filter: /[\\/]axios[\\/]lib[\\/]utils\.js$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const warnings = source.includes(FORM_DATA_PROBE) ? [] : [{ text: 'axios has changed how it finds FormData.' }];
      return { contents: source.replace(FORM_DATA_PROBE, 'undefined'), warnings };
    });
  },
};

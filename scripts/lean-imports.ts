import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';

/** Libraries that the build compiles in, so that only the parts in use are loaded. */
export const COMPILED_IN = ['axios', 'fast-xml-parser'];

const IN_AXIOS = /[\\/]node_modules[\\/]axios[\\/]/;

/** What axios loads for uploads, proxies, redirects, TLS, HTTP/2 and browsers. Plain HTTP on the LAN needs none. */
const UNUSED_BY_US = /^(form-data|https-proxy-agent|follow-redirects|https|http2|\.\/(fetch|xhr)\.js)$/;
const STAND_IN = 'export default class {}; export const getFetch = () => false, isFetchAdapter = () => false;';

const FORM_DATA_PROBE = "typeof G.FormData !== 'undefined' ? G.FormData : undefined";

/**
 * Imported plainly, axios takes about 20 MiB and most of Hearth's start-up time. Half of that is Node's own `fetch`
 * implementation, which loads as soon as anything looks at `FormData` or at every export of `node:http`.
 */
export const leanImports: Plugin = {
  name: 'lean-imports',
  setup(build) {
    build.onResolve({ filter: UNUSED_BY_US }, ({ importer }) =>
      IN_AXIOS.test(importer) ? { path: 'unused', namespace: 'stand-in' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'stand-in' }, () => ({ contents: STAND_IN }));

    // An `import` reads every export of a built-in module; this reads only those that are used.
    build.onResolve({ filter: /^(node:)?http$/ }, () => ({ path: 'node:http', namespace: 'built-in' }));
    build.onLoad({ filter: /./, namespace: 'built-in' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));

    build.onLoad({ filter: /[\\/]axios[\\/]lib[\\/]utils\.js$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const warnings = source.includes(FORM_DATA_PROBE) ? [] : [{ text: 'axios has changed how it finds FormData.' }];
      return { contents: source.replace(FORM_DATA_PROBE, 'undefined'), warnings };
    });
  },
};

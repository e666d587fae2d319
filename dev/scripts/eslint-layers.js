import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';

const root = path.resolve(import.meta.dirname, '../..');

/** The files that join a feature to the machinery. */
const MODULE_FILE =
  /^src\/(?:drivers\/[^/]+\/|(?!host|control|cli|config|support|devices|transports)[^/]+\/)(?=(?:tools\/)?(?:module|start|api|config|cli|nearby|brands|before-publish|rule-methods|rule-copies)\.ts$|cli\/)/;
const MACHINERY = ['host', 'control', 'cli', 'config', 'devices', 'transports'].map((name) => `src/${name}/`);
/** What a brand needs to describe the plugin that it takes over from. */
const TAKE_OVER = ['former-plugin', 'old-accessory', 'homebridge-files'].map((name) => `src/move/${name}.ts`);
const SHARED_FEATURES = ['src/bluetooth/', 'src/homekit/', 'src/effects/', 'src/rules/'];
/** The command line words states and causes as the plugin does, but reaches devices only through the control API. */
const DEVICE_WORDING = ['cause', 'shared-name', 'summary'].map((name) => `src/devices/${name}.ts`);
const MODULE_LIST = 'src/host/module-list.ts';

/** What each folder may import besides itself and `src/support`. The first match applies; unlisted files are free. */
const MAY_IMPORT = [
  // The rules hand Dibby's importer the function that gives a Wemo's id.
  [/^src\/rules\/(?=api\.ts|cli\/)/, [...MACHINERY, ...SHARED_FEATURES, 'src/drivers/wemo/wemo-id.ts']],
  [MODULE_FILE, [...MACHINERY, ...SHARED_FEATURES]],
  [/^src\/support\//, []],
  [
    /^src\/host\//,
    [...MACHINERY, 'src/modules.ts', 'src/client/', 'src/homekit/', 'src/bluetooth/brands.ts', ...TAKE_OVER],
  ],
  [/^src\/config\//, [MODULE_LIST]],
  [/^src\/control\//, [MODULE_LIST, 'src/devices/', 'src/client/']],
  [/^src\/client\//, ['src/control/', 'src/devices/', 'src/effects/', 'src/rules/', 'src/remote/']],
  [/^src\/cli\//, [MODULE_LIST, 'src/control/', 'src/client/', 'src/effects/', ...DEVICE_WORDING]],
  // An action may be an effect.
  [/^src\/devices\/(?=actions\.ts)/, ['src/effects/']],
  [/^src\/devices\//, []],
  [/^src\/drivers\/[^/]+\//, ['src/devices/', 'src/transports/', 'src/bluetooth/poller.ts', ...TAKE_OVER]],
  [/^src\/transports\/(?:mesh|esphome)\//, ['src/transports/bluetooth/']],
  [/^src\/transports\/[^/]+\//, []],
  [/^src\/bluetooth\//, ['src/devices/', 'src/transports/']],
  [/^src\/rules\//, ['src/devices/', 'src/effects/']],
  [/^src\/history\//, ['src/devices/', 'src/rules/zone.ts', 'src/rules/instant-text.ts']],
  [/^src\/mqtt\//, ['src/devices/', 'src/homekit/', ...TAKE_OVER]],
  [/^src\/move\//, ['src/devices/', 'src/homekit/']],
  [/^src\/remote\//, ['src/devices/', 'src/control/']],
  [/^src\/[^/]+\//, ['src/devices/']],
  [/^homebridge-ui\/browser\/brands\//, ['homebridge-ui/', 'src/']],
  // The page previews rules and effects with the plugin's own pure code, and edits the config by its schema.
  [
    /^homebridge-ui\//,
    [
      'src/control/',
      'src/client/',
      'src/config/',
      'src/devices/',
      'src/effects/',
      'src/history/',
      'src/rules/',
      'src/remote/',
      'src/bluetooth/api.ts',
      'src/matter/api.ts',
      'src/mqtt/api.ts',
      'src/move/',
      MODULE_LIST,
    ],
  ],
  [/^dev\/simulators\//, ['src/transports/']],
];

const BRAND_FREE =
  /^(src\/(host|control|cli|config|support|devices|transports)\/|homebridge-ui\/(?!browser\/brands\b))/;
/** "Strip" is also a verb, so it counts only as a method's prefix, a driver's name or in "LED strip". */
const BRAND = /wemo|belkin|godox|\bboom\b|\b(strips|speakers)[.[]\w|['"]strips?['"]|LED strip/gi;

const relative = (file) => path.relative(root, file).replaceAll(path.sep, '/');
const resolve = (file, source) => path.resolve(path.dirname(file), source);

/** Type imports and `import()` are left out: they cannot make a file run before what it needs. */
const LOADING_IMPORT = /^(?:import|export) (?!type )(?:[^;'=]*?from )?'(\.[^']+)'/gm;
const importCache = new Map();

function importsOf(file) {
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changedAt === undefined) return [];
  if (importCache.get(file)?.changedAt !== changedAt) {
    const imports = [...readFileSync(file, 'utf8').matchAll(LOADING_IMPORT)].map(([, source]) => resolve(file, source));
    importCache.set(file, { changedAt, imports });
  }
  return importCache.get(file).imports;
}

/** A chain of imports from one file to another, if there is one. */
function chain(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = chain(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const layers = {
  meta: {
    type: 'problem',
    messages: {
      forbidden: '{{folder}} may not import {{target}}; see docs/development/architecture.md.',
      brand: '"{{name}}" names a brand; that belongs in the brand\'s own folder.',
      cycle: 'This import makes a cycle: {{files}}.',
    },
  },
  create(context) {
    const { filename, sourceCode } = context;
    const file = relative(filename);
    const [pattern, allowed] = MAY_IMPORT.find(([each]) => each.test(file)) ?? [];
    const [folder] = pattern?.exec(file) ?? [];
    const seen = new Set();
    const check = ({ type, source, importKind, exportKind }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const resolved = resolve(filename, source.value);
      const target = relative(resolved);
      if (folder && ![folder, 'src/support/', ...allowed].some((prefix) => target.startsWith(prefix))) {
        context.report({ node: source, messageId: 'forbidden', data: { folder, target } });
      }
      if (type === 'ImportExpression' || (importKind ?? exportKind) === 'type') return;
      const files = chain(resolved, filename, seen)?.map(relative).join(' > ');
      if (files) context.report({ node: source, messageId: 'cycle', data: { files } });
    };
    return {
      Program() {
        if (!BRAND_FREE.test(file)) return;
        for (const { 0: name, index } of sourceCode.text.matchAll(BRAND)) {
          context.report({ loc: sourceCode.getLocFromIndex(index), messageId: 'brand', data: { name } });
        }
      },
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

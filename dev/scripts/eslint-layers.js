import path from 'node:path';

const root = path.resolve(import.meta.dirname, '../..');

/** What each folder may import besides itself and `src/support`. The first match applies; unlisted files are free. */
const MAY_IMPORT = [
  [/^src\/support\//, []],
  [/^src\/config\//, []],
  [/^src\/devices\//, []],
  [/^src\/homekit\//, ['src/devices/']],
  [/^src\/drivers\/[^/]+\//, ['src/devices/', 'src/transports/']],
  [/^src\/transports\/mesh\//, ['src/transports/bluetooth/']],
  [/^src\/transports\/[^/]+\//, []],
  [/^src\/effects\//, ['src/devices/']],
  [/^src\/rules\//, ['src/devices/', 'src/effects/']],
  [/^src\/mqtt\//, ['src/devices/', 'src/homekit/']],
  [/^src\/control\//, ['src/devices/', 'src/rules/', 'src/effects/', 'src/drivers/']],
  // These three verbs work with no bridge: `rules preview FILE`, `effect --preview` and `wemo setup`.
  [/^src\/cli\//, ['src/control/', 'src/rules/', 'src/effects/', 'src/drivers/wemo/setup/']],
  // The page previews rules and effects with the plugin's own pure code, and edits the config by its schema.
  [/^homebridge-ui\//, ['src/control/', 'src/config/', 'src/devices/', 'src/effects/', 'src/rules/']],
  [/^dev\/simulators\//, ['src/transports/']],
];

export const layers = {
  meta: { type: 'problem', messages: { forbidden: '{{folder}} may not import {{target}}; see docs/architecture.md.' } },
  create(context) {
    const relative = (file) => path.relative(root, file).replaceAll(path.sep, '/');
    const file = relative(context.filename);
    const layer = MAY_IMPORT.find(([pattern]) => pattern.test(file));
    if (!layer) return {};
    const [folder] = layer[0].exec(file);
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const target = relative(path.resolve(path.dirname(context.filename), source.value));
      if (![folder, 'src/support/', ...layer[1]].some((allowed) => target.startsWith(allowed))) {
        context.report({ node: source, messageId: 'forbidden', data: { folder, target } });
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

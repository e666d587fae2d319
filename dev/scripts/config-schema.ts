import { readFileSync, writeFileSync } from 'node:fs';
import { configJsonSchema, fieldsOf, type SchemaNode } from '../../src/config/json-schema.ts';
import { PLATFORM_NAME } from '../../src/support/package-info.ts';
import { withReference } from './config-reference.ts';

// Writes config.schema.json and the config reference from the zod schema. With --check, fails if they are out of date.

function layoutOf(key: string, node: SchemaNode): unknown[] {
  if (node.type === 'object') return fieldsOf(node).flatMap(([name, field]) => layoutOf(`${key}.${name}`, field));
  if (node.type === 'array') {
    return [{ key, type: 'array', buttonText: 'Add', items: layoutOf(`${key}[]`, node.items as SchemaNode) }];
  }
  return [node.writeOnly ? { key, type: 'password' } : key];
}

const schema = configJsonSchema();
const layout = fieldsOf(schema).flatMap(([key, node]) => {
  if (node.type !== 'object' && node.type !== 'array') return layoutOf(key, node);
  const description = node.type === 'object' ? node.description : undefined;
  return {
    type: 'fieldset',
    title: node.title,
    description,
    expandable: true,
    expanded: false,
    items: layoutOf(key, node),
  };
});
const file = {
  pluginAlias: PLATFORM_NAME,
  pluginType: 'platform',
  singular: true,
  customUi: true,
  customUiPath: './dist/homebridge-ui',
  headerDisplay: 'Wemo devices are found without any settings. Everything below is optional.',
  schema,
  layout,
};

const outputs = {
  'config.schema.json': `${JSON.stringify(file, null, 2)}\n`,
  'docs/configuration.md': await withReference(readFileSync('docs/configuration.md', 'utf8'), schema),
};
for (const [name, text] of Object.entries(outputs)) {
  if (!process.argv.includes('--check')) writeFileSync(name, text);
  else if (readFileSync(name, 'utf8') !== text) {
    console.error(`${name} is out of date; run "npm run schema".`);
    process.exitCode = 1;
  }
}

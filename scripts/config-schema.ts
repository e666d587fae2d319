import { readFileSync, writeFileSync } from 'node:fs';
import type * as z from 'zod';
import { configJsonSchema } from '../src/config/json-schema.ts';
import { PLATFORM_NAME } from '../src/support/package-info.ts';

// Writes config.schema.json from the zod schema. With --check, fails instead if the file is out of date.

type Node = z.core.JSONSchema.BaseSchema;

const fieldsOf = (node: Node): [string, Node][] => Object.entries(node.properties ?? {}) as [string, Node][];

function layoutOf(key: string, node: Node): unknown[] {
  if (node.type === 'object') return fieldsOf(node).flatMap(([name, field]) => layoutOf(`${key}.${name}`, field));
  if (node.type === 'array') {
    return [{ key, type: 'array', buttonText: 'Add', items: layoutOf(`${key}[]`, node.items as Node) }];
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

const text = `${JSON.stringify(file, null, 2)}\n`;
if (!process.argv.includes('--check')) writeFileSync('config.schema.json', text);
else if (readFileSync('config.schema.json', 'utf8') !== text) {
  console.error('config.schema.json is out of date; run "npm run schema".');
  process.exitCode = 1;
}

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { type Facts, leaves, merge } from './facts.ts';

const LIMITS = ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'] as const;

interface Schema extends Partial<Record<(typeof LIMITS)[number], number>> {
  type?: string | string[];
  default?: unknown;
  enum?: unknown[];
  const?: unknown;
  required?: string[] | boolean;
  properties?: Record<string, Schema>;
  items?: Schema;
  oneOf?: Schema[];
  anyOf?: Schema[];
}

function factsOf(schema: Schema): Facts {
  const { type = [], properties, items, required, oneOf = [], anyOf = [] } = schema;
  const values = schema.enum ?? ('const' in schema ? [schema.const] : []);
  const hasDefault = schema.default !== undefined && typeof schema.default !== 'object';
  return merge([
    leaves([type].flat()),
    leaves(values.map((value) => `=${String(value)}`)),
    leaves(LIMITS.flatMap((limit) => (limit in schema ? [`${limit}:${String(schema[limit])}`] : []))),
    leaves(hasDefault ? [`default ${String(schema.default)}`] : []),
    leaves(properties ? [`needs:${Array.isArray(required) ? required.join() : ''}`] : []),
    ...Object.entries(properties ?? {}).map(([key, inner]) => ({ [`.${key}`]: factsOf(inner) })),
    items ? { '[]': factsOf(items) } : {},
    ...[...oneOf, ...anyOf].map(factsOf),
  ]);
}

/** The keys of the config, with their types, values, limits and defaults. */
export function configFacts(root: string): Facts {
  const text = readFileSync(path.join(root, 'config.schema.json'), 'utf8');
  const { pluginAlias, schema } = JSON.parse(text) as { pluginAlias: string; schema: Schema };
  return { [`platform ${pluginAlias}`]: {}, ...factsOf(schema) };
}

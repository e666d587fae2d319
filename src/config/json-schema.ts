import * as z from 'zod';
import { configSchema } from './schema.ts';

export type SchemaNode = z.core.JSONSchema.BaseSchema;

export function fieldsOf(node: SchemaNode): [key: string, field: SchemaNode][] {
  return Object.entries(node.properties ?? {}) as [string, SchemaNode][];
}

/** The config as JSON Schema: what users type, before any defaults or transforms. */
export function configJsonSchema(): SchemaNode {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(configSchema, {
    target: 'draft-7',
    io: 'input',
    override({ jsonSchema }) {
      // Forms fill in the defaults of single fields; a default for a whole section only adds noise.
      if (jsonSchema.type === 'object' || JSON.stringify(jsonSchema.default) === '[]') delete jsonSchema.default;
      // Homebridge's validator knows no formats; the pattern beside this says the same.
      delete jsonSchema.format;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return schema;
}

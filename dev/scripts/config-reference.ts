import { format, resolveConfig } from 'prettier';
import { fieldsOf, type SchemaNode } from '../../src/config/json-schema.ts';

const MARK = '<!-- The rest of this page is written by "npm run schema". -->';

/** The page with everything after its mark replaced by a table for each section of the config. */
export async function withReference(page: string, schema: SchemaNode): Promise<string> {
  const sections = fieldsOf(schema)
    .filter(([, node]) => node.type === 'object' || node.type === 'array')
    .map(([key, node]) => {
      const head = `## ${node.title ?? key}\n\n${node.description ?? ''}\n\n| Key | Value | Default | Meaning |\n|-|-|-|-|`;
      return [head, ...rowsOf(key, node)].join('\n');
    });
  const text = [page.slice(0, page.indexOf(MARK)) + MARK, ...sections].join('\n\n');
  return format(text, { ...(await resolveConfig('README.md')), parser: 'markdown' });
}

function rowsOf(key: string, node: SchemaNode, required = false): string[] {
  const items = node.items as SchemaNode | undefined;
  if (items?.type === 'object') return rowsOf(`${key}[]`, items);
  if (node.type === 'object') {
    return fieldsOf(node).flatMap(([name, field]) => rowsOf(`${key}.${name}`, field, node.required?.includes(name)));
  }
  const fallback = node.default === undefined ? (required ? 'required' : '') : `\`${JSON.stringify(node.default)}\``;
  const meaning = [node.title && `${node.title}.`, node.description].join(' ').replace(/[|<*_]/g, '\\$&');
  return [`| \`${key}\` | ${items ? 'list' : valuesOf(node)} | ${fallback} | ${meaning} |`];
}

function valuesOf({ type, enum: choices, minimum, maximum }: SchemaNode): string {
  if (choices) return choices.map((choice) => `\`${String(choice)}\``).join(', ');
  if (minimum !== undefined && maximum !== undefined) return `${minimum} to ${maximum}`;
  return type === 'string' ? 'text' : type === 'boolean' ? 'true or false' : 'number';
}

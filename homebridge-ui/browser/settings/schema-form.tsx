import { createContext, type VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Problem } from '../../../src/support/forgiving.ts';
import { quantityAt } from '../../../src/support/quantities.ts';
import { Button } from '../kit/buttons.tsx';
import { Check, Group, ParsedField, Select, TextField } from '../kit/fields.tsx';
import { Fold } from '../kit/layout.tsx';
import { titleOf } from '../kit/wording.ts';
import { type Block, fieldOf, type Schema, withField } from './config.ts';

/** What the plugin would say about the config as it stands. */
export const Problems = createContext<Problem[]>([]);

interface Props<Value = unknown> {
  schema: Schema;
  /** The value from `config.json`, where anything may have been typed. */
  value: unknown;
  onChange: (value: Value | undefined) => void;
  /** The setting's path, spelt as in a `Problem`. */
  path?: string;
}

export function useProblem(path: string | undefined, label: string): string | undefined {
  const problem = useContext(Problems).find((each) => each.path === path);
  return problem && `${label} ${problem.message}.`;
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : value === undefined ? '' : JSON.stringify(value);
}

/** The control for any setting. Forms are made from the schema, so a new setting needs no work here. */
export function SchemaField({ label, focus, ...props }: Props & { label: string; focus?: boolean }): VNode {
  const { schema, value, onChange, path } = props;
  const field = { label, hint: schema.description, problem: useProblem(path, label), focus, onChange };
  const fallback = schema.default === undefined ? undefined : textOf(schema.default);
  if (schema.type === 'object') return <ObjectFields {...props} />;
  if (schema.type === 'array') return <ListField {...props} label={label} />;
  if (schema.type === 'boolean') {
    return <Check {...field} value={/^(true|yes|on|1)$/i.test(textOf(value ?? schema.default).trim())} />;
  }
  if (schema.enum) {
    const options = schema.enum.map((each) => [each, titleOf(String(each))] as const);
    const none = fallback === undefined ? [[undefined, 'Not set'] as const] : [];
    return <Select {...field} value={value ?? schema.default} options={[...none, ...options]} />;
  }
  if (schema.type === 'number' || schema.type === 'integer') {
    // Text that is not a number is kept, so that the check can name it and nothing vanishes on saving.
    const parse = (text: string): unknown => quantityAt(path ?? '').parse(text) ?? text;
    return <ParsedField {...field} value={value} placeholder={fallback} parse={parse} format={textOf} />;
  }
  return (
    <TextField
      {...field}
      value={textOf(value)}
      placeholder={fallback}
      suggestions={schema.examples}
      type={schema.writeOnly ? 'password' : undefined}
    />
  );
}

export function ObjectFields({ schema, value, onChange, path, omit = [] }: Props<Block> & { omit?: string[] }): VNode {
  const fields = Object.entries(schema.properties ?? {}).filter(([key]) => !omit.includes(key));
  return (
    <div class="h-fields">
      {fields.map(([key, field]) => (
        <SchemaField
          key={key}
          label={field.title ?? titleOf(key)}
          schema={field}
          path={path && `${path}.${key}`}
          value={fieldOf(value, key)}
          onChange={(next) => onChange(withField(value, key, next))}
        />
      ))}
    </div>
  );
}

function nameOf(entry: unknown): string {
  return textOf(fieldOf(entry, 'name') ?? fieldOf(entry, 'id') ?? fieldOf(entry, 'address') ?? fieldOf(entry, 'host'));
}

/** Without a `label`, the list is a section of its own, which has the title and the description. */
export function ListField({
  schema,
  value = schema.default ?? [],
  onChange,
  path,
  label,
}: Props & { label?: string }): VNode {
  const { items = {}, title = '' } = schema;
  const rows = Array.isArray(value) ? (value as unknown[]) : [value];
  const [added, setAdded] = useState<number>();
  const blank = items.type === 'object' ? {} : '';
  const set = (next: unknown[]): void => onChange(next.length > 0 || schema.default ? next : undefined);
  const add = (): void => {
    setAdded(rows.length);
    set([...rows, blank]);
  };
  const list = (
    <>
      {label && schema.description && <p class="h-hint">{schema.description}</p>}
      {rows.map((row, index) => {
        const name = `${title} ${index + 1}`;
        const remove = (): void => set(rows.toSpliced(index, 1));
        const field = (
          <SchemaField
            label={name}
            focus={index === added}
            // The lines of a list share one description, under the last.
            schema={index === rows.length - 1 ? items : { ...items, description: undefined }}
            path={path && `${path}[${index}]`}
            value={row}
            onChange={(next) => set(rows.with(index, next ?? blank))}
          />
        );
        return items.type === 'object' ? (
          <Fold key={`${index} of ${rows.length}`} title={nameOf(row) || 'New entry'} open={index === added}>
            {field}
            <div class="h-actions">
              <Button icon="bin" label={`Remove ${name}`} onClick={remove}>
                Remove
              </Button>
            </div>
          </Fold>
        ) : (
          <div key={index} class="h-line">
            {field}
            <Button look="quiet" icon="bin" label={`Remove ${name}`} onClick={remove} />
          </div>
        );
      })}
      <div class="h-actions">
        <Button icon="plus" label={`Add to ${title}`} onClick={add}>
          Add
        </Button>
      </div>
    </>
  );
  return label ? <Group label={label}>{list}</Group> : list;
}

import * as z from 'zod';
import { quantityAt } from './quantities.ts';
import { truncate } from './text.ts';

export interface Problem {
  /** Such as `devices[1].name`. */
  path: string;
  /** Completes a sentence that starts with the path. It never quotes the value, which may be a secret. */
  message: string;
  /** With `unknown-key` no value is lost; `invalid` means that the value was left out. */
  kind: 'unknown-key' | 'invalid';
}

const BOOLEANS = new Map<string, boolean>([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

/** zod would compile a parser for each schema first, which takes longer than reading a config or a file once. */
export const READ_ONCE = { jitless: true };

export const spelling = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, '');

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Reads input as people type it. Spelling variations are corrected. A bad value is reported and left out, along with
 * only the list entry or section that requires it. `value` is undefined when nothing usable is left.
 */
export function readForgivingly<T>(schema: z.ZodType<T>, input: unknown): { value?: T; problems: Problem[] } {
  const problems: Problem[] = [];
  const cleaned = clean(schema, input, '', problems);
  return { value: schema.safeParse(cleaned, READ_ONCE).data, problems };
}

/** Returns input that `schema` accepts, or undefined. */
function clean(schema: z.ZodType, input: unknown, path: string, problems: Problem[]): unknown {
  if (input === null && schema.safeParse(null).success) return null;
  if (input === undefined || input === null || (typeof input === 'string' && input.trim() === '')) return undefined;
  const before = problems.length;
  const straightened = straighten(schema, input, path, problems);
  const result = schema.safeParse(straightened, { ...READ_ONCE, error: explain });
  if (result.success) return straightened;
  if (typeof straightened === 'string' && unwrap(schema) instanceof z.ZodNumber) {
    problems.push({ path, message: `must be ${quantityAt(path).wanted}`, kind: 'invalid' });
  }
  const reported = new Set(problems.slice(before).map((problem) => problem.path));
  for (const issue of result.error.issues) {
    const where = issue.path.reduce(join, path);
    if (!reported.has(where)) problems.push({ path: where, message: issue.message, kind: 'invalid' });
    reported.add(where);
  }
  return undefined;
}

function straighten(wrapped: z.ZodType, input: unknown, path: string, problems: Problem[]): unknown {
  const schema = unwrap(wrapped);
  if (schema instanceof z.ZodObject && isRecord(input)) return cleanObject(schema, input, path, problems);
  if (schema instanceof z.ZodArray) {
    const element = schema.element as z.ZodType;
    return (Array.isArray(input) ? (input as unknown[]) : [input])
      .map((row, index) => (isEmptyRow(element, row) ? undefined : clean(element, row, join(path, index), problems)))
      .filter((row) => row !== undefined);
  }
  if (typeof input !== 'string' && typeof input !== 'number') return input;
  const text = String(input).trim();
  if (schema instanceof z.ZodNumber) return typeof input === 'number' ? input : (quantityAt(path).parse(text) ?? input);
  if (schema instanceof z.ZodBoolean) return BOOLEANS.get(text.toLowerCase()) ?? input;
  if (schema instanceof z.ZodEnum) {
    return schema.options.find((each) => spelling(`${each}`) === spelling(text)) ?? input;
  }
  // Spaces may be part of a password.
  if (schema instanceof z.ZodString) return wrapped.meta()?.writeOnly ? String(input) : text;
  return input;
}

function cleanObject(schema: z.ZodObject, input: Record<string, unknown>, path: string, problems: Problem[]): unknown {
  const fields = Object.entries<z.ZodType>(schema.shape);
  const cleaned: Record<string, unknown> = {};
  for (const [typedKey, value] of Object.entries(input)) {
    const field = fields.find(([key]) => spelling(key) === spelling(typedKey));
    if (!field) {
      const where = join(path, truncate(typedKey, 40));
      problems.push({ path: where, message: 'is not a known key; check its spelling', kind: 'unknown-key' });
      continue;
    }
    const [key, fieldSchema] = field;
    const result = clean(fieldSchema, value, join(path, key), problems);
    if (result !== undefined && (typedKey === key || !(key in cleaned))) cleaned[key] = result;
  }
  return cleaned;
}

/** The settings form leaves rows behind that hold nothing, or nothing but defaults. */
function isEmptyRow(element: z.ZodType, row: unknown): boolean {
  const schema = unwrap(element);
  if (!(schema instanceof z.ZodObject) || !isRecord(row)) return false;
  const fields = new Map(Object.entries<z.ZodType>(schema.shape));
  return Object.entries(row).every(([key, value]) => {
    if (value === null || value === '' || (Array.isArray(value) && value.length === 0)) return true;
    const fallback = fields.get(key)?.safeParse(undefined);
    // A tick box that was never touched is saved as false.
    return value === false || (fallback?.success === true && fallback.data === value);
  });
}

function unwrap(schema: z.ZodType): z.ZodType {
  if (schema instanceof z.ZodPipe) return unwrap(schema.in as z.ZodType);
  return 'innerType' in schema.def ? unwrap(schema.def.innerType as z.ZodType) : schema;
}

function join(path: string, key: PropertyKey): string {
  if (typeof key === 'number') return `${path}[${key}]`;
  return path ? `${path}.${String(key)}` : String(key);
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  object: 'a block of keys in { }',
  array: 'a list in [ ]',
};

/** zod's issues in words that follow a key's name. A schema's own message takes precedence. */
export function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const unit = issue.origin === 'string' ? ' characters long' : issue.origin === 'array' ? ' entries long' : '';
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined ? 'is missing' : `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'too_small':
      if (unit && issue.minimum === 1) return 'must not be empty';
      return `must be ${issue.inclusive === false ? 'more than' : 'at least'} ${issue.minimum}${unit}`;
    case 'too_big':
      return `must be ${issue.inclusive === false ? 'less than' : 'at most'} ${issue.maximum}${unit}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}`;
    default:
      return undefined;
  }
}

/** One sentence about the first thing wrong with a value that was parsed with `{ error: explain }`. */
export function firstIssue(error: z.ZodError): string {
  const [issue] = error.issues;
  const where = issue?.path.reduce(join, '');
  return `${where ? `"${where}"` : 'The value'} ${issue?.message ?? 'is not valid'}.`;
}

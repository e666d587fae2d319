import * as z from 'zod';
import { HearthError } from '../support/errors.ts';
import { isRecord, readForgivingly } from '../support/forgiving.ts';
import { tidyName } from './preferences.ts';

/** Longer than any list in a rule or a scene; a list past it is refused without a look at its entries. */
const LONGEST_LIST = 1000;

type Reading<T> = { value: T } | { path: string; message: string };

/** Forgives spelling, but not a bad value or an unknown key: a rule that is half understood does the wrong thing. */
export function read<T>(schema: z.ZodType<T>, input: unknown): Reading<T> {
  const oversized = Object.entries(isRecord(input) ? input : {}).find(
    ([, value]) => Array.isArray(value) && value.length > LONGEST_LIST,
  );
  if (oversized) return { path: tidyName(oversized[0]), message: 'has too many entries' };
  const exact = schema.safeParse(input);
  if (exact.success) return { value: exact.data };
  const { value, problems } = readForgivingly(schema, input);
  return problems[0] ?? (value === undefined ? { path: '', message: 'is missing' } : { value });
}

export function readWithin<T>(schema: z.ZodType<T>, input: unknown, context: z.RefinementCtx): T {
  const result = read(schema, input);
  if ('value' in result) return result.value;
  context.addIssue({ code: 'custom', path: result.path ? [result.path] : [], message: result.message });
  return z.NEVER;
}

/** A word without its case and separators. Any other sign stays, since it may change the meaning. */
export function letters(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]/g, '');
}

/** A union told apart by `type`, which forgives spelling as an object does. */
export function oneOf<T>(
  schemas: Record<string, z.ZodType<T>>,
  prepare = (input: unknown): unknown => input,
): z.ZodType<T> {
  const types = new Map(Object.keys(schemas).map((type) => [letters(type), type]));
  const unknownType = z.object({ type: z.never(`must be one of ${Object.keys(schemas).join(', ')}`) });
  return z.unknown().transform((given, context) => {
    const input = prepare(given);
    if (!isRecord(input)) return readWithin(unknownType, input, context) as never;
    const key = Object.keys(input).find((each) => letters(each) === 'type') ?? 'type';
    const { [key]: typed, ...rest } = input;
    const type = typeof typed === 'string' ? types.get(letters(typed)) : undefined;
    const schema = schemas[type ?? ''];
    return schema ? readWithin(schema, { ...rest, type }, context) : (readWithin(unknownType, {}, context) as never);
  });
}

/** Throws one sentence about the first thing that is wrong. */
export function parse<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = read(schema, input);
  if ('value' in result) return result.value;
  throw new HearthError('invalid', `${result.path ? `"${result.path}"` : 'It'} ${result.message}.`);
}

export const bare = <Type extends string>(type: Type): z.ZodObject<{ type: z.ZodLiteral<Type> }, z.core.$strict> =>
  z.strictObject({ type: z.literal(type) });

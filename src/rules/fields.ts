import * as z from 'zod';
import { tidyName } from '../devices/preferences.ts';
import { without } from '../devices/state.ts';
import { isRecord, readForgivingly } from '../support/forgiving.ts';
import { DAY_NAMES } from './sentence.ts';
import { formatTime, parseTime, TIME_EXAMPLES } from './time-text.ts';
import { type Day, DAYS, type DeviceRef } from './types.ts';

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

function readWithin<T>(schema: z.ZodType<T>, input: unknown, context: z.RefinementCtx): T {
  const result = read(schema, input);
  if ('value' in result) return result.value;
  context.addIssue({ code: 'custom', path: result.path ? [result.path] : [], message: result.message });
  return z.NEVER;
}

export function letters(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^a-z]/g, '');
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

export const time = z.string().transform((text, context) => {
  const parsed = parseTime(text);
  if (parsed) return formatTime(parsed);
  context.addIssue({ code: 'custom', message: `must be a time such as ${TIME_EXAMPLES}` });
  return z.NEVER;
});

const DAY_GROUPS: [RegExp, readonly Day[]][] = [
  [/^(daily|everyday|all)$/, DAYS],
  [/^weekdays?$/, DAYS.slice(0, 5)],
  [/^weekends?$/, DAYS.slice(5)],
];

/** `mon`, `Mondays`, `fri-mon` or `weekends`. Numbers are refused, since no two programs count days alike. */
function daysIn(word: unknown): readonly Day[] | undefined {
  if (typeof word !== 'string') return undefined;
  const group = DAY_GROUPS.find(([pattern]) => pattern.test(letters(word)));
  if (group) return group[1];
  const [first = -1, last = first, ...extra] = word
    .split(/[-–]/)
    .map(letters)
    .map((part) => DAY_NAMES.findIndex((day) => part.length > 1 && `${day.toLowerCase()}s`.startsWith(part)));
  if (first < 0 || last < 0 || extra.length > 0) return undefined;
  return [...DAYS, ...DAYS].slice(first, last + 1 + (last < first ? DAYS.length : 0));
}

export const days = z
  .unknown()
  .transform((input, context) => {
    const words: unknown[] = Array.isArray(input) ? input : typeof input === 'string' ? input.split(/[,;]/) : [input];
    const lists = words.map(daysIn);
    if (lists.every(Boolean)) return DAYS.filter((day) => lists.some((list) => list?.includes(day)));
    context.addIssue({ code: 'custom', message: 'must be names of days, such as ["mon", "fri"] or "weekdays"' });
    return z.NEVER;
  })
  .default([...DAYS]);

const refText = z.string().trim().min(1).max(255).optional();
const refKeys = z
  .strictObject({ id: refText, name: refText, host: refText })
  .refine(({ id, name, host }) => (id ?? name ?? host) !== undefined, 'must have an id or a name');

/** Text stands for a device's name or id. */
export const deviceRef = z
  .unknown()
  .transform((input, context): DeviceRef =>
    without(readWithin(refKeys, typeof input === 'string' ? { name: input } : input, context)),
  );

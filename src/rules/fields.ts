import * as z from 'zod';
import { letters, readWithin } from '../devices/parsing.ts';
import { tidyName } from '../devices/preferences.ts';
import { without } from '../devices/state.ts';
import { parseDays } from '../support/days.ts';
import { isRecord } from '../support/forgiving.ts';
import { type Condition, MAX_CONDITIONS, type Status, STATUSES } from './only-if.ts';
import { READINGS } from './readings.ts';
import { dates } from './dates-field.ts';
import { formatTime, parseTime, TIME_EXAMPLES } from './time-text.ts';
import { DAYS, type DeviceRef, MAX_TARGETS } from './types.ts';

export const time = z.string().transform((text, context) => {
  const parsed = parseTime(text);
  if (parsed) return formatTime(parsed);
  context.addIssue({ code: 'custom', message: `must be a time such as ${TIME_EXAMPLES}` });
  return z.NEVER;
});

export const days = z
  .unknown()
  .transform((input, context) => {
    const words: unknown[] = [input].flat();
    if (words.length === 0) return [];
    const isText = words.every((word) => typeof word === 'string');
    const found = isText ? parseDays([...new Set(words)].join(',')) : undefined;
    if (found) return DAYS.filter((_, index) => found.includes(index));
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

export const name = z.string().transform(tidyName).pipe(z.string().min(1, 'is missing'));

/** Each form of a condition, by the key that gives it away. */
const CONDITIONS: Record<string, z.ZodType<Condition>> = {
  sun: z.strictObject({ sun: z.enum(['up', 'down']) }),
  target: z.strictObject({ target: z.enum(['on', 'off']) }),
  is: z.strictObject({ device: deviceRef, is: z.enum(Object.keys(STATUSES) as Status[]) }),
  reading: z
    .strictObject({
      device: deviceRef,
      reading: z.enum(READINGS),
      above: z.number().optional(),
      below: z.number().optional(),
    })
    .refine(({ above, below }) => (above ?? below) !== undefined, 'must have "above" or "below"')
    .refine(({ above = -Infinity, below = Infinity }) => above < below, 'must have "above" less than "below"'),
};

const condition = z.unknown().transform((input, context): Condition => {
  const keys = Object.keys(isRecord(input) ? input : {}).map(letters);
  const [, schema] = Object.entries(CONDITIONS).find(([key]) => keys.includes(key)) ?? [];
  if (schema) return readWithin(schema, input, context);
  context.addIssue({ code: 'custom', message: 'must be a condition such as {"device": "Lamp", "is": "on"}' });
  return z.NEVER;
});

/** The fields that every rule has. */
export const common = {
  name,
  enabled: z.boolean().default(true),
  /** A switch in Home that enables and disables the rule. */
  showInHome: z.boolean().optional(),
  targets: z.array(deviceRef).max(MAX_TARGETS).default([]),
  /** All must hold when the rule fires. They never block the end of something that it began. */
  onlyIf: z.array(condition).max(MAX_CONDITIONS).optional(),
};
export const hours = { days, dates, exceptDates: dates, start: time, end: time };
export const optionalHours = { ...hours, start: time.optional(), end: time.optional() };

import * as z from 'zod';
import { WEEKDAYS } from './rule.ts';

const action = z.enum(['on', 'off', 'toggle']);
const name = z.string().trim().min(1).max(64);
const clockTime = z
  .string()
  .trim()
  .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'must be a clock time such as 17:30; for sun times, use a Hearth rule');

/** The rules that can be written. Sun times are not among them: no device's database has confirmed their encoding. */
export const newFirmwareRuleSchema = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({
      kind: z.literal('schedule'),
      name,
      days: z.array(z.enum(WEEKDAYS)).min(1, 'must name at least one day'),
      start: clockTime,
      startAction: action,
      end: clockTime.optional(),
      /** By default the opposite of `startAction`. */
      endAction: action.optional(),
    }),
    /** Off, this long after it came on. */
    z.strictObject({ kind: z.literal('countdown'), name, minutes: z.int().min(1).max(1440) }),
  ],
  'must be schedule or countdown',
);
export type NewFirmwareRule = z.infer<typeof newFirmwareRuleSchema>;

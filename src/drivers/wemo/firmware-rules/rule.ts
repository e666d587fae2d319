import * as z from 'zod';
import { HearthError } from '../../../support/errors.ts';
import { comparable, truncate } from '../../../support/text.ts';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

const action = z.enum(['on', 'off', 'toggle']);
export type FirmwareAction = z.infer<typeof action>;

/** Seconds after the device's midnight, or seconds after (negative: before) a sun event. */
export type FirmwareTime = { seconds: number } | { sun: 'sunrise' | 'sunset'; offsetSeconds: number };

/** What a rule does to some devices on some days. Most rules have one; their times can differ by day or device. */
export interface FirmwareTiming {
  /** UDNs: Belkin's app stored every rule of the home on every device. */
  targets: string[];
  days: Weekday[];
  start?: FirmwareTime;
  startAction?: FirmwareAction;
  /** An end before the start is on the next day. */
  end?: FirmwareTime;
  endAction?: FirmwareAction;
  countdownSeconds?: number;
}

export interface FirmwareRule {
  id: string;
  name: string;
  enabled: boolean;
  kind: 'schedule' | 'countdown' | 'away' | 'long-press' | 'other';
  /** The device's own word for the kind. */
  type: string;
  timings: FirmwareTiming[];
  /** Of a long-press rule: the UDNs of the switches that are held. */
  switches?: string[];
}

/** By id or name, as a user types it. */
export function findRule<Rule extends FirmwareRule>(rules: readonly Rule[], idOrName: string): Rule {
  const byId = rules.filter(({ id }) => id === idOrName.trim());
  const [rule, ...others] =
    byId.length > 0 ? byId : rules.filter(({ name }) => comparable(name) === comparable(idOrName));
  const quoted = `"${truncate(idOrName, 80)}"`;
  if (!rule) throw new HearthError('not-found', `The device holds no rule ${quoted}; "hearth wemo rules" lists them.`);
  if (others.length === 0) return rule;
  const ids = [rule, ...others].map(({ id }) => id).join(', ');
  throw new HearthError('conflict', `Several of the device's rules are called ${quoted}; use an id: ${ids}.`);
}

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

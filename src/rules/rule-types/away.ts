import * as z from 'zod';
import { OFF, ON } from '../../devices/actions.ts';
import { bare } from '../../devices/parsing.ts';
import { comparable } from '../../support/text.ts';
import { common, hours } from '../fields.ts';
import type { Span } from '../periods.ts';
import { seeded } from '../seeded.ts';
import { labelOf } from '../sentence.ts';
import type { MinuteRange } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';
import type { RuleDefinition } from './definition.ts';

const schema = bare('away').extend({
  ...common,
  ...hours,
  onMinutes: minuteRange(30, 90),
  offMinutes: minuteRange(1, 15),
  atEnd: z.enum(['off', 'on', 'leave']).default('off'),
});
export type AwayRule = z.infer<typeof schema>;

/** Switches devices on and off at random, so that the house looks lived in. */
export const away: RuleDefinition<AwayRule> = {
  schema,
  actions: () => [ON, OFF],
  describe(rule, say) {
    const { onMinutes: on, offMinutes: off, atEnd } = rule;
    const pattern = `on for ${on.min}–${on.max} min and off for ${off.min}–${off.max} min at random`;
    const ending = atEnd === 'leave' ? '' : `, ending ${atEnd}`;
    return `${say.days(rule)} ${say.hours(rule)}, turn ${say.what} ${pattern}${ending}`;
  },
  plan(rule, span, events) {
    if (span.end <= span.start) return;
    let needsEnd = events.begins(span.end - 1) !== undefined;
    for (const [position, target] of rule.targets.entries()) {
      const moments = awayPattern(rule, `${position} ${comparable(labelOf(target))}`, span);
      for (let step = 0; step < moments.length; step += 2) {
        const [planned = span.start, off = span.end, next = span.end] = moments.slice(step, step + 3);
        const on = events.begins(planned, off);
        if (on === undefined) continue;
        events.one(target, on, ON, off);
        if (off < span.end) events.one(target, off, OFF, next);
        else needsEnd = true;
      }
    }
    if (needsEnd && rule.atEnd !== 'leave') events.all('end', rule.atEnd === 'on' ? ON : OFF);
  },
};

function minuteRange(min: number, max: number): z.ZodType<MinuteRange> {
  const minutes = z.int().min(1).max(1440);
  return z
    .strictObject({ min: minutes.default(min), max: minutes.default(max) })
    .refine((range) => range.min <= range.max, 'must have a min that is no more than its max')
    .prefault({});
}

/**
 * The moments at which one device is switched during one span: on, off, on and so on. The random numbers are seeded
 * with the device and the span, so a preview and the scheduler get the same ones, also after a restart.
 */
function awayPattern(rule: AwayRule, device: string, { start, end }: Span): number[] {
  const random = seeded(`${device} ${start}`);
  const draw = ({ min, max }: MinuteRange): number => (min + Math.floor(random() * (max - min + 1))) * MINUTE_MS;
  const moments: number[] = [];
  for (let at = start; at < end; at += draw(moments.length % 2 ? rule.onMinutes : rule.offMinutes)) moments.push(at);
  return moments;
}

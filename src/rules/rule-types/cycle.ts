import * as z from 'zod';
import { OFF, ON } from '../../devices/actions.ts';
import { bare } from '../../devices/parsing.ts';
import { common, optionalHours } from '../fields.ts';
import { isUnlimited } from '../periods.ts';
import { describeDuration } from '../sentence.ts';
import { DAY_SECONDS } from '../time-text.ts';
import { DAY_MS, MINUTE_MS } from '../zone.ts';
import type { RuleDefinition } from './definition.ts';

/** In outline, a cycle with shorter rounds is one stretch: a week of it could be half a million events. */
const SHORTEST_OUTLINED_MS = 10 * MINUTE_MS;

const length = z.int().min(1).max(DAY_SECONDS);
const schema = bare('cycle').extend({ ...common, ...optionalHours, onSeconds: length, offSeconds: length });
export type CycleRule = z.infer<typeof schema>;

/** On and off in turn, as for a pump. The rounds count from the start of its hours, so a restart does not shift them. */
export const cycle: RuleDefinition<CycleRule> = {
  schema,
  actions: () => [ON, OFF],
  describe(rule, say) {
    const [on, off] = [describeDuration(rule.onSeconds), describeDuration(rule.offSeconds)];
    return `turn ${say.what} on for ${on} and off for ${off}, over and over${say.only(rule)}`;
  },
  plan(rule, span, events, { from, to, moments = Infinity, outline }) {
    if (span.end <= span.start) return;
    const onMs = rule.onSeconds * 1000;
    const roundMs = onMs + rule.offSeconds * 1000;
    if (outline && roundMs < SHORTEST_OUTLINED_MS) {
      const begins = events.begins(span.start, span.end);
      if (begins === undefined) return;
      for (const target of rule.targets) events.one(target, begins, ON, span.end);
      return events.all('end', OFF);
    }
    // Rounds that do not fill a day exactly run on through midnight, or one rest each day would be cut short.
    const isEndless = isUnlimited(rule) && DAY_MS % roundMs !== 0;
    const origin = isEndless ? 0 : span.start;
    const first = origin + Math.floor((Math.max(from, span.start) - origin) / roundMs) * roundMs;
    // The round before may end at the very moment of `from`.
    let at = Math.max(origin, first - roundMs);
    for (let rounds = 0; at < Math.min(span.end, to) && rounds < moments + 2; at += roundMs) {
      const off = isEndless ? at + onMs : Math.min(at + onMs, span.end);
      const on = events.begins(at, off);
      if (on === undefined) continue;
      rounds++;
      for (const target of rule.targets) {
        if (on < span.end && (on >= span.start || from > span.start)) events.one(target, on, ON, off);
        if (off >= span.start && off < span.end) events.one(target, off, OFF);
      }
      if (off === span.end && !isEndless) events.all('end', OFF);
    }
  },
};

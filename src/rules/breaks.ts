import type { Almanac } from './almanac.ts';
import { spanOn } from './periods.ts';
import type { Rule } from './types.ts';
import type { RuleView } from './views.ts';
import { DAY_MS, iso } from './zone.ts';

/** A chart of the week looks this far back, to tell what is on at its start. */
const KEPT_DAYS = 9;

/** A time in which a rule begins nothing. What it began before still gets its end. Instants are ms since 1970. */
export interface Break {
  /** The rule's id. */
  rule: string;
  kind: 'skip' | 'pause';
  from: number;
  until?: number;
  /** Only what the rule has for this day, so that a skip holds when the rule's time is edited. */
  day?: number;
}

export function breaksOf({ id }: Pick<Rule, 'id'>, breaks: readonly Break[] = []): Break[] {
  return breaks.filter(({ rule }) => rule === id);
}

/**
 * When something that one rule plans for `at` begins, if it does. A state that is to hold `until` a moment after the
 * break is joined as the break ends, as a window is when its rule is enabled.
 */
export function beginningOf(own: readonly Break[], day: number, at: number, until = at): number | undefined {
  const met = own.find((each) => each.from <= at && at < (each.until ?? Infinity) && day === (each.day ?? day));
  if (!met) return at;
  return met.until !== undefined && met.until < until ? beginningOf(own, day, met.until, until) : undefined;
}

export function pauseOf(rule: Pick<Rule, 'id'>, breaks: readonly Break[] | undefined, now: number): Break | undefined {
  return breaksOf(rule, breaks).find(({ kind, until = now }) => kind === 'pause' && now < until);
}

/** The pause and the skips that are still to have an effect. */
export function viewOfBreaks(
  rule: Rule,
  { breaks, almanac }: { breaks?: readonly Break[]; almanac: Almanac },
  now: number,
): Pick<RuleView, 'pausedUntil' | 'skips'> {
  const until = pauseOf(rule, breaks, now)?.until;
  const skips = breaksOf(rule, breaks).flatMap(({ kind, from, until = Infinity, day }) => {
    if (kind !== 'skip' || until <= now || !('days' in rule)) return [];
    if (day === undefined) return [from];
    const span = spanOn(rule, day, almanac);
    return span && now < (rule.end === undefined ? span.start : span.end) ? [Math.max(span.start, from)] : [];
  });
  return {
    ...(until !== undefined && { pausedUntil: iso(until) }),
    ...(skips.length > 0 && { skips: skips.sort((a, b) => a - b).map(iso) }),
  };
}

/** Ends a rule's breaks now. Their past stays, or the ends of what they left out would come after all. */
export function cutShort(breaks: readonly Break[], { id }: Rule, now: number): Break[] {
  return breaks.flatMap((each) => {
    if (each.rule !== id) return [each];
    return each.from > now ? [] : [{ ...each, until: Math.min(each.until ?? now, now) }];
  });
}

export function withoutOld(breaks: readonly Break[], rules: readonly Rule[], now: number): Break[] {
  const ids = new Set(rules.map(({ id }) => id));
  return breaks.filter(({ rule, day = 0, until = day * DAY_MS }) => ids.has(rule) && until > now - KEPT_DAYS * DAY_MS);
}

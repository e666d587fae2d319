import { HearthError } from '../support/errors.ts';
import { targetsOf } from './actions.ts';
import type { Almanac } from './almanac.ts';
import { horizonOf, type Span, spansAround, timesOf } from './periods.ts';
import type { Wanted } from './rule-types/definition.ts';
import { definitionOf } from './rule-types/index.ts';
import { atOnce, type Steps } from './steps.ts';
import type { Action, DeviceRef, Period, Rule, Scene } from './types.ts';
import { DAY_MS } from './zone.ts';

export interface PlannedEvent {
  at: number;
  rule: Rule;
  target: DeviceRef;
  action: Action;
  /** For a window or an Away rule: until when this is the state that the device should be in. */
  until?: number;
  /** Orders the events of one instant: by local time, where a clock change has merged times, and ends before starts. */
  rank: number;
}

export interface Setting {
  almanac: Almanac;
  scenes: readonly Scene[];
}

/** From `from` up to, but not including, `to`. */
export interface Interval extends Omit<Wanted, 'moments'> {
  /** Also the earlier events whose state still holds at `from`. */
  inProgress?: boolean;
  /** Refuse rather than plan more events than this. */
  limit?: number;
}

type TimedRule = Rule & Period;

function isTimed(rule: Rule): rule is TimedRule {
  return definitionOf(rule).plan !== undefined;
}

/** What the enabled rules will do, in order. The scheduler and every preview get their events here and nowhere else. */
export function plan(rules: readonly Rule[], setting: Setting, interval: Interval): PlannedEvent[] {
  return atOnce(planInSteps(rules, setting, interval));
}

export function* planInSteps(rules: readonly Rule[], setting: Setting, interval: Interval): Steps<PlannedEvent[]> {
  const { from, to, inProgress = false, limit = Infinity } = interval;
  const events: PlannedEvent[] = [];
  const keep = (event: PlannedEvent): void => {
    if (event.at >= to || (event.at < from && !(inProgress && from < (event.until ?? from)))) return;
    if (events.push(event) > limit) {
      throw new HearthError('too-large', `That is more than ${limit} events; choose a shorter time or fewer rules.`);
    }
  };
  for (const rule of rules) {
    if (!rule.enabled || !isTimed(rule)) continue;
    for (const span of spansAround(rule, setting.almanac, from, to)) {
      if (Math.max(span.start, span.end) >= from && Math.min(span.start, span.end) < to) {
        expand(rule, span, setting, interval, keep);
        yield;
      }
    }
    yield;
  }
  return events.sort(inOrder);
}

/** What windows and Away rules that begin at this moment must do at once. */
export function inProgressAt(rules: readonly Rule[], setting: Setting, now: number): PlannedEvent[] {
  return plan(rules, setting, { from: now, to: now + 1, inProgress: true })
    .filter(({ until }) => until !== undefined)
    .map((event) => ({ ...event, at: now }));
}

/** The events of a rule's next few moments, as if it were enabled. */
export function upcoming(rule: Rule, setting: Setting, from: number, moments: number): PlannedEvent[] {
  if (!isTimed(rule)) return [];
  const events: PlannedEvent[] = [];
  const instants = new Set<number>();
  const to = horizonOf(rule, from);
  for (const span of spansAround(rule, setting.almanac, from, to)) {
    if (instants.size >= moments) break;
    if (Math.max(span.start, span.end) < from) continue;
    expand(rule, span, setting, { from, to, moments }, (event) => {
      if (event.at < from) return;
      events.push(event);
      instants.add(event.at);
    });
  }
  const last = [...instants].sort((a, b) => a - b)[moments - 1] ?? Infinity;
  return events.filter(({ at }) => at <= last).sort(inOrder);
}

export function inOrder(a: PlannedEvent, b: PlannedEvent): number {
  return a.at - b.at || a.rank - b.rank;
}

function expand(
  rule: TimedRule,
  span: Span,
  { almanac, scenes }: Setting,
  wanted: Wanted,
  emit: (event: PlannedEvent) => void,
): void {
  const times = timesOf(rule);
  const rankOf = (at: number, edge: 'start' | 'end'): number => {
    const { sun, seconds, random } = times[edge];
    const nextDay = edge === 'end' && at > (almanac.instantOf(span.day, times.end) ?? at);
    const asked = (sun ?? random) ? Infinity : (span.day + Number(nextDay)) * DAY_MS + seconds * 1000;
    const dial = Math.min(asked, almanac.zone.wallOf(at));
    return edge === 'end' ? dial - 1 : dial;
  };
  definitionOf(rule).plan?.(
    rule,
    span,
    {
      all(edge, action, until) {
        const [at, rank] = [span[edge], rankOf(span[edge], edge)];
        for (const target of targetsOf(rule, action, scenes)) emit({ at, rule, target, action, until, rank });
      },
      one: (target, at, action, until) => emit({ at, rule, target, action, until, rank: almanac.zone.wallOf(at) }),
    },
    wanted,
  );
}

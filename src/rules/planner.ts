import { HearthError } from '../support/errors.ts';
import { actionsOf, targetsOf } from './actions.ts';
import type { Almanac } from './almanac.ts';
import { beginningOf, type Break, breaksOf, pauseOf } from './breaks.ts';
import { horizonOf, type Span, spansAround, timesOf } from './periods.ts';
import { switchBackOf } from './power.ts';
import type { SpanEvents, Wanted } from './rule-types/definition.ts';
import { definitionOf } from './rule-types/index.ts';
import { atOnce, type Steps } from './steps.ts';
import type { Broker } from './targetless.ts';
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
  edge?: 'start' | 'end';
  /** The end of its span, with the events that are planned for it. */
  closing?: { at: number; events: PlannedEvent[] };
  /** The start that it ends, as in "on for 20 minutes". It is shown like any event, but run by what that start records. */
  switchesBack?: { at: number };
}

export interface Setting {
  almanac: Almanac;
  scenes: readonly Scene[];
  breaks?: readonly Break[];
  /** For a review in a running home. `broker` is undefined if none is configured. */
  surroundings?: { rules: readonly Rule[]; broker?: Broker };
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
    const tail = tailOf(rule);
    for (const span of spansAround(rule, setting.almanac, from - tail, to)) {
      if (Math.max(span.start, span.end) + tail >= from && Math.min(span.start, span.end) < to) {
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

/** What must be done at once for the rules whose skip or pause, among the `former` breaks, has been taken back. */
export function freedAt(
  setting: Setting & { rules: readonly Rule[] },
  former: readonly Break[] | undefined,
  now: number,
): PlannedEvent[] {
  const { almanac, scenes } = setting;
  const ids = new Set(former?.map(({ rule }) => rule));
  const keyOf = ({ rule, target }: PlannedEvent): string => JSON.stringify([rule.id, target]);
  const rules = setting.rules.filter(({ id }) => ids.has(id));
  const running = new Set(inProgressAt(rules, { almanac, scenes, breaks: former }, now).map(keyOf));
  return inProgressAt(rules, setting, now).filter((event) => event.action.type === 'on' && !running.has(keyOf(event)));
}

/** The events of a rule's next few moments, as if it were enabled and had nothing to switch back yet. */
export function upcoming(rule: Rule, setting: Setting, from: number, moments: number): PlannedEvent[] {
  const events: PlannedEvent[] = [];
  const instants = new Set<number>();
  for (const [, own] of spansAhead(rule, setting, from, moments)) {
    for (const event of own) {
      events.push(event);
      instants.add(event.at);
    }
    if (instants.size >= moments) break;
  }
  const last = [...instants].sort((a, b) => a - b)[moments - 1] ?? Infinity;
  return events.filter(({ at }) => at <= last).sort(inOrder);
}

/** The next event that begins something, with the day that it belongs to. */
export function nextStart(rule: Rule, setting: Setting, from: number): (PlannedEvent & { day: number }) | undefined {
  for (const [{ day }, events] of spansAhead(rule, setting, from, 1)) {
    const start = events
      .sort(inOrder)
      .find(({ edge, action, switchesBack }) => (edge ? edge === 'start' : action.type === 'on' && !switchesBack));
    if (start) return { ...start, day };
  }
  return undefined;
}

/** Each span with its events from `from` on: all of them, or at least those of so many moments. */
function* spansAhead(rule: Rule, setting: Setting, from: number, moments: number): Generator<[Span, PlannedEvent[]]> {
  if (!isTimed(rule)) return;
  const to = horizonOf(rule, pauseOf(rule, setting.breaks, from)?.until ?? from);
  for (const span of spansAround(rule, setting.almanac, from, to)) {
    if (Math.max(span.start, span.end) < from) continue;
    const events: PlannedEvent[] = [];
    expand(rule, span, setting, { from, to, moments }, (event) => {
      if ((event.switchesBack ?? event).at >= from) events.push(event);
    });
    yield [span, events];
  }
}

export function inOrder(a: PlannedEvent, b: PlannedEvent): number {
  return a.at - b.at || a.rank - b.rank;
}

/** How long after a span's end a rule may still switch something back. */
function tailOf(rule: Rule): number {
  return Math.max(...actionsOf(rule).map((action) => switchBackOf(action)?.ms ?? 0));
}

function expand(
  rule: TimedRule,
  span: Span,
  { almanac, scenes, breaks }: Setting,
  wanted: Wanted,
  emit: (event: PlannedEvent) => void,
): void {
  const own = breaksOf(rule, breaks);
  // Spares a long pause the look at every round of a cycle. A round can reach a day into the next span.
  if (own.some(({ kind, from, until = from }) => kind === 'pause' && from < span.start - DAY_MS && span.end < until)) {
    return;
  }
  const times = timesOf(rule);
  const rankOf = (at: number, edge: 'start' | 'end'): number => {
    const { sun, seconds, random } = times[edge];
    const nextDay = edge === 'end' && at > (almanac.instantOf(span.day, times.end) ?? at);
    const asked = (sun ?? random) ? Infinity : (span.day + Number(nextDay)) * DAY_MS + seconds * 1000;
    const dial = Math.min(asked, almanac.zone.wallOf(at));
    return edge === 'end' ? dial - 1 : dial;
  };
  const closing: PlannedEvent['closing'] = { at: span.end, events: [] };
  const add = (event: PlannedEvent): void => {
    if (event.edge === 'end') closing.events.push(event);
    emit(event);
    const back = switchBackOf(event.action);
    if (!back) return;
    const at = event.at + back.ms;
    emit({
      at,
      rule,
      target: event.target,
      action: back.action,
      rank: almanac.zone.wallOf(at) - 1,
      switchesBack: { at: event.at },
    });
  };
  const events: SpanEvents = {
    begins: (at, until) => beginningOf(own, span.day, at, until),
    all(edge, action, until) {
      const [at, rank] = [span[edge], rankOf(span[edge], edge)];
      for (const target of targetsOf(rule, action, scenes)) {
        add({ at, rule, target, action, until, rank, edge, closing });
      }
    },
    one(target, at, action, until) {
      add({ at, rule, target, action, until, rank: almanac.zone.wallOf(at), closing });
    },
  };
  definitionOf(rule).plan?.(rule, span, events, wanted);
}

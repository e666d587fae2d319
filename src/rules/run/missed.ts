import { plan, type PlannedEvent, type Setting } from '../planner.ts';
import type { Steps } from '../steps.ts';
import type { Rule } from '../types.ts';
import { DAY_MS, HOUR_MS } from '../zone.ts';
import type { Range } from './coverage.ts';

/** Enough for a weekly rule. */
const LOOK_BACK_MS = 8 * DAY_MS;

/** Each rule's latest event between the last moment that had been `covered` and `now`. */
export function* latestSince(
  covered: readonly Range[],
  rules: readonly Rule[],
  setting: Setting,
  now: number,
): Steps<PlannedEvent[]> {
  const since = Math.max(now - LOOK_BACK_MS, ...covered.filter(([from]) => from <= now).map(([, to]) => to));
  const events: PlannedEvent[] = [];
  for (const rule of rules) {
    const from = Math.max(since, Date.parse(rule.changedAt)) + 1;
    let latest: PlannedEvent | undefined;
    // Backwards in growing steps, since a cycle can have thousands of events a day.
    for (let to = now + 1, ms = HOUR_MS; to > from && !latest; to -= ms, ms *= 16) {
      latest = plan([rule], setting, { from: Math.max(from, to - ms), to }).findLast((each) => !each.switchesBack);
    }
    if (latest) events.push(latest);
    yield;
  }
  return events;
}

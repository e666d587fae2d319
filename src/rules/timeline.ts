import { actionFor, plainKey } from './actions.ts';
import { pauseOf } from './breaks.ts';
import { append } from './lists.ts';
import { type PlannedEvent, planInSteps, type Setting } from './planner.ts';
import { powerOf } from './power.ts';
import { MAX_PREVIEW_EVENTS, type Names, viewOfEvent } from './preview.ts';
import { definitionOf } from './rule-types/index.ts';
import { mapInSteps, type Steps } from './steps.ts';
import { isTargetless } from './targetless.ts';
import type { Rule } from './types.ts';
import type { Timeline } from './views.ts';
import { iso, WEEK_MS } from './zone.ts';

/** The chart of some days: when each device is on, and the events that switch it. */
export function* timeline(
  rules: readonly Rule[],
  setting: Setting,
  { firstDay, days, device }: { firstDay: number; days: number; device?: string },
  names: Names,
): Steps<Timeline> {
  const { zone } = setting.almanac;
  const [from, to] = [zone.startOf(firstDay), zone.startOf(firstDay + days)];
  const lanes = new Map<string, PlannedEvent[]>();
  // Rules repeat weekly, so the week before tells whether a device starts the timeline on.
  for (const event of yield* planInSteps(rules, setting, {
    from: from - WEEK_MS,
    to,
    outline: true,
    limit: 2 * MAX_PREVIEW_EVENTS,
  })) {
    if (!isTargetless(event.action)) append(lanes, names.keyOf(event.target), event);
    yield;
  }
  const rows = new Map<string, Timeline['devices'][number]>();
  for (const [key, events] of lanes) {
    const [first] = events;
    if (!first) continue;
    const within = events.filter(({ at }) => at >= from);
    const shown = yield* mapInSteps(within, (event) => viewOfEvent(event, names));
    const spans = spansOf(events, setting, from, to);
    rows.set(key, { id: first.target.id, name: names.nameOf(first.target), spans, events: shown });
  }
  for (const rule of rules.filter((each) => each.enabled && definitionOf(each).keepsOn)) {
    for (const target of rule.targets) {
      const row = rows.get(names.keyOf(target)) ?? { id: target.id, name: names.nameOf(target), events: [] };
      rows.set(names.keyOf(target), { ...row, spans: keptOn(rule, setting, from, to) });
    }
  }
  for (const event of yield* leftOut(rules, setting, from, to)) {
    const { target } = event;
    const row = rows.get(names.keyOf(target)) ?? { id: target.id, name: names.nameOf(target), spans: [], events: [] };
    (row.leftOut ??= []).push(viewOfEvent(event, names));
    rows.set(names.keyOf(target), row);
  }
  return {
    timeZone: zone.name,
    days: Array.from({ length: days }, (_each, index) => setting.almanac.describeDay(firstDay + index)),
    devices: [...rows].filter(([key]) => key === (device ?? key)).map(([, row]) => row),
  };
}

/** The events that there would be but for skips and pauses. */
function* leftOut(rules: readonly Rule[], setting: Setting, from: number, to: number): Steps<PlannedEvent[]> {
  const ids = new Set(setting.breaks?.map(({ rule }) => rule));
  const resting = rules.filter(({ id }) => ids.has(id));
  const interval = { from, to, outline: true, limit: MAX_PREVIEW_EVENTS };
  const keyOf = ({ at, rule, target, action }: PlannedEvent): string =>
    [at, rule.id, plainKey(target), action.type].join();
  const kept = new Set((yield* planInSteps(resting, setting, interval)).map(keyOf));
  const all = yield* planInSteps(resting, { ...setting, breaks: [] }, interval);
  return all.filter((event) => !kept.has(keyOf(event)) && !isTargetless(event.action));
}

function keptOn(rule: Rule, { breaks }: Setting, from: number, to: number): Timeline['devices'][0]['spans'] {
  const pause = pauseOf(rule, breaks, from) ?? { from: to, until: to };
  const parts: [number, number][] = [
    [from, Math.min(pause.from, to)],
    [pause.until ?? to, to],
  ];
  return parts.flatMap(([start, end]) => (start < end ? [{ from: iso(start), to: iso(end), rule: rule.name }] : []));
}

function spansOf(
  events: PlannedEvent[],
  { scenes }: Setting,
  from: number,
  to: number,
): Timeline['devices'][0]['spans'] {
  const spans: { from: number; to: number; rule: string }[] = [];
  for (const { at, action, target, rule, edge } of events) {
    const power = powerOf(actionFor(action, target, scenes));
    const open = spans.at(-1)?.to === to ? spans.at(-1) : undefined;
    // "Dim it if it is on" switches nothing on.
    const onlyAdjusts = edge !== 'end' && rule.onlyIf?.some((each) => 'target' in each && each.target === 'on');
    if (power === 'on' && !open && !onlyAdjusts) spans.push({ from: at, to, rule: rule.name });
    // After a toggle nobody can say, so the span ends there too.
    else if (open && (power === 'off' || power === 'either')) open.to = at;
  }
  return spans
    .filter((span) => span.to > Math.max(from, span.from))
    .map((span) => ({ from: iso(Math.max(from, span.from)), to: iso(span.to), rule: span.rule }));
}

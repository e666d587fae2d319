import { without } from '../devices/state.ts';
import { HearthError } from '../support/errors.ts';
import { readZone } from '../support/zones.ts';
import { truncate } from '../support/text.ts';
import { actionFor, type KeyOf, plainKey } from './actions.ts';
import { Almanac } from './almanac.ts';
import { type Break, pauseOf, viewOfBreaks } from './breaks.ts';
import { append } from './lists.ts';
import { type PlannedEvent, planInSteps, type Setting } from './planner.ts';
import { powerOf } from './power.ts';
import { obstacleTo } from './review/obstacles.ts';
import { definitionOf } from './rule-types/index.ts';
import { labelOf } from './sentence.ts';
import { mapInSteps, type Steps } from './steps.ts';
import { isTargetless } from './targetless.ts';
import { parseClockTime } from './time-text.ts';
import type { DeviceRef, Place, Rule, Scene } from './types.ts';
import type { EventView, Preview, Timeline } from './views.ts';
import { DAY_MS, iso, MINUTE_MS, WEEK_MS, type Zone } from './zone.ts';

const MAX_PREVIEW_EVENTS = 150_000;
const MAX_PREVIEW_DAYS = 3660;

const DATE =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(?:t|\s+)(.+?)(?:(?<=:\d\d:\d\d)[.,](\d+))?\s*(z|utc|[+-]\d\d(?::?\d\d)?)?)?$/i;

export interface Names {
  keyOf: KeyOf;
  nameOf: (ref: DeviceRef) => string;
}

const AS_WRITTEN: Names = { keyOf: plainKey, nameOf: labelOf };

/** ISO 8601. Without an offset it is local to the zone, and a date alone is the midnight that begins it. */
export function parseInstant(text: string, zone: Zone): number {
  const [, year, month, day, clock = '0', fraction = '0', offset] = DATE.exec(truncate(text.trim(), 60)) ?? [];
  const date = Date.UTC(Number(year), Number(month) - 1, Number(day));
  const seconds = parseClockTime(clock);
  if (seconds === undefined || new Date(date).getUTCMonth() !== Number(month) - 1 || Number(year) < 1970) {
    throw new HearthError(
      'invalid',
      `"${truncate(text, 60)}" is not a date; write 2027-03-28 or 2027-03-28T18:00:00Z.`,
    );
  }
  const wall = date + seconds * 1000 + Math.floor(Number(`0.${fraction}`) * 1000);
  if (offset === undefined) return zone.instantOf(wall);
  const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(offset) ?? [];
  return wall - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

export function viewOfEvent(
  { at, rule, target, action }: Pick<PlannedEvent, 'at' | 'rule' | 'target' | 'action'>,
  { nameOf }: Names,
): EventView {
  return {
    at: iso(at),
    rule: rule.name,
    ruleId: rule.id,
    device: nameOf(target),
    deviceId: isTargetless(action) ? undefined : target.id,
    action: action.type,
  };
}

/** By default the coming week, at the rules' own place. */
export interface PreviewRequest extends Place {
  from?: string;
  to?: string;
}

export function* preview(
  {
    rules,
    scenes,
    breaks,
    place,
  }: { rules: readonly Rule[]; scenes: readonly Scene[]; breaks?: readonly Break[]; place: Place },
  request: PreviewRequest,
  now: number,
  names = AS_WRITTEN,
): Steps<Preview> {
  const asked = { ...place, ...without(request, ['from', 'to']) };
  const { zone: timeZone = asked.timeZone, warning } = (asked.timeZone && readZone(asked.timeZone, asked)) || {};
  const setting = { almanac: new Almanac({ ...asked, timeZone }), scenes, breaks };
  const { zone } = setting.almanac;
  const from = request.from === undefined ? now : parseInstant(request.from, zone);
  const to = request.to === undefined ? from + WEEK_MS : parseInstant(request.to, zone);
  if (to < from) throw new HearthError('invalid', 'The preview ends before it starts; swap "from" and "to".');
  if (to - from > MAX_PREVIEW_DAYS * DAY_MS) throw new HearthError('too-large', 'A preview covers ten years at most.');
  const planned = yield* planInSteps(rules, setting, { from, to, limit: MAX_PREVIEW_EVENTS });
  const events = yield* mapInSteps(planned, (event) => viewOfEvent(event, names));
  const notes = yield* mapInSteps(rules, (rule) => {
    if (!rule.enabled) return [];
    const own = [obstacleTo(rule, setting, from, to) ?? [], breakNotes(rule, setting, from, to)].flat();
    return own.map((note) => `"${rule.name}": ${note}`);
  });
  return { events, timeZone: zone.name, notes: [warning ?? [], ...notes].flat() };
}

function breakNotes(rule: Rule, setting: Setting, from: number, to: number): string[] {
  const local = (at: string): string => setting.almanac.zone.textOf(Date.parse(at));
  const { pausedUntil, skips = [] } = viewOfBreaks(rule, setting, from);
  return [
    ...(pausedUntil ? [`It is paused until ${local(pausedUntil)}.`] : []),
    ...skips.filter((at) => Date.parse(at) < to).map((at) => `It skips ${local(at)}.`),
  ];
}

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
  for (const { at, action, target, rule } of events) {
    const power = powerOf(actionFor(action, target, scenes));
    const open = spans.at(-1)?.to === to ? spans.at(-1) : undefined;
    if (power === 'on' && !open) spans.push({ from: at, to, rule: rule.name });
    // After a toggle nobody can say, so the span ends there too.
    else if (open && (power === 'off' || power === 'either')) open.to = at;
  }
  return spans
    .filter((span) => span.to > Math.max(from, span.from))
    .map((span) => ({ from: iso(Math.max(from, span.from)), to: iso(span.to), rule: span.rule }));
}

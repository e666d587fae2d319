import { without } from '../devices/state.ts';
import { HearthError } from '../support/errors.ts';
import { readZone } from '../support/zones.ts';
import { type KeyOf, plainKey } from './actions.ts';
import { Almanac } from './almanac.ts';
import { type Break, viewOfBreaks } from './breaks.ts';
import { parseInstant } from './instant-text.ts';
import { type PlannedEvent, planInSteps, type Setting } from './planner.ts';
import { obstacleTo } from './review/obstacles.ts';
import { labelOf } from './sentence.ts';
import { mapInSteps, type Steps } from './steps.ts';
import { isTargetless } from './targetless.ts';
import type { DeviceRef, Place, Rule, Scene } from './types.ts';
import type { EventView, Preview } from './views.ts';
import { DAY_MS, iso, WEEK_MS } from './zone.ts';

export const MAX_PREVIEW_EVENTS = 150_000;
const MAX_PREVIEW_DAYS = 3660;

export interface Names {
  keyOf: KeyOf;
  nameOf: (ref: DeviceRef) => string;
}

const AS_WRITTEN: Names = { keyOf: plainKey, nameOf: labelOf };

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
  // A start from before the rule was saved never fired, so nothing switches it back.
  const real = planned.filter(
    ({ rule, switchesBack }) => !switchesBack || switchesBack.at >= Math.min(from, Date.parse(rule.changedAt)),
  );
  const events = yield* mapInSteps(real, (event) => viewOfEvent(event, names));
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

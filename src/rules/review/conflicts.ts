import { actionFor, actionsOf, type KeyOf, targetsOf } from '../actions.ts';
import { edgesOf, reactionTo, watchedBy } from '../conditions.ts';
import { append } from '../lists.ts';
import { excludes } from '../only-if.ts';
import { isUnlimited, spansAround } from '../periods.ts';
import { inOrder, plan, type PlannedEvent, type Setting } from '../planner.ts';
import { powerOf, switchBackOf } from '../power.ts';
import { definitionOf } from '../rule-types/index.ts';
import type { Steps } from '../steps.ts';
import type { DeviceRef, Period, Rule, TriggerRule } from '../types.ts';
import { MINUTE_MS, WEEK_MS } from '../zone.ts';

/** Each rule is compared with this many others at most, which is plenty to tell the user and keeps the cost linear. */
const COMPARED = 8;

/** Two rules that switch one device in opposite ways. `on` is the rule that turns it on. */
export interface Conflict {
  how: 'same-moment' | 'within-window' | 'always-on' | 'same-event' | 'timers';
  on: Rule;
  off: Rule;
  target: DeviceRef;
  /** The first time that it happens, where that is known. */
  at?: number;
}

/** Among the enabled rules, over the coming week. A pair of rules is reported once. */
export function* findConflicts(rules: readonly Rule[], setting: Setting, keyOf: KeyOf, now: number): Steps<Conflict[]> {
  const enabled = rules.filter((rule) => rule.enabled);
  const found = new Map<string, Conflict>();
  const report = (conflict: Conflict): void => {
    const pair = [conflict.on.id, conflict.off.id].sort().join('\n');
    if (conflict.on !== conflict.off && !found.has(pair) && !areExclusive(conflict, keyOf)) found.set(pair, conflict);
  };
  const byDevice = new Map<string, PlannedEvent[]>();
  const week = { from: now, to: now + WEEK_MS, inProgress: true, outline: true };
  for (const rule of enabled) {
    for (const event of plan([rule], setting, week)) append(byDevice, keyOf(event.target), event);
    yield;
  }
  for (const events of byDevice.values()) yield* checkEvents(events.sort(inOrder), setting, report);
  checkStandingRules(enabled, setting, keyOf, report);
  yield* checkTriggers(enabled, setting, keyOf, now, report);
  return [...found.values()];
}

/** Whether the two rules' conditions cannot hold together, as with one for the day and one for the night. */
function areExclusive({ on, off, how }: Conflict, keyOf: KeyOf): boolean {
  if (how !== 'same-moment' && how !== 'same-event') return false;
  return on.onlyIf?.some((a) => off.onlyIf?.some((b) => excludes(a, b, keyOf))) === true;
}

function* checkEvents(
  events: readonly PlannedEvent[],
  { scenes }: Setting,
  report: (found: Conflict) => void,
): Steps<void> {
  let recent: { event: PlannedEvent; power: string }[] = [];
  for (const event of events) {
    const { at, rule, target } = event;
    const power = powerOf(actionFor(event.action, target, scenes));
    if (power !== 'on' && power !== 'off') continue;
    recent = recent.filter(({ event: { at: then, until = then } }) => at < Math.max(then + MINUTE_MS, until));
    for (const { event: earlier } of recent.filter((each) => each.power !== power)) {
      // One rule's end makes way for another's start.
      if (earlier.at === at && earlier.rank === event.rank - 1 && power === 'on') continue;
      const [on, off] = power === 'on' ? [rule, earlier.rule] : [earlier.rule, rule];
      report({ how: at - earlier.at < MINUTE_MS ? 'same-moment' : 'within-window', on, off, target, at });
    }
    if (recent.push({ event, power }) > COMPARED) recent.shift();
    yield;
  }
}

function checkStandingRules(rules: Rule[], { scenes }: Setting, keyOf: KeyOf, report: (found: Conflict) => void): void {
  const keptOn = new Map<string, Rule>();
  const turnedBackOn = new Map<string, Rule>();
  for (const rule of rules) {
    const holders = definitionOf(rule).keepsOn ? keptOn : rule.type === 'timer' && rule.after === 'off' && turnedBackOn;
    if (holders) for (const target of rule.targets) holders.set(keyOf(target), rule);
  }
  for (const rule of rules) {
    const actions = rule.type === 'trigger' ? edgesOf(rule).map((active) => reactionTo(rule, active)) : actionsOf(rule);
    for (const action of [...actions, ...actions.flatMap((each) => switchBackOf(each)?.action ?? [])]) {
      for (const target of targetsOf(rule, action, scenes)) {
        const power = powerOf(actionFor(action, target, scenes));
        if (power !== 'off' && power !== 'either') continue;
        const [alwaysOn, timer] = [keptOn.get(keyOf(target)), turnedBackOn.get(keyOf(target))];
        if (alwaysOn) report({ how: 'always-on', on: alwaysOn, off: rule, target });
        if (timer && rule.type === 'timer') report({ how: 'timers', on: timer, off: rule, target });
      }
    }
  }
}

function* checkTriggers(
  rules: Rule[],
  setting: Setting,
  keyOf: KeyOf,
  now: number,
  report: (found: Conflict) => void,
): Steps<void> {
  const byOutcome = new Map<string, (Rule & TriggerRule)[]>();
  for (const rule of rules) {
    if (rule.type !== 'trigger') continue;
    const { source, event, watts, press, forSeconds = 0, delaySeconds = 0 } = rule;
    for (const active of edgesOf(rule)) {
      const action = reactionTo(rule, active);
      const level = watchedBy(event) === 'reading' || event === 'finished' ? [event, rule.reading, rule.level] : [];
      const moment = [keyOf(source), watchedBy(event), active, watts, press, forSeconds + delaySeconds, ...level].join(
        '\n',
      );
      for (const target of targetsOf(rule, action, setting.scenes)) {
        const power = powerOf(actionFor(action, target, setting.scenes));
        if (power !== 'on' && power !== 'off') continue;
        const keyFor = (wanted: string): string => `${moment}\n${keyOf(target)}\n${wanted}`;
        for (const other of byOutcome.get(keyFor(power === 'on' ? 'off' : 'on'))?.slice(-COMPARED) ?? []) {
          if (!overlap(rule, other, setting, now)) continue;
          const [on, off] = power === 'on' ? [rule, other] : [other, rule];
          report({ how: 'same-event', on, off, target });
        }
        append(byOutcome, keyFor(power), rule);
      }
    }
    yield;
  }
}

function overlap(a: Period, b: Period, { almanac }: Setting, now: number): boolean {
  if (isUnlimited(a) && isUnlimited(b)) return true;
  const others = [...spansAround(b, almanac, now, now + WEEK_MS)];
  return [...spansAround(a, almanac, now, now + WEEK_MS)].some(({ start, end }) =>
    others.some((other) => Math.max(start, other.start) < Math.min(end, other.end)),
  );
}

import { OFF } from '../../devices/actions.ts';
import { actionFor, type KeyOf } from '../actions.ts';
import { plan, type PlannedEvent, type Setting } from '../planner.ts';
import type { DeviceRef, Rule } from '../types.ts';
import { DAY_MS } from '../zone.ts';
import type { End } from './ends.ts';

type Ending = Pick<End, 'target' | 'action' | 'kind' | 'at'>;

/** How what a planned event begins is to end: with its span, or sooner where the rule switches on and off in turn. */
export function endsOf(event: PlannedEvent, { scenes }: Setting): Ending[] {
  const { rule, target, action, until, closing, edge } = event;
  if (!closing || edge === 'end') return [];
  const own = closing.events.filter((each) => each.target === target);
  const atEnd = rule.type === 'away' ? rule.atEnd : 'off';
  if (until !== undefined && action.type === 'on' && (atEnd === 'off' || (atEnd === 'leave' && until < closing.at))) {
    return [{ kind: 'planned', target, action: OFF, at: until }];
  }
  // A scene, or an action without a device, may be ended on other devices than its own.
  return (own.length > 0 ? own : closing.events)
    .filter((each) => each.at > event.at && !(action.type === 'off' && each.action.type === 'off'))
    .map((each) => ({
      kind: 'planned',
      target: each.target,
      action: actionFor(each.action, each.target, scenes),
      at: each.at,
    }));
}

/** Whether a planned event is the end that is on record. */
export function brings(event: PlannedEvent, { action, at = Infinity, sending }: End & { sending?: boolean }): boolean {
  return (
    event.edge === 'end' ||
    (event.edge === undefined && event.action.type === action.type && at <= event.at && !sending)
  );
}

/** The end that a rule, as it is now, has ahead for a device in the span that is under way. */
export function endAhead(
  rule: Rule,
  target: DeviceRef,
  setting: Setting,
  keyOf: KeyOf,
  now: number,
): Ending | undefined {
  // A schedule's start holds no state, so it is never in progress.
  const from = rule.type === 'schedule' ? now - 2 * DAY_MS : now;
  return plan([rule], setting, { from, to: now + 1, inProgress: true })
    .flatMap((event) => endsOf(event, setting))
    .findLast((end) => (end.at ?? now) > now && keyOf(end.target) === keyOf(target));
}

import type { Cause } from '../../devices/cause.ts';
import type { KeyOf } from '../actions.ts';
import { followsBothWays } from '../conditions.ts';
import type { RuleStore } from '../rule-store.ts';
import type { Rule } from '../types.ts';
import type { Ends, OpenEnd } from './ends.ts';
import { endAhead } from './planned-ends.ts';

export interface Edit {
  /** The rules that no longer act as they did, as they were. */
  changed: readonly Rule[];
  cause?: Cause;
  store: RuleStore;
  keyOf: KeyOf;
  now: number;
}

/**
 * What becomes of the things that edited rules had begun. A person who disables or removes a rule leaves its devices as
 * they are, but for those that it switched on for a length of time.
 */
export function reviseEnds(ends: Ends, { changed, cause, store, keyOf, now }: Edit): void {
  const before = new Map(changed.map((rule) => [rule.id, rule]));
  for (const end of ends.all()) {
    const [old, rule] = [before.get(end.rule), store.rule(end.rule)];
    if (!old || end.kind === 'timed' || (end.kind === 'held' && rule && canHold(rule, end, keyOf))) continue;
    if (old.type === 'motion-light') ends.change(end, { kind: 'timed', at: now + old.seconds * 1000 });
    else if (old.type === 'cycle' && !rule?.enabled) ends.change(end, { kind: 'timed' });
    else if (!rule?.enabled && cause?.source !== 'rule') ends.forget(end);
    else if (end.kind === 'held') ends.change(end, { kind: 'timed', at: now });
    else if (rule && !end.sending) ends.change(end, endAhead(rule, end.target, store, keyOf, now) ?? {});
  }
}

function canHold(rule: Rule, { target }: OpenEnd, keyOf: KeyOf): boolean {
  const follows = rule.type === 'motion-light' || (rule.type === 'trigger' && followsBothWays(rule));
  return rule.enabled && follows && rule.targets.some((each) => keyOf(each) === keyOf(target));
}

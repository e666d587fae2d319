import { actionsOf, sceneOf } from '../actions.ts';
import type { Almanac } from '../almanac.ts';
import { hasDates, horizonOf, isChosenDay, spanOn, timesOf } from '../periods.ts';
import type { Setting } from '../planner.ts';
import { definitionOf } from '../rule-types/index.ts';
import type { Period, Rule } from '../types.ts';
import { dateOf } from '../zone.ts';

/** Why a rule will not fire, on the first day from `from` to `to` when it should and cannot. */
export function obstacleTo(rule: Rule, { almanac, scenes }: Setting, from: number, to: number): string | undefined {
  if (actionsOf(rule).some((action) => action.type === 'scene' && !sceneOf(scenes, action.scene))) {
    return 'Its scene does not exist; choose another.';
  }
  const own = definitionOf(rule).obstacle?.(rule, almanac, from);
  if (!('days' in rule)) return own;
  if (rule.days.length === 0) return 'It has no days, so it never fires; choose some.';
  return dateObstacleTo(rule, almanac, from) ?? sunObstacleTo(rule, almanac, from, to) ?? own;
}

function dateObstacleTo(rule: Period, almanac: Almanac, from: number): string | undefined {
  if (!hasDates(rule)) return undefined;
  const today = almanac.zone.dayOf(from);
  if ((spanOn(rule, today - 1, almanac)?.end ?? from) > from) return undefined;
  const last = almanac.zone.dayOf(horizonOf(rule, from));
  for (let day = today; day <= last; day++) if (isChosenDay(rule, day)) return undefined;
  return 'None of its dates is still to come on one of its days, so it will not fire; change them, or remove the rule.';
}

function sunObstacleTo(rule: Rule & Period, almanac: Almanac, from: number, to: number): string | undefined {
  const { start, end } = timesOf(rule);
  const sun = start.sun ?? end.sun;
  if ((sun ?? start.random ?? end.random) === undefined) return undefined;
  const needed = sun ?? 'the random offset';
  if (sun && !almanac.located) return `It will not fire, because ${needed} needs a location; set one in the settings.`;

  for (let day = almanac.zone.dayOf(from); day <= almanac.zone.dayOf(to - 1); day++) {
    if (!isChosenDay(rule, day)) continue;
    const span = spanOn(rule, day, almanac);
    if (span && (span.end > span.start || (rule.type === 'schedule' && rule.end === undefined))) continue;
    if (span) return `It will not start on ${dateOf(day)}, because ${needed} puts its end before its start.`;
    const lacking = almanac.instantOf(day, start) === undefined ? start.sun : end.sun;
    const polar = almanac.sunOn(day).polar ?? almanac.sunOn(day + 1).polar;
    const why = polar ? `polar ${polar}` : 'it stays light all night';
    return `It will not fire on ${dateOf(day)}, because there is no ${lacking ?? needed} (${why}).`;
  }
  return undefined;
}

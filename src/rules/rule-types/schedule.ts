import type * as z from 'zod';
import { OFF } from '../../devices/actions.ts';
import { bare } from '../../devices/parsing.ts';
import { ruleAction } from '../action-schema.ts';
import { common, optionalHours, time } from '../fields.ts';
import { timesOf } from '../periods.ts';
import { nextDay } from '../sentence.ts';
import { isTargetless } from '../targetless.ts';
import type { RuleDefinition } from './definition.ts';

const schema = bare('schedule').extend({
  ...common,
  ...optionalHours,
  start: time,
  action: ruleAction.default({ type: 'on' }),
  endAction: ruleAction.optional(),
});
export type ScheduleRule = z.infer<typeof schema>;

/** An action at the start and, if the rule has an end, another then: by default, off. */
export const schedule: RuleDefinition<ScheduleRule> = {
  schema,
  check({ end, endAction }, fault) {
    if (endAction && end === undefined) fault('end', 'is missing, so "endAction" would never happen');
  },
  actions: ({ action, end, endAction = OFF }) => (end === undefined ? [action] : [action, endAction]),
  mapActions: ({ endAction = OFF, ...rule }, convert) => ({
    ...rule,
    action: convert(rule.action),
    ...(rule.end !== undefined && { endAction: convert(endAction) }),
  }),
  describe(rule, say) {
    const start = `${say.days(rule)} ${say.at(rule.start)}, ${say.action(rule.action)}${say.conditions(rule)}`;
    if (rule.end === undefined) return start;
    const again =
      rule.action.type === 'scene' || isTargetless(rule.action) ? say.what : rule.targets.length > 1 ? 'them' : 'it';
    const end = say.action(rule.endAction ?? OFF, rule.targets.length === 0 ? 'its devices' : again);
    return `${start}; ${say.at(rule.end)}${nextDay(rule)}, ${end}`;
  },
  plan(rule, span, events) {
    if (events.begins(span.start) === undefined) return;
    const { start, end } = timesOf(rule);
    const isOutOfSeason = span.end <= span.start && (start.sun ?? end.sun ?? start.random ?? end.random) !== undefined;
    if (rule.end === undefined || !isOutOfSeason) events.all('start', rule.action);
    if (rule.end !== undefined) events.all('end', rule.endAction ?? OFF);
  },
};

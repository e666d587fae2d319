import * as z from 'zod';
import { ACTIONS, OFF, ON, spellOut } from '../../devices/actions.ts';
import { bare, oneOf } from '../../devices/parsing.ts';
import { common, deviceRef, optionalHours } from '../fields.ts';
import { MotionLights } from '../run/motion-lights.ts';
import { describeDuration } from '../sentence.ts';
import { DAY_SECONDS } from '../time-text.ts';
import type { DeviceAction } from '../types.ts';
import type { RuleDefinition } from './definition.ts';

const MAX_SOURCES = 20;

const schema = bare('motion-light').extend({
  ...common,
  ...optionalHours,
  sources: z.array(deviceRef).min(1, 'must name at least one sensor').max(MAX_SOURCES),
  /** From the end of the last motion until the light goes off. */
  seconds: z.number().min(1).max(DAY_SECONDS).default(300),
  /** How the light is switched on. */
  action: oneOf<DeviceAction>({ on: ACTIONS.on, set: ACTIONS.set, effect: ACTIONS.effect }, spellOut).default(ON),
});
export type MotionLightRule = z.infer<typeof schema>;

/** On while any sensor senses motion, and off some time after the last. It ends only what it switched on itself. */
export const motionLight: RuleDefinition<MotionLightRule> = {
  schema,
  check({ action }, fault) {
    if ('seconds' in action && action.seconds) fault('action', 'takes no "seconds" here; give them to the rule');
    if (action.type === 'set' && (action.on === false || action.brightness === 0)) {
      fault('action', 'must switch the light on');
    }
  },
  actions: ({ action }) => [action, OFF],
  describe(rule, say) {
    const sensors = rule.sources.map((source) => say.name(source)).join(' or ');
    const end = `turn ${rule.targets.length > 1 ? 'them' : 'it'} off after ${describeDuration(rule.seconds)} without motion`;
    return `when ${sensors} senses motion, ${say.action(rule.action)}${say.only(rule)}${say.conditions(rule)}; ${end}`;
  },
  watches: ({ sources, targets }) => [...sources, ...targets],
  reactor: (context) => new MotionLights(context),
};

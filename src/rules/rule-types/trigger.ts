import * as z from 'zod';
import { ACTIONS, seconds, spellOut } from '../../devices/actions.ts';
import { bare, oneOf } from '../../devices/parsing.ts';
import { isActive, reactionTo, TRIGGER_EVENTS, type TriggerEvent } from '../conditions.ts';
import { common, deviceRef, optionalHours } from '../fields.ts';
import { Triggers } from '../run/triggers.ts';
import { describeDuration } from '../sentence.ts';
import type { TriggerAction } from '../types.ts';
import type { RuleDefinition } from './definition.ts';

const schema = bare('trigger').extend({
  ...common,
  ...optionalHours,
  source: deviceRef,
  event: z.enum(Object.keys(TRIGGER_EVENTS) as TriggerEvent[]),
  /** The level, for the two power events. */
  watts: z.number().min(0).optional(),
  /** Any press, if left out. */
  press: z.enum(['single', 'double', 'long']).optional(),
  /** How long the source must stay that way. */
  forSeconds: seconds.optional(),
  delaySeconds: seconds.optional(),
  action: oneOf<TriggerAction>({ ...ACTIONS, mirror: bare('mirror'), opposite: bare('opposite') }, spellOut),
});
export type TriggerRule = z.infer<typeof schema>;

/** An event of one device leads to an action on others. */
export const trigger: RuleDefinition<TriggerRule> = {
  schema,
  check(rule, fault) {
    if (rule.event.startsWith('power') && rule.watts === undefined) fault('watts', 'is missing');
    if (rule.event === 'press' && rule.forSeconds) fault('forSeconds', 'does not apply to a press');
  },
  actions: ({ action }) => [action],
  actionNow: (rule, stateOf) => reactionTo(rule, isActive(rule, stateOf(rule.source)) === true),
  mapActions: (rule, convert) => ({ ...rule, action: convert(rule.action) }),
  describe(rule, say) {
    const held = rule.forSeconds ? ` for ${describeDuration(rule.forSeconds)}` : '';
    const wait = rule.delaySeconds ? `wait ${describeDuration(rule.delaySeconds)}, then ` : '';
    return `when ${say.name(rule.source)} ${describeEvent(rule)}${held}, ${wait}${say.action(rule.action)}${say.only(rule)}`;
  },
  watches: ({ source }) => [source],
  reactor: (context) => new Triggers(context),
};

function describeEvent({ event, watts = 0, press, forSeconds, action }: TriggerRule): string {
  const follows = action.type === 'mirror' || action.type === 'opposite';
  const verb = forSeconds ? 'stays' : 'turns';
  switch (event) {
    case 'on':
    case 'off':
    case 'on-or-off':
      return `${verb} ${event.replaceAll('-', ' ')}`;
    case 'motion':
    case 'no-motion':
      return follows ? 'starts or stops sensing motion' : `senses ${event.replace('-', ' ')}`;
    case 'opens':
    case 'closes':
      if (follows) return 'opens or closes';
      return forSeconds ? `stays ${event === 'opens' ? 'open' : 'closed'}` : event;
    case 'press':
      return press ? `gets a ${press} press` : 'is pressed';
    case 'power-above':
    case 'power-below':
      return `draws ${event === 'power-above' ? 'more' : 'less'} than ${watts} W`;
  }
}

import * as z from 'zod';
import { seconds, spellOut } from '../../devices/actions.ts';
import { bare, oneOf } from '../../devices/parsing.ts';
import { RULE_ACTIONS } from '../action-schema.ts';
import { FINISHED, followsBothWays, holdSecondsOf, isActive, reactionTo } from '../conditions.ts';
import { TRIGGER_EVENTS, type TriggerEvent, watchedBy } from '../conditions.ts';
import { common, deviceRef, optionalHours } from '../fields.ts';
import { describeLevel, nounFor, READINGS } from '../readings.ts';
import { Triggers } from '../run/triggers.ts';
import { describeDuration } from '../sentence.ts';
import type { TriggerAction } from '../types.ts';
import type { RuleDefinition } from './definition.ts';

const schema = bare('trigger').extend({
  ...common,
  ...optionalHours,
  source: deviceRef,
  event: z.enum(Object.keys(TRIGGER_EVENTS) as TriggerEvent[]),
  /** The level, for the two power events and `finished`. */
  watts: z.number().min(0).optional(),
  /** For `above` and `below`. The reading must go back by `hysteresis` before it can cross its level again. */
  reading: z.enum(READINGS).optional(),
  level: z.number().optional(),
  hysteresis: z.number().min(0).optional(),
  /** For `finished`: how long the appliance must have run. */
  runSeconds: seconds.optional(),
  /** Any press, if left out. */
  press: z.enum(['single', 'double', 'long']).optional(),
  /** How long the source must stay that way. */
  forSeconds: seconds.optional(),
  delaySeconds: seconds.optional(),
  action: oneOf<TriggerAction>({ ...RULE_ACTIONS, mirror: bare('mirror'), opposite: bare('opposite') }, spellOut),
});
export type TriggerRule = z.infer<typeof schema>;

/** An event of one device leads to an action on others. */
export const trigger: RuleDefinition<TriggerRule> = {
  schema,
  check(rule, fault) {
    if (rule.event.startsWith('power') && rule.watts === undefined) fault('watts', 'is missing');
    if (rule.event === 'press' && rule.forSeconds) fault('forSeconds', 'does not apply to a press');
    const crosses = watchedBy(rule.event) === 'reading';
    for (const key of ['reading', 'level', 'hysteresis'] as const) {
      if (crosses && key !== 'hysteresis' && rule[key] === undefined) fault(key, 'is missing');
      if (!crosses && rule[key] !== undefined) fault(key, 'goes with the events "above" and "below"');
    }
    if (rule.event !== 'finished' && rule.runSeconds !== undefined) fault('runSeconds', 'goes with "finished"');
  },
  actions: ({ action }) => [action],
  actionNow: (rule, stateOf) => reactionTo(rule, isActive(rule, stateOf(rule.source)) === true),
  mapActions: (rule, convert) => ({ ...rule, action: convert(rule.action) }),
  describe(rule, say) {
    const hold = holdSecondsOf(rule);
    const held = hold ? ` for ${describeDuration(hold)}` : '';
    const source = `${rule.reading ? `the ${nounFor(rule.reading)} of ` : ''}${say.name(rule.source)}`;
    const wait = rule.delaySeconds ? `wait ${describeDuration(rule.delaySeconds)}, then ` : '';
    return `when ${source} ${describeEvent(rule)}${held}, ${wait}${say.action(rule.action)}${say.only(rule)}`;
  },
  watches: ({ source }) => [source],
  reactor: (context) => new Triggers(context),
};

function describeEvent(rule: TriggerRule): string {
  const { event, watts = FINISHED.watts, press, forSeconds, reading = 'watts', level = 0 } = rule;
  const follows = followsBothWays(rule);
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
    case 'leak':
    case 'dry':
      if (follows) return 'starts or stops sensing a leak';
      return event === 'leak' ? 'senses a leak' : `${forSeconds ? 'stays' : 'becomes'} dry`;
    case 'press':
      return press ? `gets a ${press} press` : 'is pressed';
    case 'power-above':
    case 'power-below':
      if (follows) return `starts or stops drawing ${event === 'power-above' ? 'more than' : 'at least'} ${watts} W`;
      return `draws ${event === 'power-above' ? 'more' : 'less'} than ${watts} W`;
    case 'above':
    case 'below':
      if (follows) return `starts or stops being ${event} ${describeLevel(reading, level)}`;
      return `${forSeconds ? 'stays' : 'goes'} ${event} ${describeLevel(reading, level)}`;
    case 'finished':
      return `has run above ${watts} W for ${describeDuration(rule.runSeconds ?? FINISHED.runSeconds)} and is then quiet`;
    case 'offline':
    case 'online':
      if (follows) return 'comes online or goes offline';
      return `${forSeconds ? 'stays' : event === 'online' ? 'comes' : 'goes'} ${event}`;
  }
}

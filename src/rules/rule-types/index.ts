import type * as z from 'zod';
import { capitalised } from '../../support/text.ts';
import { Phrases, type Wording } from '../sentence.ts';
import { alwaysOn } from './always-on.ts';
import { away } from './away.ts';
import { cycle } from './cycle.ts';
import type { RuleDefinition } from './definition.ts';
import { motionLight } from './motion-light.ts';
import { schedule } from './schedule.ts';
import { timer } from './timer.ts';
import { trigger } from './trigger.ts';
import { activeWindow } from './window.ts';

/** Every rule type, by the `type` that its rules have. A new one takes a file in this folder and an entry here. */
export const RULE_TYPES = {
  schedule,
  window: activeWindow,
  timer,
  away,
  cycle,
  'always-on': alwaysOn,
  trigger,
  'motion-light': motionLight,
};

export type RuleDraft = z.infer<(typeof RULE_TYPES)[keyof typeof RULE_TYPES]['schema']>;

export function definitionOf({ type }: Pick<RuleDraft, 'type'>): RuleDefinition<RuleDraft> {
  return RULE_TYPES[type];
}

/** The rule as one sentence. */
export function describeRule(rule: RuleDraft, wording: Wording = {}): string {
  const say = new Phrases(rule.targets, wording);
  const text = definitionOf(rule).describe(rule, say) + say.conditions(rule);
  return `${capitalised(text)}.`;
}

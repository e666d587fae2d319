import type { Edit } from '../../../src/rules/api.ts';
import { describeTime, labelOf, listOf } from '../../../src/rules/sentence.ts';
import {
  type Action,
  DAYS,
  type DeviceRef,
  type Period,
  type RuleDraft,
  type RuleType,
} from '../../../src/rules/types.ts';
import { truncate } from '../../../src/support/text.ts';
import { HOUR_12 } from '../kit/wording.ts';

export type Draft = Edit<RuleDraft>;

export const RULE_TYPES: Record<RuleType, { title: string; hint: string }> = {
  schedule: { title: 'Schedule', hint: 'Does something at a time, and perhaps something else later.' },
  window: { title: 'Window', hint: 'On at one time, off at another.' },
  timer: { title: 'Timer', hint: 'Switches a device back once it has been on, or off, for a while.' },
  trigger: { title: 'Trigger', hint: 'Reacts to another device: motion, a button, a switch, power use.' },
  'motion-light': { title: 'Motion light', hint: 'On while there is motion, and off a while after.' },
  away: { title: 'Away', hint: 'Switches at random, so that the house looks lived in.' },
  cycle: { title: 'Cycle', hint: 'On and off in turn, as for a pump.' },
  'always-on': { title: 'Always on', hint: 'Switches a device back on whenever it goes off.' },
};

/** A rule of the given type, with what can be carried over from `from`. */
export function draftOf(type: RuleType, from?: Draft): Draft {
  const { id, version, name = '', enabled = true, showInHome, targets = [] } = from ?? {};
  const common = { id, version, name, enabled, showInHome, targets };
  const { days = [...DAYS], start = '18:00', end = '23:00' }: Partial<Period> = from && 'days' in from ? from : {};
  const action: Action = { type: 'on' };
  switch (type) {
    case 'schedule':
      return { ...common, type, days, start, action };
    case 'window':
      return { ...common, type, days, start, end };
    case 'timer':
      return { ...common, type, days, after: 'on', seconds: 600 };
    case 'trigger':
      return { ...common, type, days, source: {}, event: 'on', action };
    case 'away':
      return {
        ...common,
        type,
        days,
        start,
        end,
        onMinutes: { min: 30, max: 90 },
        offMinutes: { min: 1, max: 15 },
        atEnd: 'off',
      };
    case 'motion-light':
      return { ...common, type, days, sources: [], seconds: 300, action: { type: 'on' } };
    case 'cycle':
      return { ...common, type, days, onSeconds: 300, offSeconds: 1500 };
    case 'always-on':
      return { ...common, type };
  }
}

/** The name for a rule that is saved without one. */
export function suggestName(rule: Draft): string {
  const what = listOf(rule.targets.map(labelOf), 2) || 'Rule';
  const when = rule.type === 'schedule' ? describeTime(rule.start, HOUR_12) : RULE_TYPES[rule.type].title.toLowerCase();
  return truncate(`${what}, ${when}`, 64);
}

/** Tells devices apart, also those of an imported rule that Hearth does not know. */
export function keyOf(ref: DeviceRef): string {
  return ref.id ?? `${ref.name ?? ''}@${ref.host ?? ''}`;
}

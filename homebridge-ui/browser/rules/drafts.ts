import type { Edit } from '../../../src/rules/api.ts';
import { describeTime, labelOf, listOf } from '../../../src/rules/sentence.ts';
import { isTargetless } from '../../../src/rules/targetless.ts';
import { parseTime } from '../../../src/rules/time-text.ts';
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

export interface RuleProps<Rule> {
  rule: Rule;
  change: (changes: Partial<Rule>) => void;
}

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
  const { id, version, name = '', enabled = true, showInHome, targets = [], onlyIf } = from ?? {};
  const common = { id, version, name, enabled, showInHome, targets, onlyIf };
  const period: Partial<Period> = from && 'days' in from ? from : {};
  const { days = [...DAYS], dates, exceptDates, start = '18:00', end = '23:00' } = period;
  const calendar = { days, dates, exceptDates };
  // Hours that merely limit a rule carry over to another such rule; those that are its purpose do not.
  const hasLimits = from !== undefined && !['schedule', 'window', 'away'].includes(from.type);
  const limits = { ...calendar, ...(hasLimits && { start: period.start, end: period.end }) };
  const action: Action = { type: 'on' };
  switch (type) {
    case 'schedule':
      return { ...common, type, ...calendar, start, action };
    case 'window':
      return { ...common, type, ...calendar, start, end };
    case 'timer':
      return { ...common, type, ...limits, after: 'on', seconds: 600 };
    case 'trigger':
      return { ...common, type, ...limits, source: {}, event: 'on', action };
    case 'away':
      return {
        ...common,
        type,
        ...calendar,
        start,
        end,
        onMinutes: { min: 30, max: 90 },
        offMinutes: { min: 1, max: 15 },
        atEnd: 'off',
      };
    case 'motion-light':
      return { ...common, type, ...limits, sources: [], seconds: 300, action: { type: 'on' } };
    case 'cycle':
      return { ...common, type, ...limits, onSeconds: 300, offSeconds: 1500 };
    case 'always-on':
      return { ...common, type };
  }
}

/** The name for a rule that is saved without one. */
export function suggestName(rule: Draft): string {
  const what = listOf(rule.targets.map(labelOf), 2) || ('source' in rule ? labelOf(rule.source) : 'Rule');
  const when = rule.type === 'schedule' ? describeTime(rule.start, HOUR_12) : RULE_TYPES[rule.type].title.toLowerCase();
  return truncate(`${what}, ${when}`, 64);
}

/** What a new rule still lacks is shown as a next step, not as an error. */
export function missingFrom(rule: Draft): string | undefined {
  if (rule.type === 'trigger' && Object.keys(rule.source).length === 0) {
    return 'Choose the device that sets this rule off.';
  }
  if (rule.type === 'motion-light' && rule.sources.length === 0) return 'Choose at least one motion sensor.';
  if ('action' in rule && rule.action.type === 'webhook' && !rule.action.url) return 'Type the address to call.';
  return rule.targets.length === 0 && needsDevices(rule) ? 'Choose at least one device.' : undefined;
}

export function needsDevices(rule: Draft): boolean {
  return !('action' in rule) || (rule.action.type !== 'scene' && !isTargetless(rule.action));
}

export function followsSun(rule: Draft): boolean {
  const times = 'days' in rule ? [rule.start, rule.end] : [];
  return times.some((text = '') => parseTime(text)?.sun) || (rule.onlyIf ?? []).some((each) => 'sun' in each);
}

/** Tells devices apart, also those of an imported rule that Hearth does not know. */
export function keyOf(ref: DeviceRef): string {
  return ref.id ?? `${ref.name ?? ''}@${ref.host ?? ''}`;
}

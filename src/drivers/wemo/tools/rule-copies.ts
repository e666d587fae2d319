import { createHash } from 'node:crypto';
import type { FirmwareAction, FirmwareRule, FirmwareTime, FirmwareTiming } from '../firmware-rules/rule.ts';
import { warningsOf } from '../firmware-rules/wording.ts';
import { formatTime } from '../../../rules/time-text.ts';
import { type Candidate, DAYS, type DeviceRef } from '../../../rules/types.ts';
import { truncate } from '../../../support/text.ts';

const LONGEST_NAME = 60;

/** A firmware rule as Hearth rules: one for each of its timings. Drivers and rules do not know each other. */
export function copiesOf(rule: FirmwareRule, deviceOf: (udn: string) => DeviceRef): Candidate[] {
  const reason = whyNotCopyable(rule);
  if (reason !== undefined) return [{ name: rule.name, leftOut: reason }];
  const timings = rule.timings.filter((timing) => bodyOf(rule.kind, timing));
  const changes = warningsOf(rule);
  if (rule.kind === 'away') changes.push('Hearth picks its own random times within the window.');
  if (timings.length < rule.timings.length) changes.push('A part of it that has no time, day or device was left out.');
  return timings.map((timing, index) => {
    const name = truncate(rule.name, LONGEST_NAME) + (timings.length > 1 ? ` ${index + 1}` : '');
    // Every device of a home holds the same rules, so the id comes from the content and not from the device.
    const digest = createHash('sha256').update(JSON.stringify([rule.name, rule.kind, timing]));
    const common = { id: `wemo-${digest.digest('hex').slice(0, 16)}`, name, enabled: rule.enabled };
    return { name, changes, rule: { ...common, targets: timing.targets.map(deviceOf), ...bodyOf(rule.kind, timing) } };
  });
}

export function whyNotCopyable({ kind, type, timings }: FirmwareRule): string | undefined {
  if (kind === 'other') return `Hearth does not understand rules of the type "${type}".`;
  if (kind === 'long-press') {
    return 'The switch reports a long press only by running this rule, so a copy would act twice.';
  }
  return timings.some((timing) => bodyOf(kind, timing)) ? undefined : 'It has no time, no day or no device.';
}

function bodyOf(kind: FirmwareRule['kind'], timing: FirmwareTiming): object | undefined {
  const { targets, days, countdownSeconds } = timing;
  if (targets.length === 0) return undefined;
  const [start, end] = [timeText(timing.start), timeText(timing.end)];
  if (kind === 'countdown') {
    if (countdownSeconds === undefined) return undefined;
    return { type: 'timer', after: 'on', seconds: countdownSeconds, days: days.length > 0 ? days : DAYS, start, end };
  }
  if (days.length === 0) return undefined;
  if (kind === 'away') return start && end ? { type: 'away', days, start, end } : undefined;
  const [action, endAction] = [actionOf(timing.startAction), actionOf(timing.endAction)];
  if (start) return { type: 'schedule', days, start, action, end, endAction };
  return end ? { type: 'schedule', days, start: end, action: endAction } : undefined;
}

function timeText(time?: FirmwareTime): string | undefined {
  return time && formatTime('sun' in time ? { sun: time.sun, seconds: time.offsetSeconds } : time);
}

function actionOf(type?: FirmwareAction): object | undefined {
  return type && { type };
}

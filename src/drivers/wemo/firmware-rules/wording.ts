import { capitalised } from '../../../support/text.ts';
import type { FirmwareRule, FirmwareTime, FirmwareTiming, Weekday } from './rule.ts';

const DAY_NAMES = new Map([
  ['', 'on no day'],
  ['mon,tue,wed,thu,fri,sat,sun', 'every day'],
  ['mon,tue,wed,thu,fri', 'on weekdays'],
  ['sat,sun', 'at weekends'],
]);

/** Such as "On at 17:00 and off at 21:00, every day". */
export function summaryOf({ kind, type, timings }: FirmwareRule): string {
  if (kind === 'other') return `A "${type}" rule, which Hearth does not understand`;
  const phrases = new Set(timings.map((timing) => phraseOf(kind, timing)));
  return capitalised([...phrases].join('; ') || 'does nothing');
}

export function warningsOf({ timings }: FirmwareRule): string[] {
  const followsSun = timings.some(({ start, end }) => [start, end].some((time) => time && 'sun' in time));
  return followsSun ? ['How a Wemo stores sun times is unconfirmed; check that these are the times you meant.'] : [];
}

function phraseOf(kind: FirmwareRule['kind'], timing: FirmwareTiming): string {
  const { start, startAction, end, endAction, countdownSeconds, days } = timing;
  const window = start && end ? ` from ${timeText(start)} to ${timeText(end)}` : '';
  if (kind === 'long-press') return `${startAction ?? 'nothing'} at a long press`;
  if (kind === 'away') return `on and off at random${window}, ${daysText(days)}`;
  if (kind === 'countdown') {
    if (countdownSeconds === undefined) return 'does nothing';
    const when = days.length > 0 ? `${window}, ${daysText(days)}` : window;
    return `off ${lengthText(countdownSeconds)} after it comes on${when}`;
  }
  const steps = [start && `${startAction} at ${timeText(start)}`, end && `${endAction} at ${timeText(end)}`];
  return start || end ? `${steps.filter(Boolean).join(' and ')}, ${daysText(days)}` : 'does nothing';
}

function timeText(time: FirmwareTime): string {
  if ('sun' in time) {
    const { sun, offsetSeconds } = time;
    if (offsetSeconds === 0) return sun;
    return `${lengthText(Math.abs(offsetSeconds))} ${offsetSeconds < 0 ? 'before' : 'after'} ${sun}`;
  }
  return new Date(time.seconds * 1000).toISOString().slice(11, time.seconds % 60 === 0 ? 16 : 19);
}

function lengthText(seconds: number): string {
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

function daysText(days: readonly Weekday[]): string {
  return DAY_NAMES.get(days.join()) ?? `on ${days.map(capitalised).join(', ')}`;
}

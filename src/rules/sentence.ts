import { summarise } from '../devices/summary.ts';
import { type Condition, describeCondition } from './only-if.ts';
import { hostOf } from './targetless.ts';
import { type DateRange, describeDateRange, isOneDate, parseDateRange } from './date-text.ts';
import { DAY_SECONDS, formatTime, parseTime, type TimeOfDay } from './time-text.ts';
import { type Day, DAYS, type DeviceRef, type Period, type TriggerAction } from './types.ts';

export interface Wording {
  hour12?: boolean;
  /** The present name of a device, where it is known. */
  deviceName?: (ref: DeviceRef) => string | undefined;
  sceneName?: (idOrName: string) => string | undefined;
  ruleName?: (idOrName: string) => string | undefined;
}

export const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
const LISTED_NAMES = 4;

export function labelOf(ref: DeviceRef): string {
  return ref.name ?? ref.host ?? ref.id ?? 'a device';
}

export function listOf(words: readonly string[], most = LISTED_NAMES): string {
  const shown = words.length > most ? [...words.slice(0, most - 1), `${words.length - most + 1} more`] : words;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1) ?? ''}` : shown.join('');
}

export function describeDuration(seconds: number): string {
  const parts = [
    [Math.floor(seconds / 3600), 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [seconds % 60, 's'],
  ];
  return parts.flatMap(([amount, unit]) => (amount ? [`${amount} ${unit}`] : [])).join(' ') || '0 s';
}

export function describeTime(text: string, hour12 = false): string {
  const time = parseTime(text);
  if (!time) return text;
  const { random, notBefore, notAfter } = time;
  const notes = [
    random && `give or take ${describeDuration(random)}`,
    notBefore !== undefined && `not before ${describePlainTime({ seconds: notBefore }, hour12)}`,
    notAfter !== undefined && `not after ${describePlainTime({ seconds: notAfter }, hour12)}`,
  ].filter(Boolean);
  return describePlainTime(time, hour12) + (notes.length > 0 ? ` (${notes.join(', ')})` : '');
}

function describePlainTime({ sun, seconds }: TimeOfDay, hour12: boolean): string {
  if (sun) return seconds ? `${describeDuration(Math.abs(seconds))} ${seconds < 0 ? 'before' : 'after'} ${sun}` : sun;
  if (seconds % DAY_SECONDS === 0) return 'midnight';
  if (!hour12) return formatTime({ seconds });
  const hour = Math.floor(seconds / 3600);
  return `${hour % 12 || 12}${formatTime({ seconds }).slice(2)} ${hour < 12 ? 'AM' : 'PM'}`;
}

export function describeDays(days: readonly Day[]): string {
  const chosen = DAYS.filter((day) => days.includes(day));
  if (chosen.length === DAYS.length) return 'every day';
  if (chosen.length === 0) return 'on no day';
  if (chosen.join() === 'sat,sun') return 'at weekends';
  if (chosen.join() === 'mon,tue,wed,thu,fri') return 'on weekdays';
  const names = DAY_NAMES.filter((_name, index) => chosen.some((day) => day === DAYS[index]));
  return `on ${listOf(names, DAYS.length)}`;
}

/** The days of the week and the dates together, such as `on weekdays from 1 May to 30 June (except on 25 May)`. */
function describeCalendar({ days, dates, exceptDates = [] }: Period): string {
  const rangesIn = (texts: string[]): DateRange[] => texts.flatMap((text) => parseDateRange(text) ?? []);
  const list = (texts: string[]): string => listOf(rangesIn(texts).map(describeDateRange));
  const except = exceptDates.length > 0 ? ` (except ${list(exceptDates)})` : '';
  if (!dates) return describeDays(days) + except;
  if (dates.length === 0) return 'on no date';
  if (!rangesIn(dates).some(isOneDate)) return `${describeDays(days)} ${list(dates)}${except}`;
  return `${list(dates)}${days.length < DAYS.length ? ` (only ${describeDays(days)})` : ''}${except}`;
}

/** `what` names the devices. */
function describeAction(action: TriggerAction, what: string, wording: Wording = {}): string {
  const seconds = 'fadeSeconds' in action ? action.fadeSeconds : undefined;
  const fade = seconds ? ` over ${describeDuration(seconds)}` : '';
  switch (action.type) {
    case 'on':
    case 'off':
      return `turn ${what} ${action.type}${fade}${action.seconds ? ` for ${describeDuration(action.seconds)}` : ''}`;
    case 'toggle':
      return `toggle ${what}${fade}`;
    case 'set': {
      const { type: _type, fadeSeconds: _fade, ...state } = action;
      if (state.doorTarget && Object.keys(state).length === 1) {
        return `${state.doorTarget === 'open' ? 'open' : 'close'} ${what}`;
      }
      return `set ${what} to ${summarise(state)}${fade}`;
    }
    case 'effect':
      return `play ${action.mode} on ${what}${action.seconds ? ` for ${describeDuration(action.seconds)}` : ''}`;
    case 'notify': {
      const times = action.times === 1 ? 'once' : action.times && `${action.times} times`;
      return ['pulse', what, action.color, times].filter(Boolean).join(' ');
    }
    case 'scene':
      return `run the scene "${wording.sceneName?.(action.scene) ?? action.scene}"`;
    case 'stop-effect':
      return `stop the effect on ${what}`;
    case 'alert':
      return 'raise an alert in Home';
    case 'webhook':
      return `call ${hostOf(action.url)}`;
    case 'publish':
      return `publish a message on ${action.topic}`;
    case 'rule':
      return `${action.enabled ? 'enable' : 'disable'} the rule "${wording.ruleName?.(action.rule) ?? action.rule}"`;
    case 'mirror':
      return `make ${what} follow it`;
    case 'opposite':
      return `make ${what} do the opposite`;
  }
}

/** The pieces from which a rule type builds its sentence. */
export class Phrases {
  /** The rule's devices. */
  readonly what: string;
  private readonly wording: Wording;
  private hasSaidConditions = false;

  constructor(targets: readonly DeviceRef[], wording: Wording) {
    this.wording = wording;
    this.what = listOf(targets.map((ref) => this.name(ref))) || 'nothing';
  }

  name(ref: DeviceRef): string {
    return this.wording.deviceName?.(ref) ?? labelOf(ref);
  }

  action(action: TriggerAction, what = this.what): string {
    return describeAction(action, what, this.wording);
  }

  /** Such as `, if the sun is down`. They are said once: where the rule's type puts them, or else at the end. */
  conditions({ onlyIf = [], targets }: { onlyIf?: Condition[]; targets: readonly DeviceRef[] }): string {
    if (this.hasSaidConditions || onlyIf.length === 0) return '';
    this.hasSaidConditions = true;
    const target = targets.length === 1 ? this.what : 'the device in question';
    const clauses = onlyIf.map((each) => describeCondition(each, (ref) => this.name(ref), target));
    return `, if ${listOf(clauses, clauses.length)}`;
  }

  at(time: string): string {
    return describeTime(time, this.wording.hour12).replace(/^(?![^(]* (before|after) )/, 'at ');
  }

  days(period: Period): string {
    return describeCalendar(period);
  }

  hours(period: Period): string {
    const from = period.start && `from ${describeTime(period.start, this.wording.hour12)}`;
    const until = period.end && `until ${describeTime(period.end, this.wording.hour12)}${nextDay(period)}`;
    return [from, until].filter(Boolean).join(' ');
  }

  /** Such as `, only on weekdays`. Empty for a period without limits. */
  only(period: Period): string {
    const limits = `${this.hours(period)} ${describeCalendar(period).replace(/^every day ?/, '')}`.trim();
    if (limits.startsWith('(')) return `, ${limits.slice(1, -1)}`;
    return limits && `, only ${limits}`;
  }
}

export function nextDay({ start = '', end = '' }: Period): string {
  const [from, to] = [parseTime(start), parseTime(end)];
  return from && to && !from.sun && !to.sun && to.seconds > 0 && to.seconds <= from.seconds ? ' the next day' : '';
}

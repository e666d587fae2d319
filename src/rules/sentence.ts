import { summarise } from '../devices/summary.ts';
import { DAY_SECONDS, formatTime, parseTime } from './time-text.ts';
import { type Day, DAYS, type DeviceRef, type Period, type RuleDraft } from './types.ts';
import type { TriggerAction, TriggerRule } from './types.ts';

export interface Wording {
  hour12?: boolean;
  /** The present name of a device, where it is known. */
  deviceName?: (ref: DeviceRef) => string | undefined;
  sceneName?: (idOrName: string) => string | undefined;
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
  const { sun, seconds } = time;
  if (sun) return seconds ? `${describeDuration(Math.abs(seconds))} ${seconds < 0 ? 'before' : 'after'} ${sun}` : sun;
  if (seconds % DAY_SECONDS === 0) return 'midnight';
  if (!hour12) return formatTime(time);
  const hour = Math.floor(seconds / 3600);
  return `${hour % 12 || 12}${formatTime(time).slice(2)} ${hour < 12 ? 'AM' : 'PM'}`;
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

/** `what` names the devices. */
function describeAction(action: TriggerAction, what: string, wording: Wording = {}): string {
  const seconds = 'fadeSeconds' in action ? action.fadeSeconds : undefined;
  const fade = seconds ? ` over ${describeDuration(seconds)}` : '';
  switch (action.type) {
    case 'on':
    case 'off':
      return `turn ${what} ${action.type}${fade}`;
    case 'toggle':
      return `toggle ${what}${fade}`;
    case 'set': {
      const { type: _type, fadeSeconds: _fade, ...state } = action;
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
    case 'mirror':
      return `make ${what} follow it`;
    case 'opposite':
      return `make ${what} do the opposite`;
  }
}

/** The rule as one sentence. */
export function describeRule(rule: RuleDraft, wording: Wording = {}): string {
  const text = clauseOf(rule, wording);
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

function clauseOf(rule: RuleDraft, wording: Wording): string {
  const nameOf = (ref: DeviceRef): string => wording.deviceName?.(ref) ?? labelOf(ref);
  const what = listOf(rule.targets.map(nameOf)) || 'nothing';
  if (rule.type === 'always-on') return `keep ${what} on at all times`;
  const at = (time: string): string => describeTime(time, wording.hour12).replace(/^(?!.* (before|after) )/, 'at ');
  const days = describeDays(rule.days);
  const hours = describeHours(rule, wording);
  const limits = [hours, rule.days.length < DAYS.length && days].filter(Boolean).join(' ');
  const only = limits && `, only ${limits}`;
  switch (rule.type) {
    case 'schedule': {
      const start = `${days} ${at(rule.start)}, ${describeAction(rule.action, what, wording)}`;
      if (rule.end === undefined) return start;
      const again = rule.action.type === 'scene' ? what : rule.targets.length > 1 ? 'them' : 'it';
      const object = rule.targets.length === 0 ? 'its devices' : again;
      const end = describeAction(rule.endAction ?? { type: 'off' }, object, wording);
      return `${start}; ${at(rule.end)}${nextDay(rule)}, ${end}`;
    }
    case 'window':
      return `${days}, have ${what} on ${hours}`;
    case 'away': {
      const { onMinutes: on, offMinutes: off, atEnd } = rule;
      const pattern = `on for ${on.min}–${on.max} min and off for ${off.min}–${off.max} min at random`;
      return `${days} ${hours}, turn ${what} ${pattern}${atEnd === 'leave' ? '' : `, ending ${atEnd}`}`;
    }
    case 'timer':
      return `turn ${what} ${rule.after === 'on' ? 'off' : 'on'} after ${describeDuration(rule.seconds)} ${rule.after}${only}`;
    case 'trigger': {
      const held = rule.forSeconds ? ` for ${describeDuration(rule.forSeconds)}` : '';
      const wait = rule.delaySeconds ? `wait ${describeDuration(rule.delaySeconds)}, then ` : '';
      const action = describeAction(rule.action, what, wording);
      return `when ${nameOf(rule.source)} ${describeEvent(rule)}${held}, ${wait}${action}${only}`;
    }
  }
}

function describeHours(period: Period, { hour12 }: Wording): string {
  const from = period.start && `from ${describeTime(period.start, hour12)}`;
  const until = period.end && `until ${describeTime(period.end, hour12)}${nextDay(period)}`;
  return [from, until].filter(Boolean).join(' ');
}

function nextDay({ start = '', end = '' }: Period): string {
  const [from, to] = [parseTime(start), parseTime(end)];
  return from && to && !from.sun && !to.sun && to.seconds > 0 && to.seconds <= from.seconds ? ' the next day' : '';
}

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

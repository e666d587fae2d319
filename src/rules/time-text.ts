import { parseLength } from '../support/lengths.ts';

export const SUN_EVENTS = ['dawn', 'sunrise', 'sunset', 'dusk'] as const;
export type SunEvent = (typeof SUN_EVENTS)[number];

/** `seconds` count from midnight, or from the sun's event. */
export interface TimeOfDay {
  sun?: SunEvent;
  seconds: number;
  /** The most seconds by which chance moves it, either way. */
  random?: number;
  /** Limits on a sun time, in seconds from midnight. They hold whatever the offsets are. */
  notBefore?: number;
  notAfter?: number;
}

export const DAY_SECONDS = 86_400;
const MAX_SUN_OFFSET_SECONDS = DAY_SECONDS / 2;
const MAX_RANDOM_SECONDS = DAY_SECONDS / 4;
/** A limit on sunset or dusk that is earlier than this means the night that follows. */
const NIGHT_ENDS_SECONDS = 9 * 3600;
export const TIME_EXAMPLES = '20:30, 8:30 PM, noon, sunset-30m, 22:00 ±15m or sunset not before 17:00';

const LONGEST_TEXT = 60;
const QUALIFIER = /(±|\+ ?\/? ?[-−–]|\bnot? (?:before|after|earlier than|later than))/;
const NAMED_TIMES = new Map([
  ['noon', 12 * 3600],
  ['midday', 12 * 3600],
  ['midnight', 0],
]);
const SUN = '(dawn|sunrise|sunset|dusk)';
const SUN_FIRST = new RegExp(`^${SUN}(?:([+-])(.+))?$`);
const SUN_LAST = new RegExp(`^(.+)(before|after)${SUN}$`);
const CLOCK = /^(\d{1,2})(?:[:.h]?(\d\d)(?:[:.](\d\d))?|h)?(?:([ap])\.?(?:m\.?)?)?$/;

function squeeze(text: string): string {
  if (text.length > LONGEST_TEXT) return '';
  const plain = text.normalize('NFKC').toLowerCase();
  // Two numbers in a row, as in "8 30", must not run together into another number.
  return plain
    .replace(/(\d)\s+(?=\d)/g, '$1:')
    .replace(/\s/g, '')
    .replace(/[−–—]/g, '-')
    .replace(',', '.');
}

/**
 * Reads a time as people type it: `8:30 PM`, `8.30pm`, `6 AM`, `20h30`, `noon`, `sunset-30m`, `1h after dawn`. Any may be
 * followed by `±15m`, and a sun time by `not before 17:00` and `not after 21:00`.
 */
export function parseTime(text: string): TimeOfDay | undefined {
  if (text.length > 3 * LONGEST_TEXT) return undefined;
  const [base = '', ...rest] = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s()]+/g, ' ')
    .split(QUALIFIER)
    .map((part, index, parts) => (index < parts.length - 1 ? part.replace(/[, ]*(?:\b(?:but|and) )?$/, '') : part));
  const time = plainTime(base);
  if (!time) return undefined;
  for (let index = 0; index < rest.length; index += 2) {
    const [word = '', value = ''] = rest.slice(index);
    const key = /before|earlier/.test(word) ? 'notBefore' : /after|later/.test(word) ? 'notAfter' : 'random';
    const seconds = key === 'random' ? offsetOf(value, MAX_RANDOM_SECONDS) : parseClockTime(value);
    if (seconds === undefined || key in time || (key !== 'random' && !time.sun)) return undefined;
    if (key !== 'random' || seconds > 0) time[key] = seconds;
  }
  const { earliest = -Infinity, latest = Infinity } = limitsOf(time);
  return earliest <= latest ? time : undefined;
}

/** The seconds from midnight of a time that the clock alone decides. */
export function parseClockTime(text: string): number | undefined {
  const time = plainTime(text);
  return time?.sun ? undefined : time?.seconds;
}

export function isEvening(sun: SunEvent | undefined): boolean {
  return sun === 'sunset' || sun === 'dusk';
}

/** In seconds from the midnight that begins the sun's day, so `sunset not after 00:30` is past 24 hours. */
export function limitsOf({ sun, notBefore, notAfter }: TimeOfDay): { earliest?: number; latest?: number } {
  const place = (limit?: number): number | undefined =>
    limit !== undefined && isEvening(sun) && limit < NIGHT_ENDS_SECONDS ? limit + DAY_SECONDS : limit;
  return { earliest: place(notBefore), latest: place(notAfter) };
}

function plainTime(text: string): TimeOfDay | undefined {
  const plain = squeeze(text).replace(/^at|o['’]?clock|uhr$/g, '');
  const named = NAMED_TIMES.get(plain.replace(/^12(?::00)?(?=[nm])/, ''));
  if (named !== undefined) return { seconds: named };
  const first = SUN_FIRST.exec(plain);
  if (first) return sunTime(first[1], first[3] ?? '0', first[2] === '-');
  const last = SUN_LAST.exec(plain);
  return last ? sunTime(last[3], last[1] ?? '', last[2] === 'before') : clockTime(plain);
}

/** Reads `90s`, `15 min`, `1h30`, `1.5 hours` or `1:30` as whole seconds. A bare number is minutes. */
export function parseDuration(text: string): number | undefined {
  const seconds = parseLength(text);
  return seconds === undefined ? undefined : Math.round(seconds);
}

/** `1.30` is an hour and a half, as `7.30` is half past seven. Any other fraction without a unit is ambiguous. */
function offsetOf(text: string, most: number): number | undefined {
  const plain = squeeze(text).replace(/^(\d\d?)\.([0-5]\d)$/, '$1:$2');
  const seconds = /^\d*\.\d+$/.test(plain) ? undefined : parseDuration(plain);
  return seconds !== undefined && seconds <= most ? seconds : undefined;
}

function sunTime(name: string | undefined, offset: string, before: boolean): TimeOfDay | undefined {
  const seconds = offsetOf(offset, MAX_SUN_OFFSET_SECONDS);
  if (seconds === undefined) return undefined;
  return { sun: SUN_EVENTS.find((event) => event === name), seconds: before ? 0 - seconds : seconds };
}

function clockTime(plain: string): TimeOfDay | undefined {
  const [, hourText, minutes = 0, seconds = 0, half] = CLOCK.exec(plain) ?? [];
  if (hourText === undefined || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  let hour = Number(hourText);
  if (half !== undefined) {
    if (hour > 12 ? half === 'a' || hour > 23 : hour === 0 && half === 'p') return undefined;
    hour = (hour % 12) + (half === 'p' ? 12 : 0);
  }
  const total = hour * 3600 + Number(minutes) * 60 + Number(seconds);
  return total > DAY_SECONDS ? undefined : { seconds: total };
}

/** The stored form. `24:00` is the midnight that ends the day. */
export function formatTime({ sun, seconds, random, notBefore, notAfter }: TimeOfDay): string {
  const length = (size: number): string => (size % 60 ? `${size}s` : `${size / 60}m`);
  const offset = seconds === 0 ? '' : `${seconds < 0 ? '-' : '+'}${length(Math.abs(seconds))}`;
  return [
    sun ? sun + offset : formatClock(seconds),
    random && `±${length(random)}`,
    notBefore !== undefined && `not before ${formatClock(notBefore)}`,
    notAfter !== undefined && `not after ${formatClock(notAfter)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function formatClock(seconds: number): string {
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

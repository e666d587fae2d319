import { parseLength } from '../support/lengths.ts';

export const SUN_EVENTS = ['dawn', 'sunrise', 'sunset', 'dusk'] as const;
export type SunEvent = (typeof SUN_EVENTS)[number];

/** `seconds` count from midnight, or from the sun's event. */
export interface TimeOfDay {
  sun?: SunEvent;
  seconds: number;
}

export const DAY_SECONDS = 86_400;
const MAX_SUN_OFFSET_SECONDS = DAY_SECONDS / 2;
export const TIME_EXAMPLES = '20:30, 8:30 PM, noon or sunset-30m';

const LONGEST_TEXT = 60;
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

/** Reads a time as people type it: `8:30 PM`, `8.30pm`, `6 AM`, `20h30`, `noon`, `sunset-30m`, `1h after dawn`. */
export function parseTime(text: string): TimeOfDay | undefined {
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

function sunTime(name: string | undefined, offset: string, before: boolean): TimeOfDay | undefined {
  // As 7.30 is a time, 1.30 is an hour and a half.
  const seconds = parseDuration(offset.replace(/^(\d\d?)\.([0-5]\d)$/, '$1:$2'));
  if (seconds === undefined || seconds > MAX_SUN_OFFSET_SECONDS) return undefined;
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
export function formatTime({ sun, seconds }: TimeOfDay): string {
  if (sun) {
    const size = Math.abs(seconds);
    return size === 0 ? sun : `${sun}${seconds < 0 ? '-' : '+'}${size % 60 ? `${size}s` : `${size / 60}m`}`;
  }
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

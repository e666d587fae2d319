import { comparable } from '../../../src/support/text.ts';

export { count } from '../../../src/support/text.ts';

/** Whether the browser's locale counts the day in 12 hours. */
export const HOUR_12 = new Intl.DateTimeFormat(undefined, { hour: 'numeric' }).resolvedOptions().hour12 ?? false;

const formats = new Map<string, Intl.DateTimeFormat>();

/** Making a format costs far more than using one, and a list has hundreds of times. */
export function formatDate(at: string | number, options: Intl.DateTimeFormatOptions): string {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(undefined, options);
  formats.set(key, format);
  return format.format(new Date(at));
}

export function timeOf(at: string | number, timeZone?: string): string {
  return formatDate(at, { timeStyle: 'short', timeZone }).replace(' ', '\u00a0');
}

/** `Today 17:30`, or `Mon 4 Jan 17:30`. */
export function momentOf(at: string | number, timeZone?: string): string {
  const day = (of: string | number): string => formatDate(of, { dateStyle: 'short', timeZone });
  const date = formatDate(at, { weekday: 'short', day: 'numeric', month: 'short', timeZone });
  return `${day(at) === day(Date.now()) ? 'Today' : date} ${timeOf(at, timeZone)}`;
}

export function amount(value: number, unit: string, digits = 0): string {
  return `${Number(value.toFixed(digits)).toLocaleString()}\u00a0${unit}`;
}

/** `warm-white` and `warmWhite` both become `Warm white`. */
export function titleOf(word: string): string {
  const spaced = word
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/[-_]/g, ' ');
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** The plugin complains of a key, as in `"rule.onMinutes" must…`, but whoever fills in a form has seen only words. */
export function inWords(complaint: string): string {
  return complaint.replace(/^"(?:[a-z][\w[\]]*\.)*([a-z]\w*)"(?= (?:must|is missing))/, (_, key: string) =>
    titleOf(key),
  );
}

export function joined(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });

export function byName(a: { name: string }, b: { name: string }): number {
  return collator.compare(a.name, b.name);
}

const searchable = (text: string): string => comparable(text).normalize('NFD').replace(/\p{M}/gu, '');

/** Whether every word of `query` is somewhere in `texts`, whatever its case and accents. */
export function matches(query: string, ...texts: (string | undefined)[]): boolean {
  if (!query) return true;
  const text = searchable(texts.join(' '));
  return searchable(query)
    .split(' ')
    .every((word) => text.includes(word));
}

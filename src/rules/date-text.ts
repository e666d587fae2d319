// The settings page imports this file, so it stays free of libraries.

const DAY_MS = 86_400_000;
const LONGEST_TEXT = 80;
/** Stands in for a year that was left out, so that 29 February exists. */
const LEAP_YEAR = 2028;
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

export const DATE_EXAMPLES = '2027-03-14, 12-25 (month first) or 12-01..01-06';

/** Without a `year`, every year. January is month 1. */
export interface CalendarDate {
  year?: number;
  month: number;
  day: number;
}

/** Both dates are included. Either both have a year, or neither has and the range may run over New Year. */
export interface DateRange {
  first: CalendarDate;
  last: CalendarDate;
}

/** `03/04` and `03.04` are not among these, since countries disagree on which is the month. */
const FORMS = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)$/,
  /^(?<month>\d\d?)-(?<day>\d\d?)$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)? ?(?:of )?(?<month>[a-z]{3,})\.?(?:,? (?<year>\d{4}))?$/,
  /^(?<month>[a-z]{3,})\.? ?(?<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?<year>\d{4}))?$/,
];

function plainOf(text: string): string {
  return text.length > LONGEST_TEXT ? '' : text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** Reads `2027-03-14`, `12-25`, `25 Dec` or `March 14, 2027`. */
export function parseDate(text: string): CalendarDate | undefined {
  const plain = plainOf(text).replace(/[‐−–—]/g, '-');
  const { year, month = '', day } = FORMS.map((form) => form.exec(plain)?.groups).find(Boolean) ?? {};
  if (day === undefined || Number(year) < 1970) return undefined;
  const date = {
    ...(year !== undefined && { year: Number(year) }),
    month: /^\d/.test(month) ? Number(month) : MONTHS.findIndex((name) => name.toLowerCase().startsWith(month)) + 1,
    day: Number(day),
  };
  const real = dateOfDay(dayOfDate(date));
  return real.month === date.month && real.day === date.day ? date : undefined;
}

/** Reads one date, or two with `..`, `to` or a dash between them. */
export function parseDateRange(text: string): DateRange | undefined {
  const single = parseDate(text);
  if (single) return { first: single, last: single };
  const parts = plainOf(text)
    .replace(/^from /, '')
    .split(/\.{2,3}| (?:to|until|through|-) |[–—]/);
  const [first, last] = parts.length === 2 ? parts.map(parseDate) : [];
  if (!first || !last || (first.year === undefined) !== (last.year === undefined)) return undefined;
  return first.year !== undefined && orderOf(last) < orderOf(first) ? undefined : { first, last };
}

/** The dates of a list. The comma of "March 14, 2027" parts nothing. */
export function splitDates(text: string, most?: number): string[] {
  return text.split(/;|,(?!\s*\d{4}(?![-/\d]|\.\d))/, most);
}

/** The stored form. */
export function formatDateRange({ first, last }: DateRange): string {
  const format = ({ year, month, day }: CalendarDate): string =>
    [year, month, day].flatMap((part) => (part === undefined ? [] : String(part).padStart(2, '0'))).join('-');
  return isOneDate({ first, last }) ? format(first) : `${format(first)}..${format(last)}`;
}

/** Such as `on 14 March 2027` or `from 1 December to 6 January`. */
export function describeDateRange({ first, last }: DateRange): string {
  const words = ({ year, month, day }: CalendarDate): string => [day, MONTHS[month - 1], year].join(' ').trim();
  return isOneDate({ first, last }) ? `on ${words(first)}` : `from ${words(first)} to ${words(last)}`;
}

export function isOneDate({ first, last }: DateRange): boolean {
  return orderOf(first) === orderOf(last);
}

export function includesDate({ first, last }: DateRange, date: CalendarDate): boolean {
  const [from, to] = [orderOf(first), orderOf(last)];
  const at = first.year === undefined ? orderOf(date) % 10_000 : orderOf(date);
  return from <= to ? from <= at && at <= to : from <= at || at <= to;
}

/** A `day` counts dates from 1 January 1970. */
export function dateOfDay(day: number): Required<CalendarDate> {
  const date = new Date(day * DAY_MS);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function dayOfDate({ year = LEAP_YEAR, month, day }: CalendarDate): number {
  return Date.UTC(year, month - 1, day) / DAY_MS;
}

function orderOf({ year = 0, month, day }: CalendarDate): number {
  return year * 10_000 + month * 100 + day;
}

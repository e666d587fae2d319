import { comparable } from '../support/text.ts';
import type { Almanac } from './almanac.ts';
import { dateOfDay, type DateRange, dayOfDate, includesDate, parseDateRange } from './date-text.ts';
import { seeded } from './seeded.ts';
import { labelOf } from './sentence.ts';
import { DAY_SECONDS, parseTime, type TimeOfDay } from './time-text.ts';
import { DAYS, type DeviceRef, type Period } from './types.ts';
import { DAY_MS, weekdayOf } from './zone.ts';

/** With an offset, the sun can put a start on the day before or after its own, and the end a day later still. */
const DAYS_BEHIND = 3;
const DAYS_AHEAD = 1;
/** Far enough to see the end of a polar night, or a season come round. */
const YEAR_AHEAD_MS = 370 * DAY_MS;

/** Two dates in each month of one year, the solstices among them. */
const SEASONS = Array.from(
  { length: 24 },
  (_each, index) => Date.UTC(2027, index / 2, index % 2 ? 21 : 6) / 86_400_000,
);

/** One day's occurrence of a period. */
export interface Span {
  day: number;
  start: number;
  /** The following midnight, for a period without an end. Before `start` on a day that is out of season. */
  end: number;
}

interface Times {
  start: TimeOfDay;
  end: TimeOfDay;
  weekdays: boolean[];
  dates?: DateRange[];
  exceptDates?: DateRange[];
  daysToEnd?: { almanac: Almanac; answer: number };
}

const parsed = new WeakMap<Period, Times>();

export function timesOf(period: Period): Times {
  let times = parsed.get(period);
  if (!times) {
    times = {
      start: parseTime(period.start ?? '') ?? { seconds: 0 },
      end: parseTime(period.end ?? '') ?? { seconds: DAY_SECONDS },
      weekdays: DAYS.map((day) => period.days.includes(day)),
      dates: period.dates?.flatMap((text) => parseDateRange(text) ?? []),
      exceptDates: period.exceptDates?.flatMap((text) => parseDateRange(text) ?? []),
    };
    parsed.set(period, times);
  }
  return times;
}

export function isUnlimited(period: Period): boolean {
  const { days, start, end } = period;
  return days.length === DAYS.length && start === undefined && end === undefined && !hasDates(period);
}

export function hasDates({ dates, exceptDates = [] }: Period): boolean {
  return dates !== undefined || exceptDates.length > 0;
}

export function isChosenDay(period: Period, day: number): boolean {
  const { weekdays, dates, exceptDates } = timesOf(period);
  if (!weekdays[weekdayOf(day)]) return false;
  if (!hasDates(period)) return true;
  const date = dateOfDay(day);
  const includes = (range: DateRange): boolean => includesDate(range, date);
  return dates?.some(includes) !== false && exceptDates?.some(includes) !== true;
}

/** How far it is worth looking for the period's next span. A date such as 29 February can be years away. */
export function horizonOf(period: Period, from: number): number {
  if (!hasDates(period)) return from + YEAR_AHEAD_MS;
  const lastDays = timesOf(period).dates?.map(({ last }) => (last.year === undefined ? Infinity : dayOfDate(last)));
  return Math.min(from + 10 * YEAR_AHEAD_MS, (Math.max(0, ...(lastDays ?? [Infinity])) + DAYS_BEHIND) * DAY_MS);
}

/** Undefined on a day that was not chosen, or that lacks a sun time which the period needs. */
export function spanOn(period: Period, day: number, almanac: Almanac): Span | undefined {
  if (!isChosenDay(period, day)) return undefined;
  const times = timesOf(period);
  const startOn = (date: number): number | undefined =>
    almanac.instantOf(date, times.start, randomShift(period, 'start', date));
  const start = startOn(day);
  if (start === undefined) return undefined;
  const endDay = period.end === undefined ? day : day + daysToEnd(times, almanac);
  const end = almanac.instantOf(endDay, times.end, randomShift(period, 'end', day));
  if (end === undefined) return undefined;
  // The sun can stretch a span past a whole day, and its end must not cut into the next one.
  const nextStart = isChosenDay(period, day + 1) ? startOn(day + 1) : undefined;
  return { day, start, end: Math.min(end, nextStart ?? end) };
}

/**
 * On which day after the start's the end falls: the first on which it follows the start in some season. It is the same
 * all year. So when a summer sun sets after the end of "sunset to 21:00" or "dusk to midnight", the rule has nothing to
 * do, and does not leave the light on until the next evening.
 */
function daysToEnd(times: Times, almanac: Almanac): number {
  const { start, end } = times;
  // Compared as local times, since a clock change can make two times one instant.
  if (!start.sun && !end.sun) return end.seconds <= start.seconds ? 1 : 0;
  if (!end.sun && end.seconds === 0) return 1;
  if (times.daysToEnd?.almanac !== almanac) {
    const follows = (later: number): boolean =>
      SEASONS.some(
        (day) => (almanac.instantOf(day, start) ?? Infinity) < (almanac.instantOf(day + later, end) ?? -Infinity),
      );
    const answer = follows(0) ? 0 : start.sun && end.sun && !follows(1) ? 2 : 1;
    times.daysToEnd = { almanac, answer };
  }
  return times.daysToEnd.answer;
}

/** In seconds. The seed leaves out the rule's id and name, which a draft or a file that is previewed may not have yet. */
function randomShift(period: Period & { targets?: DeviceRef[] }, edge: 'start' | 'end', day: number): number {
  const { random } = timesOf(period)[edge];
  if (!random) return 0;
  const devices = period.targets?.map((target) => comparable(labelOf(target))).sort();
  return Math.floor(seeded([edge, period[edge], devices, day].join(' '))() * (2 * random + 1)) - random;
}

/** In order, the spans that may reach into the interval; some lie just outside it. */
export function* spansAround(period: Period, almanac: Almanac, from: number, to: number): Generator<Span> {
  const last = almanac.zone.dayOf(to) + DAYS_AHEAD;
  for (let day = almanac.zone.dayOf(from) - DAYS_BEHIND; day <= last; day++) {
    const span = spanOn(period, day, almanac);
    if (span) yield span;
  }
}

export function isWithin(period: Period, almanac: Almanac, at: number): boolean {
  return (
    isUnlimited(period) || [...spansAround(period, almanac, at, at)].some(({ start, end }) => start <= at && at < end)
  );
}

/** When something that began at `since` will first have lasted `ms` inside the period, if that is before `limit`. */
export function lastedWithin(
  period: Period,
  almanac: Almanac,
  { since, ms, limit }: { since: number; ms: number; limit: number },
): number | undefined {
  if (isUnlimited(period)) return since + ms;
  let [opened, closes] = [since, -Infinity];
  for (const { start, end } of spansAround(period, almanac, since, hasDates(period) ? limit + YEAR_AHEAD_MS : limit)) {
    // Spans that touch, such as a whole Saturday and a whole Sunday, are one.
    if (start > closes) opened = Math.max(since, start);
    closes = end;
    if (opened + ms <= closes) return opened + ms;
  }
  return undefined;
}

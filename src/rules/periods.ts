import type { Almanac } from './almanac.ts';
import { DAY_SECONDS, parseTime, type TimeOfDay } from './time-text.ts';
import { DAYS, type Period } from './types.ts';
import { weekdayOf } from './zone.ts';

/** With an offset, the sun can put a start on the day before or after its own, and the end a day later still. */
const DAYS_BEHIND = 3;
const DAYS_AHEAD = 1;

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
  seasonal?: { almanac: Almanac; answer: boolean };
}

const parsed = new WeakMap<Period, Times>();

export function timesOf(period: Period): Times {
  let times = parsed.get(period);
  if (!times) {
    times = {
      start: parseTime(period.start ?? '') ?? { seconds: 0 },
      end: parseTime(period.end ?? '') ?? { seconds: DAY_SECONDS },
      weekdays: DAYS.map((day) => period.days.includes(day)),
    };
    parsed.set(period, times);
  }
  return times;
}

export function isUnlimited({ days, start, end }: Period): boolean {
  return days.length === DAYS.length && start === undefined && end === undefined;
}

export function isChosenDay(period: Period, day: number): boolean {
  return timesOf(period).weekdays[weekdayOf(day)] === true;
}

/** Undefined on a day that was not chosen, or that lacks a sun time which the period needs. */
export function spanOn(period: Period, day: number, almanac: Almanac): Span | undefined {
  if (!isChosenDay(period, day)) return undefined;
  const times = timesOf(period);
  const start = almanac.instantOf(day, times.start);
  let end = almanac.instantOf(day, times.end);
  if (start === undefined || end === undefined) return undefined;
  if (!times.start.sun && !times.end.sun) {
    // Compared as local times, since a clock change can make two times one instant.
    if (times.end.seconds <= times.start.seconds) end = almanac.instantOf(day + 1, times.end);
  } else if (end <= start && period.end !== undefined && !isSeasonal(times, almanac)) {
    for (let later = 1; end !== undefined && end <= start; later++) end = almanac.instantOf(day + later, times.end);
  }
  if (end === undefined) return undefined;
  // The sun can stretch a span past a whole day, and its end must not cut into the next one.
  const nextStart = isChosenDay(period, day + 1) ? almanac.instantOf(day + 1, times.start) : undefined;
  return { day, start, end: Math.min(end, nextStart ?? end) };
}

/**
 * Whether the end follows the start on the same day in some season. "Sunset to 21:00" does, so when a summer sun sets
 * later it has nothing to do, and must not leave the light on until the next evening.
 */
function isSeasonal(times: Times, almanac: Almanac): boolean {
  if (times.seasonal?.almanac !== almanac) {
    const answer = SEASONS.some(
      (day) => (almanac.instantOf(day, times.start) ?? Infinity) < (almanac.instantOf(day, times.end) ?? -Infinity),
    );
    times.seasonal = { almanac, answer };
  }
  return times.seasonal.answer;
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
  for (const { start, end } of spansAround(period, almanac, since, limit)) {
    // Spans that touch, such as a whole Saturday and a whole Sunday, are one.
    if (start > closes) opened = Math.max(since, start);
    closes = end;
    if (opened + ms <= closes) return opened + ms;
  }
  return undefined;
}

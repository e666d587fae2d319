import { HearthError } from '../support/errors.ts';
import { truncate } from '../support/text.ts';
import { readZone } from '../support/zones.ts';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
export const WEEK_MS = 7 * DAY_MS;

const CACHED_DAYS = 1000;

/**
 * Converts between instants and a zone's wall clock. A `day` counts local dates from 1 January 1970, and a `wall` time
 * is what the clock shows, written as if it were UTC.
 *
 * Not Temporal: the planner converts thousands of times per preview, and with one offset cached per day that is plain
 * arithmetic. The host's own zone needs no `Intl` either, whose data costs megabytes.
 */
export class Zone {
  private readonly format?: Intl.DateTimeFormat;
  private readonly midnightOffsets = new Map<number, number>();

  constructor(timeZone?: string) {
    if (timeZone === undefined) return;
    const { zone } = readZone(timeZone) ?? {};
    if (zone === undefined) {
      throw new HearthError(
        'invalid',
        `"${truncate(timeZone, 60)}" is not a time zone; use one such as Europe/London.`,
      );
    }
    this.format = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  }

  get name(): string {
    const { timeZone } = (this.format ?? new Intl.DateTimeFormat()).resolvedOptions();
    if (timeZone && timeZone !== 'Etc/Unknown') return timeZone;
    // An empty or odd TZ leaves the host's zone without a name that clients could use. These count hours westwards.
    const behind = new Date().getTimezoneOffset() / 60;
    return behind !== 0 && Number.isInteger(behind) ? `Etc/GMT${behind > 0 ? '+' : ''}${behind}` : 'UTC';
  }

  wallOf(instant: number): number {
    const day = Math.floor(instant / DAY_MS);
    const offset = this.offsetOn(day);
    return instant + (offset === this.offsetOn(day + 1) ? offset : this.offsetAt(instant));
  }

  dayOf(instant: number): number {
    return Math.floor(this.wallOf(instant) / DAY_MS);
  }

  startOf(day: number): number {
    return this.instantOf(day * DAY_MS);
  }

  /** What the clock shows, such as `2027-01-31 22:00`. */
  textOf(instant: number): string {
    return iso(this.wallOf(instant)).slice(0, 16).replace('T', ' ');
  }

  /** A time that happens twice is its first occurrence. One that the clocks skip is the moment when they do. */
  instantOf(wall: number): number {
    const day = Math.floor(wall / DAY_MS);
    const before = wall - this.offsetOn(day - 1);
    const after = wall - this.offsetOn(day + 2);
    if (before === after || this.wallOf(before) === wall) return before;
    if (this.wallOf(after) === wall) return after;
    let [early, late] = [after, before];
    while (late - early > 1) {
      const middle = Math.floor((early + late) / 2);
      if (this.wallOf(middle) < wall) early = middle;
      else late = middle;
    }
    return late;
  }

  /** At the start of a UTC day. */
  private offsetOn(day: number): number {
    let offset = this.midnightOffsets.get(day);
    if (offset === undefined) {
      if (this.midnightOffsets.size >= CACHED_DAYS) this.midnightOffsets.clear();
      offset = this.offsetAt(day * DAY_MS);
      this.midnightOffsets.set(day, offset);
    }
    return offset;
  }

  private offsetAt(instant: number): number {
    if (!this.format) return -new Date(instant).getTimezoneOffset() * MINUTE_MS;
    const [, sign, hours = 0, minutes = 0] = /GMT([+−-])(\d\d):(\d\d)/.exec(this.format.format(instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS);
  }
}

export function iso(instant: number): string {
  return new Date(instant).toISOString();
}

export function dateOf(day: number): string {
  return iso(day * DAY_MS).slice(0, 10);
}

/** 0 is Monday. */
export function weekdayOf(day: number): number {
  return (((day + 3) % 7) + 7) % 7;
}

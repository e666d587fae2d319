import type { TimelineKey } from './keys.ts';

/** `from` and `to` are each a date, a date and time, `today`, `yesterday` or an age such as `12h` or `7d`. */
export interface Range {
  from?: string;
  /** A date includes that day; a time is the first that is left out. */
  to?: string;
}

export interface EntriesParams extends Range {
  /** An id or a name. */
  device?: string;
  /** A cause's `source`. */
  cause?: string;
  /** Only the newest so many, and any others from the same millisecond. */
  limit?: number;
}

/** Times in these views are ms since 1970. */
export interface Timeline {
  from: number;
  to: number;
  timeZone: string;
  /** The state key that `active` stands for. */
  key?: TimelineKey;
  spans: { from: number; to: number; state: 'active' | 'away' }[];
}

export interface Readings {
  timeZone: string;
  /** The start of each step. */
  at: number[];
  /** By state key, the mean of each step; null in a gap. */
  means: Record<string, (number | null)[]>;
}

export interface Price {
  pricePerKwh?: number;
  currency?: string;
}

/** A day of which nothing is known has no row. */
export interface EnergyDay {
  /** Such as `2027-01-31`, in the home's zone. */
  day: string;
  id: string;
  name: string;
  kwh: number;
  cost?: number;
  /** For how long the meter was away or Hearth was stopped. Energy from that time may be missing. */
  gapMinutes?: number;
}

export type Period = 'day' | 'month' | 'year';

export interface DeviceUsage {
  id: string;
  name: string;
  /** For each step; null if the meter was not watched. */
  steps: (number | null)[];
  /** It can exceed the sum of a day's hours, by what the meter counted during a gap. */
  kwh: number;
  cost?: number;
  gapMinutes: number;
  /** The median of each day's lowest ten minutes. */
  standbyWatts?: number;
}

/** A day by hours, a month by days or a year by months. */
export interface Usage extends Price {
  period: Period;
  timeZone: string;
  /** The start of each step. */
  at: number[];
  /** The steps in which a meter was not watched for most of the time. */
  gaps: number[];
  devices: DeviceUsage[];
  /** A date in the period before, and in the one after, if there can be anything to show. */
  earlier?: string;
  later?: string;
}

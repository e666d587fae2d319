import type { Cause } from '../../devices/cause.ts';
import type { DeviceState } from '../../devices/state.ts';

// What the files hold. Times are ms since 1970, and a `day` counts local dates from 1 January 1970.

export const SLOT_MS = 600_000;
export const DETAIL_DAYS = 30;
/** A rule's outcomes are kept under this and the rule's id. */
export const RULE_PREFIX = 'rule:';

/** `what` is the state that changed, or a summary. A cause that is only a source is stored as that word. */
export type Change = [at: number, what: DeviceState | string, cause?: Cause | Cause['source']];

/** Readings by state key. */
export type Means = Record<string, number>;

/** `count` like slots in a row. Each was watched for `seconds`; `wh` is null for a device that is no meter. */
export type Slots = [at: number, count: number, seconds: number, wh: number | null, means: Means];

/** `count` of Eve's entries, a slot apart, from the given number and Unix second on. */
export type EveRun = [number: number, at: number, value: number, count: number];

/** Where a device's entries for Eve stand. Times are Unix seconds. */
export interface EveCarry {
  reference: number;
  /** The newest entry's number, time and value. */
  last: number;
  at: number;
  value?: number;
  activated?: number;
  opened?: number;
  openSeconds?: number;
  closedSeconds?: number;
}

/** What a device's recording needs in order to go on after a restart. */
export interface Carry {
  /** The meter's reading up to which energy has been counted, and when the meter was first seen. */
  meter?: { at: number; kwh: number; since: number };
  away?: true;
  /** Where the recorded changes leave its timeline. */
  left?: DeviceState;
  eve?: EveCarry;
  /** The room that its changes have taken on one day. */
  spent?: [day: number, bytes: number];
}

/** One device's share of a batch. Energy and the reading that it leads up to share a line, so neither survives alone. */
export interface Line {
  id: string;
  changes?: Change[];
  slots?: Slots[];
  eve?: EveRun[];
  carry: Carry;
}

/** The sums of one device on one day. */
export interface DaySums {
  id: string;
  day: number;
  seconds: number;
  wh?: number;
  /** The lowest mean power of a slot. */
  lowWatts?: number;
  /** Each reading's mean, and the seconds that it stands for. */
  means: Record<string, [mean: number, seconds: number]>;
}

/** What one segment adds to a day. */
export interface DayLine extends DaySums {
  segment: number;
}

export function rounded(value: number, digits: number): number {
  return Math.round(value * 10 ** digits) / 10 ** digits;
}

import type { DeviceState } from '../devices/state.ts';
import { keysWhere } from '../devices/state-keys.ts';

/** These only count up, or down over months; the mean of one says nothing. */
const COUNTERS: readonly string[] = ['kwhToday', 'kwhTotal', 'onSecondsToday', 'filterLife'];

/** The readings of which means are kept: the numbers that drift. */
export const READING_KEYS = keysWhere(({ type, drifts }) => type === 'number' && drifts === true).filter(
  (key) => !COUNTERS.includes(key),
) as (keyof DeviceState)[];

/** A device's timeline follows the first of these that it has. */
export const TIMELINE_KEYS = ['door', 'on', 'motion', 'contactOpen'] as const;
export type TimelineKey = (typeof TIMELINE_KEYS)[number];

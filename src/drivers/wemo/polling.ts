import type { EventStatus } from './events.ts';
import type { Family, Values } from './family.ts';

/** Even with events, to notice a device that has gone and an event that was lost. Every fourth read meets a renewal. */
export const LONGEST_POLL_MS = 56_000;
/** Every seventh read meets a renewal. */
const UNPROVEN_MS = 32_000;
const CLOSELY_MS = 8000;

/** Whether events come, or nothing says that they will not. */
export function expectsEvents(events: EventStatus): boolean {
  return events === 'working' || events === 'unproven';
}

/** The time between two reads of a healthy device. */
export function pollDelay(
  family: Family,
  values: Values,
  events: EventStatus,
  { pollSeconds, closelyWatched }: { pollSeconds: number; closelyWatched: boolean },
): number {
  const usual = events === 'working' ? LONGEST_POLL_MS : events === 'unproven' ? UNPROVEN_MS : pollSeconds * 1000;
  const needed = family.pollMs?.(values, expectsEvents(events)) ?? Infinity;
  return Math.min(usual, needed, closelyWatched ? CLOSELY_MS : Infinity);
}

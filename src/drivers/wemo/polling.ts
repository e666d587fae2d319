import type { EventStatus } from './events.ts';
import type { Family, Values } from './family.ts';

/** Even with events: to notice a device that has gone, and an event that was lost. */
const WITH_EVENTS_MS = 20_000;
const UNPROVEN_MS = 8000;
const CLOSELY_MS = 8000;

/** The time between two reads of a healthy device. */
export function pollDelay(
  family: Family,
  values: Values,
  events: EventStatus,
  { pollSeconds, closelyWatched }: { pollSeconds: number; closelyWatched: boolean },
): number {
  const needed = family.pollMs?.(values, events === 'working') ?? Infinity;
  if (events === 'working') return Math.min(needed, WITH_EVENTS_MS);
  if (closelyWatched) return Math.min(needed, pollSeconds * 1000, CLOSELY_MS);
  return Math.min(needed, Math.max(pollSeconds * 1000, events === 'unproven' ? UNPROVEN_MS : 0));
}

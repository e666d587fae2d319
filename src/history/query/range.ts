import { parseInstant } from '../../rules/instant-text.ts';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../rules/zone.ts';
import { HearthError } from '../../support/errors.ts';
import type { History } from '../history.ts';
import { DETAIL_DAYS } from '../store/records.ts';
import type { Range } from '../views.ts';

export const TEN_YEARS_DAYS = 3653;

const AGE = /^(\d{1,5})\s*(min|minutes?|h|hours?|d|days?|w|weeks?)(?:\s+ago)?$/;
const UNIT_MS: Record<string, number> = { m: MINUTE_MS, h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS };
const DAYS_AGO = new Map([
  ['today', 0],
  ['yesterday', 1],
]);

const plainOf = (text: string): string => text.normalize('NFKC').trim().toLowerCase();
const isDay = (text: string): boolean => /^(today|yesterday|[\d/-]+)$/.test(plainOf(text));

/** `to` is the first instant that is left out. */
export interface Interval {
  from: number;
  to: number;
  firstDay: number;
  lastDay: number;
}

/** A day stands for its start, or with `isEnd` for its end. */
export function instantOf({ now, zone }: History, text: string, isEnd = false): number {
  const plain = plainOf(text);
  const [, number, unit = ''] = AGE.exec(plain) ?? [];
  if (number !== undefined) return now - Number(number) * (UNIT_MS[unit.charAt(0)] ?? 0);
  if (!isDay(plain)) return parseInstant(plain, zone);
  const daysAgo = DAYS_AGO.get(plain);
  const day = daysAgo === undefined ? zone.dayOf(parseInstant(plain, zone)) : zone.dayOf(now) - daysAgo;
  return zone.startOf(day + Number(isEnd));
}

/** Cut to what is kept, which is `keptDays` before today. Without `from`, it begins 30 days before its end. */
export function intervalOf(history: History, range: Range, keptDays = DETAIL_DAYS): Interval {
  const { now, zone } = history;
  const end = range.to === undefined ? undefined : instantOf(history, range.to, true);
  const start = range.from === undefined ? undefined : instantOf(history, range.from);
  if (start !== undefined && end !== undefined && start > end - Number(isDay(range.to ?? ''))) {
    throw new HearthError('invalid', '"from" must be before "to".');
  }
  const to = Math.min(end ?? Infinity, now + 1);
  const lastDay = zone.dayOf(to - 1);
  const from = Math.max(start ?? zone.startOf(lastDay - DETAIL_DAYS), zone.startOf(zone.dayOf(now) - keptDays));
  return { from, to, firstDay: zone.dayOf(from), lastDay };
}

import { HearthError } from '../support/errors.ts';
import { truncate } from '../support/text.ts';
import { parseClockTime } from './time-text.ts';
import { MINUTE_MS, type Zone } from './zone.ts';

const DATE =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(?:t|\s+)(.+?)(?:(?<=:\d\d:\d\d)[.,](\d+))?\s*(z|utc|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** ISO 8601. Without an offset it is local to the zone, and a date alone is the midnight that begins it. */
export function parseInstant(text: string, zone: Zone): number {
  const [, year, month, day, clock = '0', fraction = '0', offset] = DATE.exec(truncate(text.trim(), 60)) ?? [];
  const date = Date.UTC(Number(year), Number(month) - 1, Number(day));
  const seconds = parseClockTime(clock);
  if (seconds === undefined || new Date(date).getUTCMonth() !== Number(month) - 1 || Number(year) < 1970) {
    throw new HearthError(
      'invalid',
      `"${truncate(text, 60)}" is not a date; write 2027-03-28 or 2027-03-28T18:00:00Z.`,
    );
  }
  const wall = date + seconds * 1000 + Math.floor(Number(`0.${fraction}`) * 1000);
  if (offset === undefined) return zone.instantOf(wall);
  const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(offset) ?? [];
  return wall - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

import { HearthError } from '../support/errors.ts';
import { parseLength } from '../support/lengths.ts';
import { plainText } from '../support/numbers.ts';
import { truncate } from '../support/text.ts';
import type { Almanac } from './almanac.ts';
import { dateOfDay, includesDate, parseDate } from './date-text.ts';
import { parseInstant } from './instant-text.ts';
import { DAY_NAMES } from './sentence.ts';
import { parseTime } from './time-text.ts';
import { DAY_MS, weekdayOf } from './zone.ts';

const LONGEST_DAYS = 5 * 366;
const EXAMPLES = '18:00, tomorrow, Monday 7:00, 2027-01-06 or 3 days';

/** The next moment that the text names. A day without a time is the midnight that begins it. */
export function parseUntil(text: string, almanac: Almanac, now: number): number {
  const until = momentIn(plainText(text), almanac, now);
  const refuse = (why: string): HearthError => new HearthError('invalid', `"${truncate(text, 60)}" ${why}.`);
  if (until === undefined) throw refuse(`does not say when; write it as in ${EXAMPLES}`);
  if (until <= now) throw refuse('has passed; give a time that is still to come');
  if (until > now + LONGEST_DAYS * DAY_MS) throw refuse('is more than five years away; disable the rule instead');
  return until;
}

function momentIn(plain: string, almanac: Almanac, now: number): number | undefined {
  // A bare number could be an hour, a date or a length.
  if (/^[\d.,]*$/.test(plain)) return undefined;
  if (/^\d{4}[-/]/.test(plain)) return parseInstant(plain, almanac.zone);
  const seconds = plain.includes(':') ? undefined : parseLength(plain.replace(/^(in|for) /, ''));
  if (seconds !== undefined) return now + Math.round(seconds * 1000);

  const today = almanac.zone.dayOf(now);
  const words = plain.split(' ');
  for (let count = words.length; count >= 0; count--) {
    const isMeant = dayTest(words.slice(0, count).join(' '), today);
    const time = parseTime(words.slice(count).join(' ') || '0:00');
    if (!isMeant || !time || time.random) continue;
    let latest: number | undefined;
    for (let day = today; day <= today + LONGEST_DAYS && (latest ?? now) <= now; day++) {
      if (isMeant(day)) latest = almanac.instantOf(day, time) ?? latest;
    }
    return latest;
  }
  return undefined;
}

function dayTest(text: string, today: number): ((day: number) => boolean) | undefined {
  if (text === '') return () => true;
  if (text === 'today' || text === 'tomorrow') return (day) => day === today + Number(text === 'tomorrow');
  const weekday = text.length < 3 ? -1 : DAY_NAMES.findIndex((name) => name.toLowerCase().startsWith(text));
  if (weekday >= 0) return (day) => weekdayOf(day) === weekday;
  const date = parseDate(text);
  return date && ((day) => includesDate({ first: date, last: date }, dateOfDay(day)));
}

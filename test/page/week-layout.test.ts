import { expect, test } from '@jest/globals';
import { nightOf, shareOfDay } from '../../homebridge-ui/browser/rules/week-layout.ts';
import { sunToday } from '../../src/rules/almanac.ts';

const LONDON = { latitude: 51.5, longitude: -0.12, timeZone: 'Europe/London' };
const TROMSO = { latitude: 69.65, longitude: 18.96, timeZone: 'Europe/Oslo' };
const REYKJAVIK = { latitude: 64.15, longitude: -21.94, timeZone: 'Atlantic/Reykjavik' };

function shadedHours(place: { timeZone: string }, noon: string) {
  const day = sunToday(place, Date.parse(noon));
  return nightOf(day).map((ends) => ends.map((at) => Math.round(24 * shareOfDay(at, day, place.timeZone))));
}

test('on the day that the clocks go forward, 18:00 is three quarters of the way along', () => {
  const day = sunToday(LONDON, Date.parse('2027-03-28T12:00Z'));
  expect(shareOfDay('2027-03-28T17:00:00Z', day, LONDON.timeZone)).toBe(0.75);
});

test.each([
  ['a winter day', LONDON, '2026-12-21T12:00Z', '0-8 16-24'],
  ['the polar night', TROMSO, '2026-12-21T12:00Z', '0-24'],
  ['the midnight sun', TROMSO, '2026-06-21T12:00Z', ''],
  ['a sunset after midnight', REYKJAVIK, '2026-06-21T12:00Z', '0-3 24-24'],
  ['a home with no location', { timeZone: 'UTC' }, '2026-06-21T12:00Z', ''],
])('night is shaded for %s', (_name, place, noon, hours) => {
  expect(
    shadedHours(place, noon)
      .map((ends) => ends.join('-'))
      .join(' '),
  ).toBe(hours);
});

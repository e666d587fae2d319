import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseInstant } from '../../src/rules/instant-text.ts';
import { describeRule } from '../../src/rules/rule-types/index.ts';
import { formatTime, parseDuration, parseTime, SUN_EVENTS } from '../../src/rules/time-text.ts';
import { Zone } from '../../src/rules/zone.ts';
import { rule } from './rig.ts';

test.each([
  [
    '20:30',
    ['8:30 PM', '8.30pm', '8:30\u202fp.m.', '20:30', '20.30', '20h30', '2030', ' 20:30:00 ', '８：３０ｐｍ', '8 30 pm'],
  ],
  ['06:00', ['6 AM', '6am', '6', '06:00', '6h', "6 o'clock", 'at 6', '600']],
  ['12:00', ['noon', 'Noon', '12 PM', '12 noon', 'midday']],
  ['00:00', ['midnight', '12 AM', '12:00am', '0:00']],
  ['00:30', ['12:30 am']],
  ['24:00', ['24:00']],
  ['07:05:09', ['7:05:09']],
  ['sunset-30m', ['sunset-30m', 'Sunset − 30 min', 'sunset -30', '30 minutes before sunset', 'sunset-0,5h']],
  ['dawn+90m', ['dawn+1h30', 'dawn + 1:30', '1 hour 30 mins after dawn']],
  ['dusk', ['DUSK', 'dusk+0', 'dusk-0m']],
])('%s can be typed in many ways', (stored, spellings) => {
  expect(spellings.map((text) => formatTime(parseTime(text)!))).toEqual(spellings.map(() => stored));
});

test.each([
  '',
  '25:00',
  '24:01',
  '8:60',
  '8:5',
  '13 am',
  '0 pm',
  'soon',
  'sunset30',
  'sunset+13h',
  'sunset+',
  '-5',
  '25200',
])('"%s" is no time', (text) => expect(parseTime(text)).toBeUndefined());

test('every time survives being stored, and no text makes the parser throw', () => {
  const clock = fc.record({ seconds: fc.integer({ min: 0, max: 86_400 }) });
  const sun = fc.record({ sun: fc.constantFrom(...SUN_EVENTS), seconds: fc.integer({ min: -43_200, max: 43_200 }) });
  fc.assert(
    fc.property(fc.oneof(clock, sun), (time) => void expect(parseTime(formatTime(time))).toEqual(time)),
    { seed: 1 },
  );
  const noise = fc.string({ unit: fc.constantFrom(...'0123456789:.+- hmsap', 'sunset') });
  fc.assert(
    fc.property(noise, (text) => void expect(parseTime(text)?.seconds ?? 0).toBeLessThanOrEqual(86_400)),
    { seed: 1, numRuns: 1000 },
  );
});

test('a bare duration is in minutes', () => {
  expect(['15', '90s', '1.5 hours', '1h 5m 3s', 'long'].map(parseDuration)).toEqual([900, 90, 5400, 3903, undefined]);
});

test.each([
  ['2027-07-01', '2027-07-01T04:00:00.000Z'],
  ['2027-07-01T18:00', '2027-07-01T22:00:00.000Z'],
  ['2027-07-01 6:00 pm', '2027-07-01T22:00:00.000Z'],
  ['2027-07-01T18:00:00.25Z', '2027-07-01T18:00:00.250Z'],
  ['2027-07-01T18:00:00+05:45', '2027-07-01T12:15:00.000Z'],
  ['2027-07-01t18:00-0330', '2027-07-01T21:30:00.000Z'],
])('in New York, %s is %s', (text, instant) => {
  expect(new Date(parseInstant(text, new Zone('America/New_York'))).toISOString()).toBe(instant);
});

test.each(['2027-02-30', '01/02/2027', 'tomorrow', '2027-07-01T25:00'])('%s is refused as a date', (text) => {
  expect(() => parseInstant(text, new Zone('UTC'))).toThrow('is not a date');
});

test.each([
  [{ start: 'sunset-15m', end: '23:00' }, 'Every day 15 min before sunset, turn Lamp on; at 11:00 PM, turn it off.'],
  [
    { start: '7am', days: 'weekdays', action: { brightness: 40, fadeSeconds: 600 } },
    'On weekdays at 7:00 AM, set Lamp to brightness 40% over 10 min.',
  ],
  [
    { type: 'window', days: ['fri'], start: '22:00', end: '6:00' },
    'On Friday, have Lamp on from 10:00 PM until 6:00 AM the next day.',
  ],
  [
    { type: 'timer', seconds: 900, start: 'dusk', days: 'sat-sun' },
    'Turn Lamp off after 15 min on, only from dusk at weekends.',
  ],
  [
    { type: 'away', targets: ['Lamp', 'Porch'], start: 'sunset', end: 'midnight' },
    'Every day from sunset until midnight, turn Lamp and Porch on for 30–90 min and off for 1–15 min at random, ending off.',
  ],
  [{ type: 'always-on' }, 'Keep Lamp on at all times.'],
  [
    { type: 'trigger', source: 'Washer', event: 'power-below', watts: 5, forSeconds: 120, action: 'notify' },
    'When Washer draws less than 5 W for 2 min, pulse Lamp.',
  ],
  [
    { type: 'trigger', source: 'Porch', event: 'on-or-off', delaySeconds: 5, action: 'mirror' },
    'When Porch turns on or off, wait 5 s, then make Lamp follow it.',
  ],
])('a rule reads as a sentence: %#', (fields, sentence) => {
  expect(describeRule(rule(fields), { hour12: true })).toBe(sentence);
});

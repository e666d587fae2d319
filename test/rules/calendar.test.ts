import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { dateOfDay, formatDateRange, parseDateRange } from '../../src/rules/date-text.ts';
import { isWithin } from '../../src/rules/periods.ts';
import { plan, upcoming } from '../../src/rules/planner.ts';
import { obstacleTo } from '../../src/rules/review/obstacles.ts';
import { describeRule } from '../../src/rules/rule-types/index.ts';
import { formatTime, parseTime, SUN_EVENTS } from '../../src/rules/time-text.ts';
import type { Place } from '../../src/rules/types.ts';
import { DAY, HOUR, LONDON, MINUTE, rig, rule, settingAt, TROMSO } from './rig.ts';

const UTC = { timeZone: 'UTC' };
const HELSINKI = { latitude: 60.17, longitude: 24.94, timeZone: 'Europe/Helsinki' };
const EDINBURGH = { latitude: 55.95, longitude: -3.19, timeZone: 'Europe/London' };
const SEATTLE = { latitude: 47.61, longitude: -122.33, timeZone: 'America/Los_Angeles' };
const YEAR = { from: Date.UTC(2027, 0, 1), to: Date.UTC(2028, 0, 1) };

/** In local time, as `01-04 07:00 on`. */
function planned(fields: object, place: Place, from: string, to: string) {
  const setting = settingAt(place);
  const { zone } = setting.almanac;
  const interval = { from: zone.instantOf(Date.parse(`${from}Z`)), to: zone.instantOf(Date.parse(`${to}Z`)) };
  return plan([rule(fields)], setting, interval).map(
    ({ at, action }) => `${new Date(zone.wallOf(at)).toISOString().slice(5, 16).replace('T', ' ')} ${action.type}`,
  );
}

describe('a sun time that passes the other end of its hours', () => {
  test.each([
    [{ start: 'dusk', end: 'midnight' }, HELSINKI],
    [{ start: 'sunset+90m', end: '12 AM' }, HELSINKI],
    [{ type: 'window', start: 'sunset+2h', end: '00:00' }, EDINBURGH],
    [{ type: 'away', start: 'sunset+210m', end: '00:30' }, SEATTLE],
    [{ type: 'window', start: '23:30', end: 'dawn-3h' }, HELSINKI],
    [{ type: 'window', start: 'dusk+1h', end: 'dawn-1h' }, HELSINKI],
  ])('%j rests in summer and says why', (fields, place) => {
    const [own, setting] = [rule(fields), settingAt(place)];
    const events = plan([own], setting, YEAR);
    const lengths = events.flatMap(({ at, action }, index) =>
      action.type === 'on' ? (events[index + 1]?.at ?? at) - at : [],
    );
    expect(lengths.length).toBeGreaterThan(280);
    expect(Math.max(...lengths)).toBeLessThan(16 * HOUR);
    expect(planned(fields, place, '2027-06-21T00:00', '2027-06-23T00:00').join()).not.toContain('on');
    expect(obstacleTo(own, setting, Date.UTC(2027, 5, 21, 12), YEAR.to)).toMatch(/^It will not start on 2027-06-21/);
  });

  test('the hours of a timer are not all day either', () => {
    const timer: any = rule({ type: 'timer', seconds: 60, start: 'dusk', end: 'midnight' });
    const within = (at: string) => isWithin(timer, settingAt(HELSINKI).almanac, Date.parse(at));
    expect([within('2027-06-21T10:00Z'), within('2027-01-21T20:00Z')]).toEqual([false, true]);
  });

  test('21:00 to sunrise runs every night', () => {
    expect(plan([rule({ start: '21:00', end: 'sunrise' })], settingAt(HELSINKI), YEAR)).toHaveLength(730);
  });
});

describe('the text of a time', () => {
  test.each([
    ['sunset+90m', ['sunset+1.30', 'sunset + 1,30', 'sunset+01:30:00', '1.30 after sunset']],
    ['sunset-30m', ['sunset - 00:30:00', 'sunset-0:30']],
    ['22:00 ±15m', ['22:00 ±15m', '10 PM +/- 15 min', '22:00+-15', '22:00 (±0:15)']],
    [
      'sunset not before 17:00',
      ['Sunset, but no earlier than 5 pm', 'sunset  NOT BEFORE 17.00', 'sunset ±0 not before 17'],
    ],
    [
      'sunrise+15m ±10m not before 06:00 not after 07:30',
      [
        'sunrise+15m not after 7:30 and not before 6:00 +/-10m',
        '15 min after sunrise ±10m, not before 6, not after 7:30',
      ],
    ],
  ])('%s can be typed in many ways', (stored, spellings) => {
    expect(spellings.map((text) => formatTime(parseTime(text)!))).toEqual(spellings.map(() => stored));
  });

  test.each([
    'sunset+1.5',
    'sunset+1.75',
    '22:00 ±',
    '22:00 ±7h',
    '22:00 ±5m ±6m',
    '22:00 not before 21:00',
    'sunset not before dusk',
    'sunset not before 20:00 not after 19:00',
    'not before 17:00',
  ])('"%s" is refused', (text) => expect(parseTime(text)).toBeUndefined());

  test('every time survives being stored, and whatever is read is read again alike', () => {
    const time = fc.record(
      {
        sun: fc.constantFrom(...SUN_EVENTS),
        seconds: fc.integer({ min: -43_200, max: 43_200 }),
        random: fc.integer({ min: 1, max: 21_600 }),
        notBefore: fc.integer({ min: 36_000, max: 60_000 }),
        notAfter: fc.integer({ min: 60_000, max: 86_400 }),
      },
      { requiredKeys: ['sun', 'seconds'] },
    );
    fc.assert(
      fc.property(time, (given) => void expect(parseTime(formatTime(given))).toEqual(given)),
      { seed: 2 },
    );
    const noise = fc.string({
      unit: fc.constantFrom(...'0159:.+-± m', 'dusk', ' not before ', ' not after '),
      maxLength: 7,
    });
    const stable = fc.property(noise, (text) => {
      const read = parseTime(`dusk${text}`);
      expect(read && parseTime(formatTime(read))).toEqual(read);
    });
    fc.assert(stable, { seed: 2, numRuns: 1000 });
  });
});

describe('limits on a sun time', () => {
  test.each([
    ['sunset not before 17:00', LONDON, '01-04', '01-04 17:00 on'],
    ['sunset not before 17:00', LONDON, '06-21', '06-21 21:20 on'],
    ['sunrise+15m not before 6:00 not after 7:30', LONDON, '01-04', '01-04 07:30 on'],
    ['sunrise+15m not before 6:00 not after 7:30', LONDON, '06-21', '06-21 06:00 on'],
    ['dusk not after 00:15', HELSINKI, '06-21', '06-21 00:15 on'],
    ['sunset not before 15:00 not after 22:00', TROMSO, '12-21', '12-21 15:00 on'],
    ['sunset not before 15:00 not after 22:00', TROMSO, '06-21', '06-21 22:00 on'],
    ['sunrise not before 6:00 not after 9:00', TROMSO, '12-21', '12-21 09:00 on'],
    ['sunset not before 15:00', TROMSO, '06-21', ''],
    ['sunset not before 15:00 not after 22:00', UTC, '06-21', ''],
  ])('%s at %j on %s', (start, place, date, expected) => {
    expect(planned({ start }, place, `2027-${date}T00:00`, `2027-${date}T23:59`).join()).toBe(expected);
  });
});

describe('a random offset', () => {
  const instants = (fields: object) => plan([rule(fields)], settingAt(UTC), YEAR).map(({ at }) => at);

  test('fills its range, and is the same under any id or name but not for another device', () => {
    const first = instants({ start: '22:00 ±15m' });
    const minutes = first.map((at) => ((at % DAY) - 22 * HOUR) / MINUTE);
    expect([Math.floor(Math.min(...minutes)), Math.ceil(Math.max(...minutes)), first.length]).toEqual([-15, 15, 365]);
    expect(instants({ start: '22:00 ±15m', name: 'Other' })).toEqual(first);
    expect(instants({ start: '22:00 ±15m', targets: ['Porch'] })).not.toEqual(first);
  });

  test('that puts the start after the end leaves that day out', () => {
    const events = plan([rule({ start: '22:00 ±15m', end: '22:05' })], settingAt(UTC), YEAR);
    const starts = events.filter(({ action }) => action.type === 'on').map(({ at }) => at % DAY);
    expect(starts.length).toBeGreaterThan(200);
    expect(Math.max(...starts)).toBeLessThan(22 * HOUR + 5 * MINUTE);
  });
});

describe('dates', () => {
  test.each([
    [
      '12-01..01-06',
      ['12-1 .. 1-6', '1 Dec to 6 Jan', 'December 1st - January 6th', '12-01–01-06', 'from 12-01 until 01-06'],
    ],
    ['2027-03-14', ['2027/3/14', '14 March 2027', 'Mar 14, 2027', ' ２０２７-03-14 ', '2027-03-14..2027-03-14']],
  ])('%s can be typed in many ways', (stored, spellings) => {
    const read = spellings.map((dates) => (rule({ start: '7', dates }) as any).dates);
    expect(read).toEqual(spellings.map(() => [stored]));
  });

  test.each([
    '03/04',
    '3.4.2027',
    '25-12',
    '02-30',
    '2027-02-29',
    '2027-05-02..2027-05-01',
    '2027-12-01..01-06',
    '',
    7,
  ])('%j is refused', (date) =>
    expect(() => rule({ start: '7', exceptDates: [date] })).toThrow('"exceptDates" must be dates such as'),
  );

  test('every range survives being stored, and no text makes the parser throw', () => {
    const stored = fc.property(fc.nat(30_000), fc.nat(900), fc.boolean(), (day, length, yearly) => {
      const [first, last] = [day, day + length].map((each) => ({
        ...dateOfDay(each),
        ...(yearly && { year: undefined }),
      }));
      expect(parseDateRange(formatDateRange({ first, last }))).toEqual({ first, last });
    });
    fc.assert(stored, { seed: 3 });
    const noise = fc.string({ unit: fc.constantFrom(...'0123-./ ', '..', 'dec', '2027'), maxLength: 6 });
    fc.assert(
      fc.property(noise, (text) => void expect(parseDateRange(text)?.last.month ?? 1).toBeLessThanOrEqual(12)),
      { seed: 3, numRuns: 1000 },
    );
  });

  test('a season runs over New Year, less its exceptions, and its last night has its end', () => {
    const season = { start: '22:00', end: '01:00', dates: ['12-30..01-01'], exceptDates: ['2027-12-31'] };
    expect(planned(season, UTC, '2027-02-01T00:00', '2028-02-01T00:00')).toEqual([
      '12-30 22:00 on',
      '12-31 01:00 off',
      '01-01 22:00 on',
      '01-02 01:00 off',
    ]);
  });

  test('a rule that runs once is found years ahead, and says when it is over', () => {
    const [once, setting] = [rule({ start: '7', dates: ['2030-03-14'] }), settingAt(UTC)];
    expect(upcoming(once, setting, YEAR.from, 5).map(({ at }) => at)).toEqual([Date.UTC(2030, 2, 14, 7)]);
    expect(obstacleTo(once, setting, YEAR.from, YEAR.to)).toBeUndefined();
    expect(obstacleTo(once, setting, Date.UTC(2030, 2, 15), Date.UTC(2030, 2, 22))).toContain('None of its dates');
  });

  test('a timer waits for its season', async () => {
    const home = rig({ devices: { Lamp: { on: true } } });
    const { warnings, next } = await home.save({ type: 'timer', seconds: 600, dates: ['03-01..03-31'] });
    expect([warnings, next.at]).toEqual([[], '2027-03-01T00:10:00.000Z']);
  });
});

describe('a cycle', () => {
  const pump = { type: 'cycle', onSeconds: 300, offSeconds: 1500 };

  test('begins on and ends off, also in the middle of a round', () => {
    expect(planned({ ...pump, start: '23:30', end: '00:02' }, LONDON, '2027-01-04T12:00', '2027-01-05T12:00')).toEqual([
      '01-04 23:30 on',
      '01-04 23:35 off',
      '01-05 00:00 on',
      '01-05 00:02 off',
    ]);
  });

  test('without hours keeps its lengths through midnight, however the time is cut up', () => {
    const lengths = fc.integer({ min: 600, max: 86_400 });
    const steady = fc.property(lengths, lengths, fc.nat(96), (onSeconds, offSeconds, hours) => {
      const own = rule({ ...pump, onSeconds, offSeconds });
      const part = (from: number, to: number) => plan([own], settingAt(UTC), { from, to });
      const [middle, to] = [YEAR.from + hours * HOUR, YEAR.from + 5 * DAY];
      const events = [...part(YEAR.from, middle), ...part(middle, to)];
      expect(events.slice(1).map(({ at }, index) => (at - events[index].at) / 1000)).toEqual(
        events.slice(1).map(({ action }) => (action.type === 'on' ? offSeconds : onSeconds)),
      );
      expect(events.length).toBeGreaterThan(3);
    });
    fc.assert(steady, { seed: 4, numRuns: 50 });
  });

  test('of seconds runs, and does not flood the week', async () => {
    const home = rig({ at: '2027-01-04T06:00:03Z' });
    await home.save({ ...pump, onSeconds: 2, offSeconds: 3 });
    await home.run(10_000);
    expect(home.switched).toEqual(['06:00:05 Lamp on', '06:00:07 Lamp off', '06:00:10 Lamp on', '06:00:12 Lamp off']);
    expect((await home.call('timeline')).devices[0].spans).toHaveLength(7);
  });
});

test.each([
  [{ start: 'sunset not before 17:00' }, 'Every day at sunset (not before 17:00), turn Lamp on.'],
  [
    { start: 'sunrise+15m ±5m not after 7:30' },
    'Every day 15 min after sunrise (give or take 5 min, not after 07:30), turn Lamp on.',
  ],
  [{ start: '7', dates: ['2027-03-14'] }, 'On 14 March 2027 at 07:00, turn Lamp on.'],
  [
    { start: '7', dates: '05-01, 06-01', days: 'weekdays' },
    'On 1 May and on 1 June (only on weekdays) at 07:00, turn Lamp on.',
  ],
  [
    { type: 'window', start: 'dusk', end: '23:00 ±15m', dates: ['12-01..01-06'], exceptDates: ['12-24'] },
    'Every day from 1 December to 6 January (except on 24 December), have Lamp on from dusk until 23:00 (give or take 15 min).',
  ],
  [{ type: 'timer', seconds: 60, exceptDates: ['12-24'] }, 'Turn Lamp off after 1 min on, except on 24 December.'],
  [
    { type: 'cycle', onSeconds: 300, offSeconds: 1500, start: '8', end: '20', dates: ['05-01..09-30'] },
    'Turn Lamp on for 5 min and off for 25 min, over and over, only from 08:00 until 20:00 from 1 May to 30 September.',
  ],
])('%j reads as a sentence', (fields, sentence) => expect(describeRule(rule(fields))).toBe(sentence));

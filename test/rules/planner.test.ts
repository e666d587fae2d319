import { describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { Temporal } from 'temporal-polyfill';
import { sunToday } from '../../src/rules/almanac.ts';
import { plan, upcoming } from '../../src/rules/planner.ts';
import { preview } from '../../src/rules/preview.ts';
import { atOnce } from '../../src/rules/steps.ts';
import type { Place } from '../../src/rules/types.ts';
import { Zone } from '../../src/rules/zone.ts';
import { DAY, LONDON, MINUTE, NEW_YORK, rule, settingAt, TROMSO } from './rig.ts';

function previewOf(fields: object[], place: Place, from: string, to: string) {
  return atOnce(preview({ rules: fields.map(rule), scenes: [], place }, { from, to }, 0));
}

/** As `2027-03-14T11:00 on`, in UTC. */
function planned(fields: object | object[], place: Place, from: string, to: string) {
  return previewOf([fields].flat(), place, from, to).events.map(({ at, action }) => `${at.slice(0, 16)} ${action}`);
}

describe('when the clocks change', () => {
  test('07:00 is 07:00 in spring and in autumn', () => {
    expect(planned({ start: '07:00' }, NEW_YORK, '2027-03-13', '2027-03-15')).toEqual([
      '2027-03-13T12:00 on',
      '2027-03-14T11:00 on',
    ]);
    expect(planned({ start: '07:00' }, NEW_YORK, '2027-11-07', '2027-11-08')).toEqual(['2027-11-07T12:00 on']);
  });

  test('a time that is skipped fires once, as the gap ends', () => {
    expect(planned({ start: '02:30' }, NEW_YORK, '2027-03-14', '2027-03-15')).toEqual(['2027-03-14T07:00 on']);
  });

  test('times that the gap merges keep their order', () => {
    const rules = [
      { start: '02:50', action: 'toggle' },
      { start: '02:10', end: '02:40' },
    ];
    expect(planned(rules, NEW_YORK, '2027-03-14', '2027-03-15').map((each) => each.slice(11))).toEqual([
      '07:00 on',
      '07:00 off',
      '07:00 toggle',
    ]);
  });

  test('a time that happens twice fires once', () => {
    expect(planned({ start: '01:30' }, NEW_YORK, '2027-11-07', '2027-11-08')).toEqual(['2027-11-07T05:30 on']);
  });

  test.each([
    'America/New_York',
    'Australia/Lord_Howe',
    'Pacific/Chatham',
    'America/Santiago',
    'Africa/Casablanca',
    'America/Nuuk',
    'Antarctica/Troll',
    'Asia/Kathmandu',
    'Pacific/Kiritimati',
  ])('%s agrees with Temporal around each change', (timeZone) => {
    const zone = new Zone(timeZone);
    let moment = Temporal.Instant.from('2027-01-01T00:00Z').toZonedDateTimeISO(timeZone);
    for (let change = 0; change < 2; change++) {
      moment = moment.getTimeZoneTransition('next') ?? moment;
      for (let minutes = -1500; minutes <= 1500; minutes += 30) {
        const dial = moment.toPlainDateTime().add({ minutes });
        const zoned = dial.toZonedDateTime(timeZone, { disambiguation: 'earlier' });
        const expected = zoned.toPlainDateTime().equals(dial) ? zoned : moment;
        expect(zone.instantOf(Date.parse(`${dial}Z`))).toBe(expected.epochMilliseconds);
      }
    }
  });
});

describe('across midnight', () => {
  const UTC = { timeZone: 'UTC' };

  test('a start at midnight fires, and an end at midnight is the following one', () => {
    expect(planned({ days: ['mon'], start: '00:00', end: '00:00' }, UTC, '2027-01-04', '2027-01-06')).toEqual([
      '2027-01-04T00:00 on',
      '2027-01-05T00:00 off',
    ]);
  });

  test.each(['schedule', 'window'])("Friday night's %s ends on Saturday, even seen from Saturday", (type) => {
    const night = { type, days: ['fri'], start: '22:00', end: '06:00' };
    expect(planned(night, UTC, '2027-01-08', '2027-01-10')).toEqual(['2027-01-08T22:00 on', '2027-01-09T06:00 off']);
    expect(planned(night, UTC, '2027-01-09', '2027-01-10')).toEqual(['2027-01-09T06:00 off']);
  });

  test('an offset carries a sunset into the next day', () => {
    const late = { days: ['mon'], start: 'sunset+300m' };
    expect(planned(late, LONDON, '2027-06-22', '2027-06-23')).toEqual(['2027-06-22T01:20 on']);
  });

  test("one rule's end comes before another's start", () => {
    const rules = [{ start: '18:00' }, { start: '12:00', end: '18:00' }];
    expect(planned(rules, UTC, '2027-01-04T17:00', '2027-01-05')).toEqual([
      '2027-01-04T18:00 off',
      '2027-01-04T18:00 on',
    ]);
  });
});

describe('the sun', () => {
  test('rises and sets in London when the almanac says', () => {
    const today = sunToday(
      { latitude: 51.5074, longitude: -0.1278, timeZone: 'Europe/London' },
      Date.UTC(2026, 5, 21, 22),
    );
    expect([today.date, today.sunrise?.slice(11, 16), today.sunset?.slice(11, 16)]).toEqual([
      '2026-06-21',
      '03:43',
      '20:21',
    ]);
  });

  test.each([
    [{ latitude: 1.87, longitude: -157.4, timeZone: 'Pacific/Kiritimati' }],
    [{ latitude: 21.3, longitude: -157.9, timeZone: 'Pacific/Honolulu' }],
    [{ latitude: 0, longitude: 0, timeZone: 'UTC' }],
  ])('rises on the chosen local day at %j', (place) => {
    const { events } = previewOf([{ days: ['wed'], start: 'sunrise' }], place, '2027-01-04', '2027-01-11');
    const local = (at: string) => new Date(at).toLocaleString('sv', { timeZone: place.timeZone }).slice(0, 12);
    expect(events.map(({ at }) => local(at))).toEqual(['2027-01-06 0']);
  });

  test('sunset to sunrise ends the next morning', () => {
    expect(planned({ days: ['mon'], start: 'sunset', end: 'sunrise' }, LONDON, '2027-01-04', '2027-01-06')).toEqual([
      '2027-01-04T16:04 on',
      '2027-01-05T08:04 off',
    ]);
  });

  test('a span that the sun stretches past a day ends where the next begins', () => {
    const long = { type: 'window', start: '00:00', end: 'sunset+5h' };
    expect(planned(long, LONDON, '2027-06-21', '2027-06-22')).toEqual(['2027-06-20T23:00 off', '2027-06-20T23:00 on']);
  });

  test('a summer sunset after the end does not leave the light on for a day', () => {
    const { events, notes } = previewOf([{ start: 'sunset', end: '21:00' }], LONDON, '2027-06-21', '2027-06-22');
    expect(events.map(({ action }) => action)).toEqual(['off']);
    expect(notes).toEqual(['"Rule": It will not start on 2027-06-21, because sunset puts its end before its start.']);
  });

  test.each([
    [TROMSO, '2027-06-21', 'It will not fire on 2027-06-21, because there is no sunset (polar day).'],
    [TROMSO, '2027-12-21', 'It will not fire on 2027-12-21, because there is no sunset (polar night).'],
    [{ timeZone: 'UTC' }, '2027-06-21', 'It will not fire, because sunset needs a location; set one in the settings.'],
  ])('says why a rule does not fire: %#', (place, day, why) => {
    expect(previewOf([{ start: 'sunset', end: '23:00' }], place, day, `${day}T24:00`)).toMatchObject({
      events: [],
      notes: [`"Rule": ${why}`],
    });
  });

  test('the next firing is found on the far side of a polar day', () => {
    const [next] = upcoming(rule({ start: 'sunset' }), settingAt(TROMSO), Date.UTC(2027, 5, 1), 1);
    expect(new Date(next.at).toISOString()).toMatch(/^2027-07-2\d/);
  });
});

describe('an Away rule', () => {
  const away = rule({ type: 'away', targets: ['Lamp', 'Porch'], start: '22:00', end: '02:00' });
  const night = (day: number, name: string) => {
    const from = Date.UTC(2027, 0, 4 + day, 22);
    return plan([away], settingAt({ timeZone: 'UTC' }), { from, to: from + DAY })
      .filter(({ target }) => target.name === name)
      .map(({ at, action }) => ({ minute: (at - from) / MINUTE, action: action.type }));
  };

  test('runs its whole window across midnight, within its bounds', () => {
    const lengths = { on: new Set<number>(), off: new Set<number>() } as Record<string, Set<number>>;
    for (let day = 0; day < 300; day++) {
      const steps = night(day, 'Lamp');
      expect([steps[0], steps.pop()]).toEqual([
        { minute: 0, action: 'on' },
        { minute: 240, action: 'off' },
      ]);
      steps.slice(1).forEach(({ minute }, index) => lengths[steps[index].action].add(minute - steps[index].minute));
    }
    expect([Math.min(...lengths.on), Math.max(...lengths.on)]).toEqual([30, 90]);
    expect([Math.min(...lengths.off), Math.max(...lengths.off)]).toEqual([1, 15]);
  });

  test('gives each device and each night a pattern of its own', () => {
    expect(night(0, 'Lamp')).not.toEqual(night(0, 'Porch'));
    expect(night(0, 'Lamp')).not.toEqual(night(1, 'Lamp'));
  });
});

test('however an interval is cut up, the pieces hold the same events', () => {
  const rules = [
    { start: 'sunset+11h', end: 'sunrise-11h' },
    { start: 'dawn-12h' },
    { type: 'window', start: '24:00', end: '23:00', days: ['sat', 'sun'] },
    { type: 'away', start: 'dusk', end: '02:30' },
  ].map(rule);
  const places = fc.constantFrom(NEW_YORK, TROMSO, { ...NEW_YORK, timeZone: 'Asia/Tokyo' });
  const cut = fc.property(places, fc.nat(365), fc.nat(9 * 1440), (place, day, minutes) => {
    const from = Date.UTC(2027, 0, day);
    const [middle, to] = [from + minutes * MINUTE, from + 9 * DAY];
    const part = (start: number, end: number) =>
      plan(rules, settingAt(place), { from: start, to: end }).map(({ at }) => at);
    expect([...part(from, middle), ...part(middle, to)]).toEqual(part(from, to));
  });
  fc.assert(cut, { seed: 5, numRuns: 60 });
});

test('a preview refuses what is backwards or too long', () => {
  expect(() => planned({ start: '7' }, LONDON, '2027-01-02', '2027-01-01')).toThrow('ends before it starts');
  expect(() => planned({ start: '7' }, LONDON, '2027-01-02', '2047-01-01')).toThrow('ten years at most');
  expect(() => planned({ start: '7' }, { timeZone: 'Mars' }, '2027-01-01', '2027-01-02')).toThrow('is not a time zone');
});

test.each([
  ['Etc/Unknown', 0, 'UTC'],
  [undefined, -60, 'Etc/GMT-1'],
  [undefined, 300, 'Etc/GMT+5'],
  [undefined, -330, 'UTC'],
])("a host's zone that is called %s, %i minutes behind UTC, gets the usable name %s", (timeZone, behind, name) => {
  const spies = [
    jest.spyOn(Intl.DateTimeFormat.prototype, 'resolvedOptions').mockReturnValue({ timeZone } as any),
    jest.spyOn(Date.prototype, 'getTimezoneOffset').mockReturnValue(behind),
  ];
  const given = new Zone().name;
  for (const spy of spies) spy.mockRestore();
  expect(given).toBe(name);
});

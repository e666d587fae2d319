import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { plainKey } from '../../src/rules/actions.ts';
import { plan, type PlannedEvent } from '../../src/rules/planner.ts';
import type { Range } from '../../src/rules/run/coverage.ts';
import { Scheduler } from '../../src/rules/run/scheduler.ts';
import { DAYS, type Place, type Rule } from '../../src/rules/types.ts';
import { Scope } from '../../src/support/scope.ts';
import { recordingLog } from '../support/home.ts';
import { DAY, HOUR, MINUTE, NEW_YORK, rule, settingAt, TROMSO } from './rig.ts';

const YEAR = 366 * DAY;
const CATCH_UP = 15 * MINUTE;
/** Far longer than in the plugin, so that a year passes quickly. */
const WATCH = 3 * HOUR;

const PLACES: Place[] = [
  NEW_YORK,
  TROMSO,
  // A half-hour change, a change at midnight, a change for Ramadan, and a zone on the quarter hour.
  { latitude: -31.55, longitude: 159.08, timeZone: 'Australia/Lord_Howe' },
  { latitude: -33.45, longitude: -70.67, timeZone: 'America/Santiago' },
  { latitude: 33.57, longitude: -7.59, timeZone: 'Africa/Casablanca' },
  { latitude: -43.95, longitude: -176.55, timeZone: 'Pacific/Chatham' },
];

const time = fc.constantFrom(
  '00:00',
  '00:30',
  '01:45',
  '02:15',
  '02:45',
  '07:00',
  '23:30',
  'sunrise',
  'sunset+300m',
  '02:30 ±1h',
  '00:00 ±20m',
  'dusk not before 17:00 not after 02:30',
);
const someRule = fc.record({
  type: fc.constantFrom('schedule', 'schedule', 'window', 'away'),
  targets: fc.subarray(['Lamp', 'Porch'], { minLength: 1 }),
  days: fc.subarray([...DAYS], { minLength: 2 }),
  start: time,
  end: time,
  exceptDates: fc.subarray(['12-24..01-06', '2027-07-01..2027-07-20']),
});
const CYCLE = { type: 'cycle', targets: ['Pump'], onSeconds: 4000, offSeconds: 30_000 };
const length = fc.oneof(fc.integer({ min: 3000, max: 20 * MINUTE }), fc.integer({ min: HOUR, max: 3 * DAY }));
const mishap = fc.record({
  kind: fc.constantFrom('stop', 'power cut', 'jump ahead', 'jump back', 'boot behind', 'decade ahead'),
  after: fc.integer({ min: HOUR, max: 12 * DAY }),
  /** Mishaps at random would seldom come near an event. */
  nearEvent: fc.option(fc.integer({ min: -2000, max: 2000 })),
  length,
});

const keyOf = ({ rule, target, at, rank }: PlannedEvent) => `${rule.id} ${target.name} ${at} ${rank}`;

async function liveThroughYear(rules: Rule[], place: Place, mishaps: any[]) {
  const setting = settingAt(place);
  const clock = new ManualClock(Date.UTC(2027, 0, 1));
  const log = recordingLog();
  const fired: { event: PlannedEvent; now: number }[] = [];
  /** The stretches that the wall clock went through while the scheduler ran, each with the spent time known by then. */
  const ran: { from: number; to: number; spent: Range[] }[] = [];
  /**
   * Time whose events have had their turn without the clock passing through it: a catch-up, which sends only the latest
   * per device, and the quarter of a second for which an event is on record ahead of a power cut.
   */
  const spent: Range[] = [];
  const resumed = new Set<number>();
  const resume = () => {
    resumed.add(clock.now());
    spent.push([clock.now() - CATCH_UP, clock.now()]);
  };
  let disk: Range[] = [];
  let scope!: Scope;
  let scheduler!: Scheduler;

  const start = () => {
    scope = new Scope(clock, log);
    scheduler = new Scheduler({
      scope,
      covered: disk,
      catchUpMs: CATCH_UP,
      watchMs: WATCH,
      plan: (interval) => plan(rules, setting, interval),
      keyOf: plainKey,
      fire: (events) => void fired.push(...events.map((event) => ({ event, now: clock.now() }))),
      record: async () => void (disk = scheduler.covered),
      onJump: resume,
    });
    resume();
    scheduler.start();
  };
  const run = async (ms: number) => {
    ran.push({ from: clock.now(), to: clock.now() + ms, spent: [...spent] });
    await clock.advance(ms);
  };
  const jump = async (ms: number) => {
    // The plugin looks at the clock every few seconds, so it has looked just before and looks again just after.
    scheduler.replan();
    clock.jump(ms);
    scheduler.replan();
    await run(0);
  };

  start();
  for (let turn = 0; clock.monotonic() < YEAR; turn++) {
    const { kind, after, nearEvent, length } = mishaps[turn % mishaps.length];
    await run(after);
    const [next] = plan(rules, setting, { from: clock.now() + 2000, to: clock.now() + 2 * DAY });
    if (nearEvent !== null && next) await run(next.at + nearEvent - clock.now());
    if (kind === 'jump ahead' || kind === 'jump back') {
      await jump(kind === 'jump ahead' ? length : -length);
    } else if (kind === 'decade ahead') {
      await jump(10 * YEAR);
      await run(length);
      await jump(-10 * YEAR);
    } else {
      await scope.close();
      if (kind === 'stop') disk = scheduler.covered;
      else spent.push([clock.now(), clock.now() + 250]);
      clock.jump(kind === 'boot behind' ? -length : length);
      start();
      if (kind === 'boot behind') await run(MINUTE).then(() => jump(2 * length));
    }
  }
  await scope.close();
  return { setting, fired, ran, resumed, log };
}

test.each(PLACES)('over a year in $timeZone, no event fires twice and none is missed while running', async (place) => {
  const rules = fc.array(someRule, { minLength: 3, maxLength: 5 });
  const year = fc.asyncProperty(
    rules,
    fc.array(mishap, { minLength: 30, maxLength: 60, size: 'max' }),
    async (drafts, mishaps) => {
      const all = [...drafts, CYCLE].map(rule);
      const { setting, fired, ran, resumed, log } = await liveThroughYear(all, place, mishaps);
      const keys = new Set(fired.map(({ event }) => keyOf(event)));
      expect(keys.size).toBe(fired.length);
      expect(fired.length).toBeGreaterThan(100);

      // Only a start or a jump fires anything late, and never before its time.
      const untimely = fired.filter(({ event, now }) => now < event.at || (now > event.at && !resumed.has(now)));
      expect(untimely.map(({ event }) => keyOf(event))).toEqual([]);

      const missed = ran.flatMap(({ from, to, spent }) =>
        plan(all, setting, { from: from + 1, to: to + 1 })
          .filter(({ at, until = at }) => !spent.some(([start, end]) => start <= until && end >= at))
          .map(keyOf)
          .filter((key) => !keys.has(key)),
      );
      expect(missed).toEqual([]);
      expect(log.lines).toEqual([]);
    },
  );
  await fc.assert(year, { seed: PLACES.indexOf(place), numRuns: 1, endOnFailure: true });
});

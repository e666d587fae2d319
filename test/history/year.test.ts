import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { DAY, HOUR, METER, MINUTE, startRig } from './rig.ts';

const MAX_WATTS = 3000;
const REPORT_MINUTES = 5;

const step = fc.record({
  watts: fc.integer({ min: 1, max: MAX_WATTS }),
  reports: fc.integer({ min: 1, max: 4 }),
  event: fc.constantFrom('none', 'none', 'none', 'none', 'none', 'restart', 'kill', 'away', 'reset', 'jump'),
  minutes: fc.constantFrom(5, 5, 20, 50, 300, 1800),
  /** Half of the steps begin shortly before midnight. */
  startsAt: fc.oneof(fc.integer({ min: 0, max: 1439 }), fc.integer({ min: 1410, max: 1439 })),
  flag: fc.boolean(),
});

// This zone is half an hour off the hour in winter, and its clocks change by half an hour.
test.each([['Australia/Lord_Howe', 2]])(
  'over a year in %s, the days add up to the energy delivered, less only the stated gaps',
  async (timeZone, seed) => {
    const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' });
    const clock = new ManualClock(Date.UTC(2027, 0, 1, 12));
    const today = () => format.format(clock.now()).slice(0, 10);
    const delivered = new Map<string, number>();
    /** Energy may rightly move between these: the clock was set, or a short gap lay across their midnight. */
    const blurred = new Set<string>();
    let kwhTotal = 0;
    let rig = await startRig({ clock, timeZone });
    let { device } = rig.addDevice('Dryer', METER);
    device.report({ watts: 0, kwhTotal });

    const draw = async (watts: number, reports: number, isHeard: boolean) => {
      for (let report = 0; report < reports; report++) {
        await clock.advance(REPORT_MINUTES * MINUTE);
        const kwh = (watts * REPORT_MINUTES) / 60_000;
        kwhTotal += kwh;
        delivered.set(today(), (delivered.get(today()) ?? 0) + kwh);
        if (isHeard) device.report({ watts, kwhTotal });
      }
    };

    for (const { watts, reports, event, minutes, startsAt, flag } of fc.sample(step, { seed, numRuns: 1000 })) {
      if (clock.now() > Date.UTC(2028, 0, 5)) break;
      const [hour = 0, minute = 0] = format.format(clock.now()).slice(11).split(':').map(Number);
      await rig.pass(((startsAt - hour * 60 - minute + 1440) % 1440) * MINUTE);
      const before = today();
      await draw(watts, reports, true);
      if (event === 'reset') device.report({ kwhTotal: (kwhTotal = 0) });
      else if (event === 'jump') {
        clock.jump((flag ? -minutes : minutes) * MINUTE);
        // The timers go by the steady clock, so they meet the new time a little later.
        for (const day of [-2, -1, 0, 1, 2]) blurred.add(format.format(clock.now() + day * DAY).slice(0, 10));
      } else if (event !== 'none') {
        const next =
          event === 'away' ? device.markUnavailable('Unplugged.') : await rig.stop({ kill: event === 'kill' });
        await draw(watts, minutes / REPORT_MINUTES, false);
        if (next) rig = await startRig(next);
        // Some drivers say that a device is back before they report.
        if (next) ({ device } = rig.addDevice('Dryer', METER));
        else if (flag) device.markAvailable();
        device.report({ watts, kwhTotal });
        device.markAvailable();
        if (minutes * MINUTE <= HOUR && today() !== before) blurred.add(before).add(today());
      }
      await draw(watts, 1, true);
      device.report({ watts: 0 });
    }

    await rig.pass(2 * DAY);
    const rows = await rig.ask('history.energy', { from: '2026-12-01' });
    const byDay = new Map(rows.map((row) => [row.day, row]));
    const wrong = [...new Set([...delivered.keys(), ...byDay.keys()])].flatMap((day) => {
      const { kwh, gapMinutes } = byDay.get(day) ?? { kwh: 0, gapMinutes: 1500 };
      const missing = (delivered.get(day) ?? 0) - kwh;
      const allowed = gapMinutes ? ((gapMinutes + REPORT_MINUTES) * MAX_WATTS) / 60_000 : 0;
      const isRight = missing > -0.001 && missing < allowed + 0.001;
      return isRight || blurred.has(day) ? [] : { day, kwh, missing, gapMinutes };
    });
    expect(wrong).toEqual([]);
    const sum = (kwhOf: (day: string) => number | undefined) =>
      [...blurred].reduce((total, day) => total + (kwhOf(day) ?? 0), 0);
    expect(sum((day) => byDay.get(day)?.kwh)).toBeLessThan(sum((day) => delivered.get(day)) + 0.001);
    expect(rows.filter(({ day, gapMinutes }) => !gapMinutes && !blurred.has(day)).length).toBeGreaterThan(60);
    expect(Object.keys(rig.files()).filter((name) => !name.startsWith('days')).length).toBeLessThanOrEqual(40);
  },
  240_000,
);

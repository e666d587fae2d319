import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { plan } from '../../src/rules/planner.ts';
import { DAY, HOUR, MINUTE, rig, rule, SECOND, settingAt } from './rig.ts';

const START = Date.UTC(2027, 0, 1, 12);
const YEAR = 366 * DAY;
/** How long after a start or a device's return the first chance lasts. */
const FIRST_CHANCE = 30 * SECOND;
/** Far longer than in the plugin, so that a year passes quickly. */
const WATCH = 3 * HOUR;

/** Helsinki adds only the weeks in which dusk passes midnight. */
const RUNS = [
  { place: { latitude: 60.17, longitude: 24.94, timeZone: 'Europe/Helsinki' }, from: START + 140 * DAY, days: 45 },
  { place: { latitude: 70, longitude: 23.3, timeZone: 'Europe/Oslo' }, from: START, days: 366 },
];

const evening = fc.constantFrom(
  'dusk',
  'sunset+2h',
  'sunset ±30m',
  'sunset not before 17:00 not after 22:30',
  '21:00 ±45m',
);
const night = fc.constantFrom('midnight', '23:30 ±20m', '00:30', '02:30', 'dawn-1h', 'sunrise not after 7:00');
const calendar = fc.constantFrom(
  {},
  {},
  { days: 'weekdays' },
  { dates: ['10-01..06-30'] },
  { exceptDates: ['05-01..05-09'] },
);
const hours = fc.tuple(evening, night, calendar).map(([start, end, days]) => ({ start, end, ...days }));

/** Each has a device of its own name, which it switches on for a bounded time. */
const drafts = fc.tuple(hours, hours, hours, hours, hours).map(([schedule, window, away, cycle, timed]) =>
  [
    { name: 'Schedule', type: 'schedule', ...schedule },
    { name: 'Window', type: 'window', ...window },
    { name: 'Away', type: 'away', ...away, onMinutes: { min: 120, max: 300 }, offMinutes: { min: 30, max: 200 } },
    { name: 'Cycle', type: 'cycle', ...cycle, onSeconds: 7000, offSeconds: 13_000 },
    { name: 'Pump', type: 'cycle', onSeconds: 20_000, offSeconds: 70_000 },
    { name: 'Timed', type: 'schedule', ...timed, end: undefined, action: { type: 'on', seconds: 3 * 3600 } },
  ].map((draft) => ({ ...draft, targets: [draft.name] })),
);

const turn = fc.record({
  kind: fc.constantFrom('stop', 'cut', 'absence', 'absence over a restart', 'skip', 'pause', 'resume'),
  rule: fc.nat(5),
  /** Each mishap comes this long after a rule has switched its device on. */
  after: fc.constantFrom(SECOND, 10 * MINUTE, HOUR),
  length: fc.constantFrom(5 * SECOND, 20 * MINUTE, 3 * HOUR, 11 * HOUR, 40 * HOUR, 9 * DAY),
  calm: fc.integer({ min: DAY, max: 5 * DAY }),
});

test('up to 70° north and south, nothing that is planned stays on through a whole afternoon and evening', () => {
  const place = fc.record({
    latitude: fc.integer({ min: -70, max: 70 }),
    longitude: fc.integer({ min: -20, max: 10 }),
  });
  const bounded = fc.property(drafts, place, (all, coordinates) => {
    const setting = settingAt({ ...coordinates, timeZone: 'Europe/London' });
    for (const own of all.map(rule)) {
      const events = plan([own], setting, { from: START, to: START + YEAR });
      const endless = events.filter(({ at, action }, index) => {
        const next = events[index + 1];
        return action.type === 'on' && next && (next.action.type !== 'off' || next.at - at > 22 * HOUR);
      });
      expect(endless.map(({ at }) => `${own.name} ${new Date(at).toISOString()}`)).toEqual([]);
    }
  });
  fc.assert(bounded, { seed: 7, numRuns: 10, endOnFailure: true });
});

test.each(RUNS)(
  'over $days days at $place.latitude°, the preview comes true and all that was begun is ended',
  async ({ place, from, days }) => {
    const seed = RUNS.findIndex((run) => run.place === place) + 1;
    const to = from + days * DAY;
    const [all] = fc.sample(drafts, { seed, numRuns: 1 });
    const names = all.map(({ name }) => name);
    const { zone } = settingAt(place).almanac;
    let home = rig({
      at: new Date(from).toISOString(),
      place,
      devices: Object.fromEntries(names.map((name) => [name, { on: false }])),
    });
    const hasten = () => void ((home.rules.engine.scheduler as any).options.watchMs = WATCH);
    const iso = (offset: number) => new Date(home.clock.now() + offset).toISOString();
    const counts = { compared: 0, overdue: 0 };

    /** The devices that are on although the last thing planned for them is an off. */
    const overdue = () => {
      const { store } = home.rules;
      const events = plan(store.rules, store, { from: home.clock.now() - 2 * DAY, to: home.clock.now() + 1 });
      const isWanted = (name: string) => events.findLast(({ rule }) => rule.name === name)?.action.type === 'on';
      return names.filter((name) => home.devices[name].device.state.on && !isWanted(name));
    };
    const runAsPreviewed = async (ms: number) => {
      const { events } = await home.call('preview', { from: iso(1), to: iso(ms + 1) });
      const clock = (at: string) => new Date(zone.wallOf(Date.parse(at))).toISOString().slice(11, 19);
      const promised = events.map(({ at, device, action }: any) => `${clock(at)} ${device} ${action}`);
      // The end of an "on for" whose start was missed switches nothing, whether it is sent or not.
      const first = promised.find((line: string) => line.includes('Timed'));
      const idle = first?.endsWith('off') && !home.devices.Timed.device.state.on ? first : undefined;
      const listed = (lines: string[]) => lines.filter((line) => line !== idle).sort();
      home.switched.length = 0;
      await home.run(ms);
      expect([iso(0), listed(home.switched)]).toEqual([iso(0), listed(promised)]);
      counts.compared += events.length;
    };
    const restart = async (how: 'cut' | 'stop', ms: number) => {
      const devices = Object.fromEntries(names.map((name) => [name, { on: home.devices[name].device.state.on }]));
      home = await home.restart(how, { at: iso(ms), devices });
      hasten();
    };
    const unplugAll = () => {
      for (const { unplug, device } of Object.values(home.devices)) {
        unplug();
        device.markUnavailable('It is unplugged.');
      }
    };

    hasten();
    for (const draft of all) await home.save(draft);
    for (const { kind, rule: index, after, length, calm } of fc.sample(turn, { seed, numRuns: 200 })) {
      if (home.clock.now() > to) break;
      const name = names[index];
      const { events } = await home.call('preview', { from: iso(1), to: iso(2 * DAY) });
      const start = events.find(({ rule, action }: any) => rule === name && action === 'on');
      if (start) await runAsPreviewed(Date.parse(start.at) + after - home.clock.now());

      if (kind === 'stop' || kind === 'cut') await restart(kind, length);
      else if (kind === 'skip') await home.call('skip', { rule: name });
      else if (kind === 'pause' || kind === 'resume') {
        await home.call('pause', { rule: name, until: iso(length + HOUR) });
        if (kind === 'resume') await runAsPreviewed(length).then(() => home.call('resume', { rule: name }));
      } else {
        unplugAll();
        await home.run(Math.min(length, 3 * HOUR));
        if (kind !== 'absence') await restart('cut', length).then(unplugAll);
        await home.run(MINUTE);
      }
      counts.overdue += overdue().length;
      for (const device of Object.values(home.devices)) device.plugIn();
      // Missed events wait for the disk, which takes real time.
      for (const ms of [0, 0, FIRST_CHANCE]) await home.run(ms);
      expect([kind, iso(0), overdue()]).toEqual([kind, iso(0), []]);
      await runAsPreviewed(calm);
      expect([kind, iso(0), overdue()]).toEqual([kind, iso(0), []]);
    }
    expect(home.clock.now()).toBeGreaterThan(to);
    expect(counts.compared).toBeGreaterThan(4 * days);
    expect(counts.overdue).toBeGreaterThan(days / 18);
  },
  180_000,
);

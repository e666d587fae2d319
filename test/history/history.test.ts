import { appendFileSync, cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Disk } from '../../dev/harness/disk.ts';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { toCsv } from '../../src/history/csv.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';
import { DAY, HOUR, METER, MINUTE, type Rig, startRig } from './rig.ts';

const NOON = Date.UTC(2027, 0, 4, 12);
const summaries = async (rig: Rig, params = {}) =>
  (await rig.ask('history.list', params)).map(({ summary }) => summary);

/** Draws 600 W, which is 10 Wh a minute. */
async function run(rig: Rig, minutes: number, every = 5) {
  const device = rig.registry.find('Dryer');
  device.report({ watts: 600, kwhTotal: device.state.kwhTotal ?? 0 });
  for (let done = 0; done < minutes; done += every) {
    await rig.pass(every * MINUTE - 1);
    device.report({ kwhTotal: device.state.kwhTotal! + every / 100 });
    await rig.pass(1);
  }
}

describe('changes', () => {
  test('outlast a restart as they were streamed, and can be picked by device, cause and time', async () => {
    let rig = await startRig();
    const [lamp, fan] = [rig.addDevice('Lamp').device, rig.addDevice('Fan').device];
    await rig.pass(HOUR);
    await lamp.set({ on: true }, { source: 'rule', name: 'Dusk', ruleChain: ['dusk'] });
    await rig.pass(DAY);
    await fan.set({ on: true }, { source: 'homekit' });
    await rig.pass(MINUTE);
    lamp.markUnavailable('Gone.');
    const streamed = rig.activity.recent().reverse();

    rig = await startRig(await rig.stop());
    expect(await rig.ask('history.list', {})).toEqual(streamed);
    expect(await summaries(rig, { device: 'lamp' })).toEqual(['added', 'on', 'not responding']);
    expect(await rig.ask('history.list', { cause: 'homekit' })).toEqual([streamed[3]]);
    expect(await rig.ask('history.list', { limit: 2 })).toEqual(streamed.slice(3));
    for (const range of [
      { from: '2027-01-04 12:30', to: '2027-01-04' },
      { from: '2027/1/4 1pm', to: ' Yesterday ' },
      { from: '2027-01-04T14:00+01:00', to: '12h' },
    ]) {
      expect(await rig.ask('history.list', range)).toEqual([streamed[2]]);
    }
    await expect(summaries(rig, { from: '04/01/2027' })).rejects.toThrow('is not a date');
    await expect(summaries(rig, { from: 'today', to: 'yesterday' })).rejects.toThrow('must be before');
    await rig.pass(32 * DAY);
    expect(await summaries(rig, { from: '2027-01-01' })).toEqual([]);
  });

  test('make a timeline, in which an absence across a restart is one span', async () => {
    let rig = await startRig();
    let { device } = rig.addDevice('Lamp');
    await rig.pass(HOUR);
    await device.set({ on: true }, { source: 'cli' });
    await rig.pass(HOUR);
    device.markUnavailable('Gone.');
    rig = await startRig(await rig.stop());
    rig.registry.find('Lamp').markUnavailable('Gone.');
    await rig.pass(HOUR);
    rig = await startRig(await rig.stop());
    ({ device } = rig.addDevice('Lamp'));
    device.report({ on: false });
    await rig.pass(HOUR);
    expect((await rig.ask('history.timeline', { device: 'Lamp', from: '2027-01-04 13:30' })).spans).toEqual([
      { from: NOON + 1.5 * HOUR, to: NOON + 2 * HOUR, state: 'active' },
      { from: NOON + 2 * HOUR, to: NOON + 3 * HOUR, state: 'away' },
    ]);
  });

  test.each(['before', 'after'])(
    'that a power cut took leave no timeline on for a device that reports off %s history opens',
    async (when) => {
      let rig = await startRig();
      const { device } = rig.addDevice('Lamp');
      await device.set({ on: true }, { source: 'cli' });
      await rig.pass(HOUR + MINUTE);
      await device.set({ on: false }, { source: 'cli' });
      const report = (home: Pick<Rig, 'addDevice'>) => home.addDevice('Lamp').device.report({ on: false });
      rig = await startRig(await rig.stop({ kill: true }), when === 'before' ? report : undefined);
      if (when === 'after') report(rig);
      await rig.pass(HOUR);
      expect((await rig.ask('history.timeline', { device: 'Lamp' })).spans).toEqual([
        { from: NOON, to: NOON + HOUR + MINUTE, state: 'active' },
      ]);
    },
  );

  test('of a chattering device take only its own share, and the timeline ends right', async () => {
    const rig = await startRig({ clock: new ManualClock(NOON - 12 * HOUR) });
    const [noisy, quiet] = [rig.addDevice('Noisy').device, rig.addDevice('Quiet').device];
    for (let slot = 0; slot < 143; slot++) {
      for (let flip = 0; flip <= 200; flip++) noisy.report({ on: flip % 2 === 0, celsius: slot + flip });
      await rig.pass(10 * MINUTE);
    }
    await quiet.set({ on: true }, { source: 'cli' });
    expect(await rig.history.store.bytes()).toBeLessThan(70_000);
    expect(await summaries(rig, { device: 'Quiet' })).toEqual(['added', 'on']);
    expect(await summaries(rig, { device: 'Noisy', from: '20min' })).toEqual(
      expect.arrayContaining(['off', expect.stringMatching(/^19\d changes not kept$/)]),
    );
    expect((await summaries(rig, { device: 'Noisy' })).at(-1)).toBe('on');
  });

  test('are not recorded until the clock is set', async () => {
    const rig = await startRig({ clock: new ManualClock(0) });
    rig.addDevice('Dryer', METER);
    await run(rig, 30);
    expect([rig.files(), (await rig.history.check())[0]?.status]).toEqual([{}, 'warning']);
    rig.clock.jump(NOON - 30 * MINUTE);
    await run(rig, 25);
    expect(await rig.ask('history.energy', { from: '1970-01-01' })).toMatchObject([{ day: '2027-01-04', kwh: 0.2 }]);
  });
});

describe('readings and energy', () => {
  test('a mean is weighted by time, and an absence is a gap', async () => {
    const rig = await startRig();
    const { device } = rig.addDevice('Shed');
    device.report({ celsius: 10 });
    await rig.pass(9 * MINUTE);
    device.report({ celsius: 20 });
    await rig.pass(11 * MINUTE);
    device.markUnavailable('Gone.');
    await rig.pass(10 * MINUTE);
    device.markAvailable();
    await rig.pass(5 * MINUTE);
    const { means } = await rig.ask('history.readings', { device: 'Shed', from: '2027-01-04 12:00' });
    expect(means).toEqual({ celsius: [11, 20, null, 20] });
    device.markUnavailable('Gone.');
    await rig.pass(2 * DAY);
    device.markAvailable();
    await rig.pass(10 * MINUTE);
    const daily = await rig.ask('history.readings', { device: 'Shed', from: '2027-01-04', daily: true });
    expect(daily.means).toEqual({ celsius: [16.4, null, 20] });
  });

  test.each([
    ['Europe/London', '2027-03-28T00:00:00Z', 23],
    ['Europe/London', '2027-10-30T23:00:00Z', 25],
    ['Asia/Kathmandu', '2027-05-31T18:15:00Z', 24],
  ])('in %s, the day from %s has %i hours', async (timeZone, midnight, hours) => {
    const rig = await startRig({ clock: new ManualClock(Date.parse(midnight) - HOUR), timeZone });
    rig.addDevice('Dryer', METER);
    await run(rig, (hours + 2) * 60, 10);
    const days = await rig.ask('history.energy', {});
    expect(days.map(({ kwh }) => kwh)).toEqual([0.6, (hours * 6) / 10, 0.6]);
    expect(days[0]).toEqual({ day: expect.any(String), id: 'test-dryer', name: 'Dryer', kwh: 0.6, cost: 0.15 });
    const { devices, gaps } = await rig.ask('history.usage', { period: 'day', date: 'yesterday' });
    expect([devices[0], gaps]).toMatchObject([{ steps: Array(hours).fill(0.6), standbyWatts: 600, gapMinutes: 0 }, []]);
    const firstHour = await rig.ask('history.usage', { period: 'day' });
    expect(firstHour.devices[0]?.standbyWatts).toBeUndefined();
    const year = await rig.ask('history.usage', { period: 'year' });
    expect(year.devices[0]?.kwh).toBe(((hours + 2) * 6) / 10);
  });

  test("what a meter counted during a gap goes to the day, and the gap's hours stay empty", async () => {
    const rig = await startRig();
    const { device } = rig.addDevice('Dryer', METER);
    await run(rig, 60);
    device.markUnavailable('Gone.');
    await rig.pass(2 * HOUR);
    device.report({ kwhTotal: 2 });
    device.markAvailable();
    await run(rig, 60);
    expect(await rig.ask('history.energy', {})).toMatchObject([{ kwh: 2.6, gapMinutes: 120 }]);
    const { devices, gaps } = await rig.ask('history.usage', { period: 'day' });
    expect([devices[0]?.steps.slice(12, 16), gaps]).toEqual([
      [0.6, null, null, 0.6],
      [13, 14],
    ]);
  });
});

describe('the files', () => {
  test('are written once in ten minutes, and not at all while nothing happens', async () => {
    let rig = await startRig();
    const { device } = rig.addDevice('Dryer', METER);
    device.report({ on: false, watts: 0, kwhTotal: 3 });
    await rig.pass(9 * MINUTE);
    expect(rig.files()).toEqual({});
    await rig.pass(MINUTE);
    const files = rig.files();
    expect(Object.keys(files)).toEqual(['1_2027-01-04_2027-01-04_open.v1.log']);
    await rig.pass(3 * DAY);
    rig = await startRig(await rig.stop());
    rig.addDevice('Dryer', METER);
    await rig.pass(DAY);
    await rig.stop();
    expect(rig.files()).toEqual(files);
  });

  test('lose only a torn tail, wherever it is torn, and energy is neither lost nor doubled', async () => {
    const first = await startRig();
    first.addDevice('Dryer', METER);
    await run(first, 30);
    const { folder } = await first.stop();
    const [name, text] = Object.entries(first.files())[0]!;
    for (const cut of [1, 2, 40, 120, 200]) {
      const copy = scratchFolder();
      cpSync(folder, copy, { recursive: true });
      writeFileSync(path.join(copy, 'history', name), text.slice(0, -cut) + '\0'.repeat(cut % 3));
      let rig = await startRig({ clock: new ManualClock(NOON + 30 * MINUTE), folder: copy });
      rig.addDevice('Dryer', METER);
      await rig.pass(0);
      await run(rig, 10);
      rig = await startRig(await rig.stop());
      expect([cut, await rig.ask('history.energy', {})]).toMatchObject([cut, [{ kwh: 0.4 }]]);
    }
  });

  test('keep what each device carries if the first write of a day is torn', async () => {
    let rig = await startRig({ clock: new ManualClock(NOON + 11 * HOUR) });
    rig.addDevice('Dryer', METER);
    rig.addDevice('Lamp').device.markUnavailable('Gone.');
    await run(rig, 60);
    const next = await rig.stop({ kill: true });
    writeFileSync(path.join(next.folder, 'history', '2_2027-01-05_2027-01-05_open.v1.log'), '\n1234');
    rig = await startRig({ ...next, clock: new ManualClock(NOON + 12 * HOUR + 10 * MINUTE) });
    const { device } = rig.addDevice('Dryer', METER);
    device.report({ kwhTotal: 0.7 });
    await run(rig, 20);
    rig = await startRig(await rig.stop());
    expect(rig.history.recorder.carryOf('test-lamp').away).toBe(true);
    expect(rig.history.recorder.meterSince('test-dryer')).toBe(NOON + 11 * HOUR);
    expect(await rig.ask('history.energy', {})).toMatchObject([{ kwh: 0.6 }, { kwh: 0.3, gapMinutes: 10 }]);
  });

  test('count a day once if its summing up was cut short', async () => {
    let rig = await startRig({ clock: new ManualClock(NOON + 11 * HOUR) });
    rig.addDevice('Dryer', METER);
    await run(rig, 90);
    const next = await rig.stop();
    const closed = path.join(next.folder, 'history', '1_2027-01-04_2027-01-04');
    renameSync(`${closed}.v1.log`, `${closed}_open.v1.log`);
    rig = await startRig(next);
    expect(await rig.ask('history.energy', {})).toMatchObject([{ kwh: 0.6 }, { kwh: 0.3 }]);
    rig.addDevice('Dryer', METER);
    await run(rig, 10);
    expect(await rig.ask('history.energy', {})).toMatchObject([{ kwh: 0.6 }, { kwh: 0.4 }]);
  });

  test('neither lose nor double a day when an older backup is restored over them', async () => {
    let rig = await startRig({ clock: new ManualClock(NOON + 11 * HOUR) });
    const { device } = rig.addDevice('Dryer', METER);
    const backup = scratchFolder();
    const live = async (minutes: number) => {
      await device.set({ on: !device.state.on }, { source: 'cli' });
      await run(rig, minutes);
    };
    await live(90);
    cpSync(rig.history.store.folder, backup, { recursive: true });
    await live(20);
    for (let day = 0; day < 2; day++) {
      await rig.pass(DAY);
      await live(20);
    }
    const next = await rig.stop();
    const read = () => Promise.all([rig.ask('history.list', {}), rig.ask('history.energy', {})]);
    rig = await startRig(next);
    const before = await read();
    expect(before[1]).toHaveLength(4);
    await rig.stop();

    cpSync(backup, rig.history.store.folder, { recursive: true });
    rig = await startRig(next);
    expect(await read()).toEqual(before);
    await rig.history.store.save(0);
    expect(Object.keys(rig.files()).filter((name) => name.includes('open'))).toHaveLength(1);
    expect(await read()).toEqual(before);
  });

  test('hold nothing of a forgotten device, and those of a newer version are left alone', async () => {
    const folder = scratchFolder();
    mkdirSync(path.join(folder, 'history'));
    appendFileSync(path.join(folder, 'history/1_2027-01-04_2027-01-04_open.v2.log'), 'newer');
    const rig = await startRig({ clock: new ManualClock(NOON + 11 * HOUR), folder });
    const { device } = rig.addDevice('Dryer', METER);
    rig.addDevice('Lamp');
    await run(rig, 95);
    await rig.registry.forget(device);
    await rig.stop();
    expect(JSON.stringify(rig.files())).not.toContain('dryer');
    expect(rig.files()['1_2027-01-04_2027-01-04_open.v2.log']).toBe('newer');
    expect(await rig.ask('history.list', {})).toMatchObject([{ name: 'Lamp' }]);
  });

  (inPrivateNetwork ? test : test.skip)('wait for a full disk, while devices are switched as ever', async () => {
    const disk = new Disk(path.join(scratchFolder(), 'disk'));
    afterThisTest(() => disk.release());
    let rig = await startRig({ folder: disk.folder });
    const { device } = rig.addDevice('Dryer', METER);
    await run(rig, 10);
    await rig.registry.save();
    disk.fill();
    for (let turn = 0; turn < 150; turn++) {
      await device.set({ on: turn % 2 === 0 }, { source: 'cli' });
      await rig.pass(200);
    }
    await run(rig, 20);
    expect(await rig.history.check()).toMatchObject([{ status: 'problem', message: expect.stringMatching(/ENOSPC/) }]);
    expect(rig.log.lines.filter((line) => line.includes('History'))).toHaveLength(1);
    rmSync(path.join(disk.folder, 'ballast'));
    await run(rig, 10);
    expect(await rig.history.check()).toMatchObject([{ status: 'ok' }]);
    rig = await startRig(await rig.stop());
    expect(await summaries(rig)).toHaveLength(151);
    expect(await rig.ask('history.energy', {})).toMatchObject([{ kwh: 0.4 }]);
  });
});

test('in CSV, no text is a formula, and rows stay rows', () => {
  expect(toCsv([['=1+1', 'a,"b"', -2.5, undefined, 'Café']])).toBe('\ufeff\'=1+1,"a,""b""",-2.5,,Café\r\n');
  const text = fc.string({ unit: fc.constantFrom(...'=+-@＝\t\r\n ",;a') });
  fc.assert(
    fc.property(text, (name) => {
      expect(toCsv([[name]]).slice(1, -2)).not.toMatch(/[\r\n\t]|(^|;)[\s"]*(?<!"")[=+\-@＝]/);
    }),
    { seed: 1 },
  );
});

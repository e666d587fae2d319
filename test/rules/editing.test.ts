import { mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { checkRules } from '../../src/rules/doctor.ts';
import { COLOR_LIGHT } from '../support/home.ts';
import { HOUR, LONDON, MINUTE, PERSON, rig, SECOND } from './rig.ts';

describe('an edit', () => {
  test('is on disk when it is acknowledged, in its stored form', async () => {
    const home = rig();
    await home.save({
      Start: '8.30pm',
      days: 'Fri–Mon',
      targets: ['lamp', 'LAMP'],
      action: 'Toggle',
      enabled: 'yes',
      end: '',
    });
    expect(JSON.parse(readFileSync(path.join(home.folder, 'rules.json'), 'utf8')).data.rules).toMatchObject([
      {
        start: '20:30',
        days: ['mon', 'fri', 'sat', 'sun'],
        targets: [{ id: 'test-lamp', name: 'Lamp' }],
        action: { type: 'toggle' },
        enabled: true,
        version: 1,
      },
    ]);
  });

  test('changes nothing if the disk refuses it', async () => {
    const home = rig();
    mkdirSync(path.join(home.folder, 'rules.json.bak.tmp', 'in-the-way'), { recursive: true });
    await expect(home.save({ start: '06:01' })).rejects.toMatchObject({ code: 'storage' });
    await home.run(HOUR);
    expect([(await home.call('list')).rules, home.switched]).toEqual([[], []]);
  });

  test('is refused if it is based on an outdated version', async () => {
    const home = rig();
    const { rule } = await home.save({ start: '07:00' });
    const edits = ['08:00', '09:00'].map((start) => home.call('save', { rule: { ...rule, start } }));
    expect(await Promise.allSettled(edits)).toMatchObject([{ status: 'fulfilled' }, { reason: { code: 'conflict' } }]);
    await expect(home.call('remove', { rule: rule.id, version: 1 })).rejects.toMatchObject({ code: 'conflict' });
    await expect(home.call('save', { rule: { ...rule, version: undefined } })).rejects.toMatchObject({
      code: 'conflict',
    });
    expect((await home.view()).rule).toMatchObject({ start: '08:00', version: 2 });
  });

  test('can undo a removal, but cannot bring back a removed rule unawares', async () => {
    const home = rig();
    const { rule } = await home.save({ start: '07:00' });
    await home.call('duplicate', { rule: 'Rule' });
    const removed = await home.call('remove', { rule: 'rule' });
    await expect(home.call('save', { rule })).rejects.toThrow('has been removed meanwhile');
    await home.call('save', { rule: removed });
    expect((await home.call('switches')).rules).toMatchObject([
      { id: rule.id, name: 'Rule', enabled: true },
      { name: 'Rule copy', enabled: false },
    ]);
  });

  test.each([
    [
      { start: '25:00' },
      '"start" must be a time such as 20:30, 8:30 PM, noon, sunset-30m, 22:00 ±15m or sunset not before 17:00.',
    ],
    [{}, '"start" is missing.'],
    [{ start: '7', dayz: ['mon'] }, '"dayz" is not a known key; check its spelling.'],
    [{ start: '7', days: [1] }, '"days" must be names of days, such as ["mon", "fri"] or "weekdays".'],
    [{ start: '7', targets: [] }, '"targets" must name at least one device.'],
    [{ start: '7', action: { brightness: 140 } }, '"action.brightness" must be at most 100.'],
    [
      { start: '7', action: 'mirror' },
      '"action.type" must be one of on, off, toggle, set, effect, stop-effect, notify, scene, alert, webhook, publish, rule.',
    ],
    [
      { type: 'sometimes' },
      '"type" must be one of schedule, window, timer, away, cycle, always-on, trigger, motion-light.',
    ],
    [{ type: 'trigger', source: 'Lamp', event: 'power-above', action: 'on' }, '"watts" is missing.'],
    [
      { type: 'away', start: '7', end: '9', onMinutes: { min: 100 } },
      '"onMinutes" must have a min that is no more than its max.',
    ],
  ])('%j is refused in one sentence', async (fields, message) => {
    await expect(rig().save(fields)).rejects.toMatchObject({ code: 'invalid', message });
  });
});

describe('a draft', () => {
  test('is read back with its next firings, and is not saved', async () => {
    const home = rig();
    const draft = { type: 'window', name: '', targets: [{ id: 'test-lamp' }], start: '5am', end: '7pm' };
    const { sentence, next } = await home.call('check', { rule: draft, hour12: true });
    expect(sentence).toBe('Every day, have Lamp on from 5:00 AM until 7:00 PM.');
    expect(next.map(({ at, action }: any) => `${at.slice(8, 16)} ${action}`)).toEqual([
      '04T06:00 on',
      '04T19:00 off',
      '05T05:00 on',
      '05T19:00 off',
      '06T05:00 on',
    ]);
    expect(await home.call('check', { rule: { ...draft, end: '7:' } })).toEqual({
      error: expect.stringContaining('"end"'),
    });
    expect(await home.call('check', { rule: null })).toEqual({ error: expect.any(String) });
    expect((await home.call('list')).rules).toEqual([]);
  });

  const trigger = { type: 'trigger', source: 'Porch', event: 'on' };
  test.each([
    [
      { start: '19:00' },
      { start: '19:00', action: 'off' },
      '"First" turns Lamp on just as this rule turns it off, on Monday at 19:00.',
    ],
    [
      { type: 'window', start: '18:00', end: '23:00' },
      { start: '20:00', action: 'off' },
      '"First" wants Lamp on while this rule wants it off, on Monday at 20:00.',
    ],
    [{ type: 'always-on' }, { type: 'timer', seconds: 60 }, '"First" keeps Lamp on, and undoes this rule at once.'],
    [{ start: '7', end: '8' }, { type: 'always-on' }, '"First" turns Lamp off, which this rule undoes at once.'],
    [
      { ...trigger, action: 'on' },
      { ...trigger, action: 'opposite' },
      '"First" turns Lamp on at the same event at which this rule turns it off.',
    ],
    [
      { type: 'timer', seconds: 60 },
      { type: 'timer', after: 'off', seconds: 60 },
      'With "First", it will switch Lamp on and off for as long as both run.',
    ],
    [
      { start: '7' },
      { ...trigger, event: 'motion', action: 'on' },
      'Porch does not report that, so the rule never fires.',
    ],
    [{ start: '7' }, { start: '8', days: [] }, 'It has no days, so it never fires; choose some.'],
    [
      { start: '7' },
      { type: 'timer', seconds: 3601, start: '8', end: '9' },
      'It is longer than its hours, so it will not fire; shorten it or widen them.',
    ],
    [{ start: '7' }, { type: 'timer', seconds: 3600, start: '8', end: '9', days: ['mon'] }, undefined],
    [{ start: '19:00', days: ['mon'] }, { start: '19:00', days: ['tue'], action: 'off' }, undefined],
    [{ type: 'window', start: '12:00', end: '18:00' }, { type: 'window', start: '18:00', end: '20:00' }, undefined],
    [{ start: '19:00', enabled: false }, { start: '19:00', action: 'off' }, undefined],
    [{ ...trigger, action: 'on', end: '12:00' }, { ...trigger, action: 'off', start: '12:00' }, undefined],
  ])('is checked against the other rules: %#', async (first, second, warning) => {
    const home = rig({ devices: { Lamp: { on: true }, Porch: {} } });
    await home.save({ ...first, name: 'First' });
    const saved = await home.save(second);
    expect(saved.warnings.map(({ message }: any) => message)).toEqual(warning ? [warning] : []);
    expect((await home.view()).warnings).toEqual(saved.warnings);
  });
});

test("the timeline shows each device's week, starting with last night's window", async () => {
  const home = rig({ place: LONDON, devices: { Lamp: {}, Freezer: { on: true } } });
  await home.save({ days: ['sun'], start: '22:00', end: '02:00' });
  await home.save({ type: 'always-on', name: 'Keep', targets: ['Freezer'] });
  await home.save({ name: 'Dim', start: '12:00', action: { brightness: 20 }, onlyIf: [{ target: 'on' }] });
  const { days, devices } = await home.call('timeline');
  expect(days).toHaveLength(7);
  expect(days[0]).toMatchObject({ date: '2027-01-04', sunset: expect.stringContaining('T16:04') });
  expect(
    devices.map(({ name, spans }: any) => [
      name,
      ...spans.map(({ from, to }: any) => `${from.slice(8, 13)}/${to.slice(8, 13)}`),
    ]),
  ).toEqual([
    ['Lamp', '04T00/04T02', '10T22/11T00'],
    ['Freezer', '04T00/11T00'],
  ]);
});

test('a watcher hears of edits, firings and the heartbeat', async () => {
  const home = rig();
  const updates: any[] = [];
  void home.call('watch', {}, { update: (update: unknown) => updates.push(update) });
  await home.save({ start: '06:00:02' });
  await home.run(6 * SECOND);
  expect(updates).toMatchObject([
    { all: { rules: [], place: { timeZone: 'UTC' } } },
    { all: { rules: [{ sentence: 'Every day at 06:00:02, turn Lamp on.' }] } },
    { changed: [{ last: { outcome: 'done' } }] },
    { heartbeat: { everyMs: 5000 } },
  ]);
});

test('a long list, check-up or preview leaves the bridge free in between', async () => {
  const home = rig();
  const rules = Array.from({ length: 40 }, (_, index) => {
    return { type: 'schedule', name: `Rule ${index}`, targets: ['Lamp'], start: '7' };
  });
  await home.call('import', { text: JSON.stringify(rules) });
  const letsOthersRun = (work: unknown) => {
    let turned = false;
    setImmediate(() => (turned = true));
    return Promise.resolve(work).then(() => turned);
  };
  expect(await letsOthersRun(checkRules(home.rules))).toBe(true);
  home.add('Newcomer');
  for (const name of ['list', 'preview', 'timeline', 'check']) {
    expect([name, await letsOthersRun(home.call(name, { rule: rules[0] }))]).toEqual([name, true]);
  }
});

test('a watcher ends up with the last of several edits, in order', async () => {
  const home = rig();
  const counts: number[] = [];
  void home.call('watch', {}, { update: ({ all }: any) => all && counts.push(all.rules.length) });
  for (let made = 0; made < 4; made++) {
    await home.save({ type: 'away', name: `Away ${made}`, start: '7', end: '6' });
    await home.run(50);
  }
  await eventually(async () => {
    await home.run(50);
    expect(counts.at(-1)).toBe(4);
  });
  expect(counts).toEqual(counts.toSorted());
});

test('"run now" runs a disabled rule, and says so when it fails', async () => {
  const home = rig();
  await home.save({ start: '23:00', enabled: false });
  expect(await home.call('run', { rule: 'Rule' })).toMatchObject({ outcome: 'done' });
  await home.run(SECOND);
  home.devices.Lamp.unplug();
  await expect(home.call('run', { rule: 'Rule' })).rejects.toThrow('It is unplugged.');
  home.devices.Lamp.plugIn();
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:00:00 Lamp on']);
});

test('one action fits itself to unlike devices', async () => {
  const home = rig();
  const strip = home.add('Strip', { on: false }, COLOR_LIGHT);
  await home.save({ start: '06:01', targets: ['Lamp', 'Strip'], action: { brightness: 20, hue: 0 } });
  await home.run(2 * MINUTE);
  expect(home.devices.Lamp.writes).toEqual([{ on: true }]);
  expect(strip.writes).toEqual([{ on: true, brightness: 20, hue: 0, saturation: 100 }]);
  await expect(home.command(strip.device, { type: 'dance' }, PERSON)).rejects.toThrow('"action.type" must be one of');
});

describe('a scene', () => {
  async function captured() {
    const home = rig();
    const strip = home.add(
      'Strip',
      { on: true, brightness: 30, hue: 200, saturation: 80, kelvin: 3000, colorMode: 'color' },
      COLOR_LIGHT,
    );
    const scene = await home.call('captureScene', { name: 'Film', devices: ['Lamp', 'Strip'], showInHome: true });
    return { home, strip, scene };
  }

  test('holds what the devices showed, and a rule can run it and end it', async () => {
    const { home, strip, scene } = await captured();
    await home.save({ start: '06:01', end: '06:02', targets: [], action: { scene: 'film' } });
    await home.call('saveScene', { scene: { ...scene, name: 'Cinema' } });
    await home.run(HOUR);
    expect(strip.writes).toEqual([{ on: true, brightness: 30, hue: 200, saturation: 80 }, { on: false }]);
    expect(home.devices.Lamp.writes).toEqual([{ on: false }, { on: false }]);
    expect((await home.view()).sentence).toBe(
      'Every day at 06:01, run the scene "Cinema"; at 06:02, turn its devices off.',
    );
    await home.call('removeScene', { scene: 'Cinema' });
    expect((await home.view()).warnings).toMatchObject([{ kind: 'will-not-fire' }]);
  });

  test('sets the other devices when one is away, and names that one', async () => {
    const { home, strip } = await captured();
    home.devices.Lamp.unplug();
    await expect(home.call('runScene', { scene: 'Film' })).rejects.toThrow(
      '"Film" did not reach Lamp: It is unplugged.',
    );
    expect(strip.writes).toHaveLength(1);
  });

  test('is overwritten only on request', async () => {
    const { home, scene } = await captured();
    const again = { name: 'film', devices: ['Lamp'] };
    await expect(home.call('captureScene', again)).rejects.toMatchObject({ code: 'conflict' });
    expect(await home.call('captureScene', { ...again, replace: true })).toMatchObject({
      id: scene.id,
      showInHome: true,
      states: [{}],
    });
  });

  test('has a switch that springs back, and goes with it', async () => {
    const { home, strip } = await captured();
    const [button] = home.registry.ofDriver('rules');
    await button.set({ on: true }, PERSON);
    expect([button.state.on, strip.writes.length]).toEqual([true, 1]);
    await home.run(2 * SECOND);
    expect(button.state.on).toBe(false);
    await home.call('removeScene', { scene: 'Film' });
    expect(home.registry.ofDriver('rules')).toEqual([]);
  });
});

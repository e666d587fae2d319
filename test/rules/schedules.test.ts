import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { scratchFolder } from '../support/home.ts';
import { checkRules } from '../../src/rules/doctor.ts';
import { DAY, HOUR, MINUTE, NEW_YORK, PERSON, rig, SECOND } from './rig.ts';

test('what fires is what the preview showed, across a clock change', async () => {
  const home = rig({ at: '2027-03-13T23:00Z', place: NEW_YORK, devices: { Lamp: {}, Porch: {} } });
  await home.save({ start: '02:30', end: '07:00' });
  await home.save({ type: 'away', targets: ['Porch'], start: '22:00', end: '02:00' });
  const { events } = await home.call('preview', { to: '2027-03-14T13:00Z' });
  await home.runUntil('2027-03-14T13:00Z');

  const local = (at: string) => new Date(at).toLocaleTimeString('sv', { timeZone: NEW_YORK.timeZone });
  expect(home.switched).toEqual(events.map(({ at, device, action }: any) => `${local(at)} ${device} ${action}`));
  expect(home.switched).toEqual(expect.arrayContaining(['22:00:00 Porch on', '03:00:00 Lamp on', '07:00:00 Lamp off']));
  expect(home.effects.loads).toBe(0);
});

test('the end of an "on for" is announced only while it is running', async () => {
  const home = rig();
  const fields = { start: '05:00', action: { type: 'on', seconds: 20 * 3600 } };
  await home.save(fields);
  const start = { at: '2027-01-05T05:00:00.000Z', action: 'on' };
  const draft = { type: 'schedule', name: 'Other', targets: ['Lamp'], ...fields };
  expect((await home.view()).next).toMatchObject(start);
  expect((await home.call('preview')).events[0]).toMatchObject(start);
  expect((await home.call('check', { rule: draft })).next[0]).toMatchObject(start);

  await home.runUntil('2027-01-05T06:00Z');
  const end = { at: '2027-01-06T01:00:00.000Z', action: 'off' };
  expect((await home.view()).next).toMatchObject(end);
  expect((await home.call('preview')).events[0]).toMatchObject(end);
  await home.devices.Lamp.device.set({ on: false }, PERSON);
  expect((await home.view()).next).toMatchObject({ at: '2027-01-06T05:00:00.000Z', action: 'on' });

  await home.run(MINUTE);
  await home.call('run', { rule: 'Rule' });
  expect((await home.view()).next).toMatchObject({ at: '2027-01-06T02:01:00.000Z', action: 'off' });
});

test('a toggle toggles, and the rule tells of its last and next firings', async () => {
  const home = rig();
  await home.save({ start: '06:10', action: 'toggle' });
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:10:00 Lamp on']);
  expect(await home.view()).toMatchObject({
    last: { at: '2027-01-04T06:10:00.000Z', outcome: 'done' },
    next: { at: '2027-01-05T06:10:00.000Z', action: 'toggle', device: 'Lamp' },
  });
  expect(await home.call('heartbeat')).toMatchObject({ at: expect.stringMatching(/^2027-01-04T0(6:59:5|7:00)/) });
});

test('a light that is switched off by hand after a scheduled on stays off', async () => {
  const home = rig();
  await home.save({ start: '06:10' });
  await home.run(11 * MINUTE);
  home.devices.Lamp.device.report({ on: false });
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:10:00 Lamp on']);
});

test('a rule that is disabled a moment before it is due does not fire', async () => {
  const home = rig();
  await home.save({ start: '06:01' });
  await home.run(MINUTE - 100);
  await home.call('enable', { rule: 'Rule', enabled: false });
  await home.run(MINUTE);
  expect(home.switched).toEqual([]);
});

test('a window takes effect when it is enabled, but not again when it is renamed', async () => {
  const home = rig();
  await home.save({ type: 'window', start: '05:00', end: '07:00', enabled: false });
  const { rule } = await home.call('enable', { rule: 'Rule', enabled: true });
  await home.run(MINUTE);
  await home.call('save', { rule: { ...rule, name: 'Morning' } });
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:00:00 Lamp on', '07:00:00 Lamp off']);
});

test('nothing is written while nothing happens', async () => {
  const home = rig();
  await home.save({ start: '06:01' });
  await home.run(HOUR);
  await home.run(0);
  const stamps = () =>
    readdirSync(home.folder)
      .filter((name) => name.startsWith('rules'))
      .map((name) => statSync(path.join(home.folder, name)).mtimeMs);
  const before = stamps();
  await home.run(12 * HOUR);
  await home.run(0);
  expect(stamps()).toEqual(before);
});

describe('after a restart', () => {
  test('each device gets only its latest missed event, and only once', async () => {
    const home = rig({ devices: { Lamp: { on: false }, Porch: { on: false } } });
    await home.save({ start: '07:02', action: 'off' });
    await home.save({ start: '07:00', targets: ['Lamp', 'Porch'] });
    const second = await home.restart('cut', { at: '2027-01-04T07:08Z' });
    await second.run(MINUTE);
    expect(second.switched).toEqual(['07:08:00 Porch on', '07:08:00 Lamp off']);
    const third = await second.restart('cut', { at: '2027-01-04T07:10Z' });
    await third.run(MINUTE);
    expect(third.switched).toEqual([]);
  });

  test('an event that has only just fired is not repeated', async () => {
    const home = rig();
    await home.save({ start: '06:01', action: 'toggle' });
    await home.run(MINUTE);
    expect(home.switched).toEqual(['06:01:00 Lamp on']);
    const again = await home.restart('cut', { at: '2027-01-04T06:00:30Z' });
    await again.run(HOUR);
    expect(again.switched).toEqual([]);
  });

  test('with a disk that refuses, a toggle fires on time but is not caught up, and other events are', async () => {
    const devices = { Lamp: { on: false }, Porch: { on: false } };
    const home = rig({ devices });
    await home.save({ start: '06:01', action: 'toggle' });
    await home.save({ name: 'Other', start: '06:02', targets: ['Porch'] });
    mkdirSync(path.join(home.folder, 'rules-state.json.bak.tmp'));
    await home.run(MINUTE);
    expect(home.switched).toEqual(['06:01:00 Lamp on']);
    const again = await home.restart('cut', { at: '2027-01-04T06:03Z' });
    await again.run(SECOND);
    expect(again.switched).toEqual(['06:03:00 Porch on']);
    expect((await again.view()).last).toMatchObject({ outcome: 'skipped', message: expect.stringContaining('disk') });
  });

  test('a toggle that was missed is caught up', async () => {
    const home = rig();
    await home.save({ start: '06:01', action: 'toggle' });
    const again = await home.restart('cut', { at: '2027-01-04T06:03Z' });
    await again.run(SECOND);
    expect(again.switched).toEqual(['06:03:00 Lamp on']);
  });

  test('the record of firings opens although a scene owed an unknown device nothing', async () => {
    const home = rig();
    await home.call('saveScene', { scene: { name: 'Bare', states: [{ device: 'Attic', state: {} }] } });
    await home.save({ start: '06:00:01', action: { scene: 'Bare' } });
    await home.run(5 * SECOND);
    const again = await home.restart('stop', { at: '2027-01-04T06:01Z' });
    expect(again.log.lines).toEqual([]);
  });

  test('an event that an orderly stop just missed is caught up', async () => {
    const home = rig();
    await home.save({ start: '06:01' });
    await home.run(MINUTE - 100);
    const again = await home.restart('stop', { at: '2027-01-04T06:02Z' });
    await again.run(SECOND);
    expect(again.switched).toEqual(['06:02:00 Lamp on']);
  });

  test.each([
    ['older than the limit', '06:10', '06:26'],
    ['from before the rule was made', '05:55', '06:01'],
  ])('an event %s is left alone', async (_what, start, time) => {
    const home = rig();
    await home.save({ start });
    const again = await home.restart('cut', { at: `2027-01-04T${time}Z` });
    await again.run(MINUTE);
    expect(again.switched).toEqual([]);
  });

  test('a window that opened meanwhile is resumed, and not again over a later choice', async () => {
    const home = rig();
    await home.save({ type: 'window', start: '07:00', end: '12:00' });
    const second = await home.restart('cut', { at: '2027-01-04T10:00Z' });
    await second.run(MINUTE);
    expect(second.switched).toEqual(['10:00:00 Lamp on']);
    const third = await second.restart('cut', { at: '2027-01-04T11:00Z' });
    await third.run(2 * HOUR);
    expect(third.switched).toEqual(['12:00:00 Lamp off']);
  });

  test('nothing is caught up if the record of firings is damaged', async () => {
    const home = rig();
    await home.save({ start: '06:01' });
    await home.scope.close();
    writeFileSync(path.join(home.folder, 'rules-state.json'), '{"ver');
    const again = rig({ folder: home.folder, at: '2027-01-04T06:05Z' });
    await again.run(MINUTE);
    expect(again.switched).toEqual([]);
    expect(again.log.lines.join()).toContain('is damaged');
  });

  test('damaged rules are reported, not taken for none', async () => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, 'rules.json'), '{"version": 1, "data": {"rules": [{"id": "a"}], "scenes": []}}');
    expect(await checkRules(rig({ folder }).rules)).toMatchObject([
      { status: 'problem', message: expect.stringContaining('damaged'), remedy: expect.stringMatching(/^Import/) },
    ]);
  });
});

describe('when the clock jumps', () => {
  test('ahead, as after a suspend, the latest event is caught up within seconds', async () => {
    const home = rig();
    await home.save({ start: '09:00', end: '09:05' });
    home.clock.jump(3 * HOUR + 10 * MINUTE);
    await home.run(10 * SECOND);
    expect(home.switched).toEqual([expect.stringMatching(/^09:10:0\d Lamp off/)]);
  });

  test('back, nothing fires twice unless the user vouches for the clock', async () => {
    const home = rig();
    await home.save({ start: '06:10', end: '06:40' });
    await home.run(HOUR);
    home.clock.jump(-HOUR);
    await home.run(30 * MINUTE);
    expect(home.switched).toHaveLength(2);
    expect(await home.call('heartbeat')).toMatchObject({
      problem: expect.stringContaining('The clock has gone back'),
      restsUntil: expect.stringMatching(/^2027-01-04T0(6:59:5|7:00:00)/),
    });
    const { problem, restsUntil } = await home.call('trustClock');
    expect([problem, restsUntil]).toEqual([undefined, undefined]);
    await home.run(30 * MINUTE);
    expect(home.switched.slice(2)).toEqual(['06:40:00 Lamp off']);
  });

  test('back just before an event, that event still fires, even after a power cut', async () => {
    const home = rig();
    await home.save({ start: '06:01' });
    await home.run(MINUTE - 100);
    home.clock.jump(-HOUR);
    await home.run(SECOND);
    const again = await home.restart('cut', { at: '2027-01-04T05:30Z' });
    await again.run(HOUR);
    expect(again.switched).toEqual(['06:01:00 Lamp on']);
  });

  test('back from a wrong year, rules go on', async () => {
    const home = rig({ at: '2036-01-04T06:00Z' });
    await home.save({ start: '06:10' });
    await home.run(HOUR);
    home.clock.jump(Date.parse('2027-01-04T06:00Z') - home.clock.now());
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:10:00 Lamp on', '06:10:00 Lamp on']);
  });

  test('out of 1970, nothing has fired before and the right event fires then', async () => {
    const home = rig();
    await home.save({ start: '00:01', end: '07:00' });
    const booted = await home.restart('cut', { at: '1970-01-01T00:00Z' });
    await booted.run(5 * MINUTE);
    expect((await booted.call('heartbeat')).problem).toContain('has not been set');
    booted.clock.jump(Date.parse('2027-01-04T07:03Z') - booted.clock.now());
    await booted.run(MINUTE);
    expect(booted.switched).toEqual([expect.stringMatching(/^07:03:0\d Lamp off/)]);
  });
});

describe('a device that is away when its event is due', () => {
  async function missedEvent(fields = {}) {
    const home = rig({ devices: { Lamp: { on: false }, Porch: { on: false } } });
    await home.save({ start: '06:01', targets: ['Lamp', 'Porch'], ...fields });
    home.devices.Lamp.unplug();
    await home.run(3 * MINUTE);
    expect(home.switched.splice(0)).toEqual(['06:01:00 Porch on']);
    expect((await home.view()).last).toMatchObject({ outcome: 'waiting', message: 'It is unplugged.' });
    return { home, lamp: home.devices.Lamp };
  }

  test('gets it on return', async () => {
    const { home, lamp } = await missedEvent({ action: 'toggle' });
    lamp.plugIn();
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:03:00 Lamp on']);
    expect((await home.view()).last.outcome).toBe('done');
  });

  test('gets it after a restart too', async () => {
    const { home } = await missedEvent();
    const again = await home.restart('cut', { at: '2027-01-04T06:30Z' });
    await again.run(MINUTE);
    expect(again.switched).toEqual(['06:30:00 Lamp on']);
    expect((await again.view()).last).toEqual({ at: '2027-01-04T06:01:00.000Z', outcome: 'done' });
  });

  test('gets only its end after a restart if that has passed meanwhile', async () => {
    const { home } = await missedEvent({ end: '06:10' });
    const again = await home.restart('cut', { at: '2027-01-04T06:40Z' });
    await again.run(MINUTE);
    expect(again.switched).toEqual(['06:40:00 Lamp off', '06:40:00 Porch off']);
  });

  test('gets it after a restart only once a clock that is behind has been set', async () => {
    const { home } = await missedEvent();
    const again = await home.restart('cut', { at: '2027-01-04T05:00Z' });
    await again.run(MINUTE);
    expect([again.switched, (await again.view()).last.outcome]).toEqual([[], 'waiting']);
    again.clock.jump(HOUR + 10 * MINUTE);
    await again.run(2 * MINUTE);
    expect(again.devices.Lamp.writes).toEqual([{ on: true }]);
  });

  test('does not get it if the computer has slept until it is stale', async () => {
    const { home, lamp } = await missedEvent();
    home.clock.jump(2 * HOUR);
    lamp.plugIn();
    await home.run(MINUTE);
    expect([home.switched, (await home.view()).last.outcome]).toEqual([[], 'skipped']);
  });

  test('is toggled only once it has said whether it is on', async () => {
    const home = rig();
    const writes: object[] = [];
    const device = home.registry.attach(
      { id: 'attic', driver: 'test', name: 'Attic', kind: 'outlet', capabilities: { power: true }, info: {} },
      { apply: async (desired) => void writes.push(desired) },
    );
    await home.save({ start: '06:01', targets: ['Attic'], action: 'toggle' });
    await home.run(2 * MINUTE);
    device.report({ on: true });
    device.markAvailable();
    await home.run(MINUTE);
    expect(writes).toEqual([{ on: false }]);
  });

  test('gets only the later of two', async () => {
    const { home, lamp } = await missedEvent({ end: '06:05' });
    await home.run(4 * MINUTE);
    lamp.plugIn();
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:05:00 Porch off', '06:07:00 Lamp off']);
  });

  test('does not get it once it is stale', async () => {
    const { home, lamp } = await missedEvent();
    await home.run(HOUR);
    lamp.plugIn();
    await home.run(HOUR);
    expect(home.switched).toEqual([]);
    expect((await home.view()).last).toMatchObject({ outcome: 'skipped', message: 'Lamp did not answer in time.' });
  });

  test('does not get it if someone has chosen otherwise, even by a write that changed nothing', async () => {
    const { home, lamp } = await missedEvent();
    lamp.plugIn(false);
    await lamp.device.set({ on: false }, PERSON);
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:03:00 Lamp off']);
    expect((await home.view()).last.message).toBe('Someone has since chosen otherwise for Lamp.');
  });

  test('does not get it if it was switched by hand meanwhile', async () => {
    const home = rig();
    await home.save({ start: '06:01', action: 'off' });
    home.devices.Lamp.unplug();
    await home.run(2 * MINUTE);
    home.devices.Lamp.plugIn();
    home.devices.Lamp.device.report({ on: true });
    await home.run(HOUR);
    expect(home.switched).toEqual([]);
  });

  test('gets it when it is found for the first time', async () => {
    const home = rig();
    const { warnings } = await home.save({ start: '06:01', targets: ['Attic'] });
    expect(warnings).toMatchObject([{ kind: 'unknown-device' }]);
    await home.run(2 * MINUTE);
    home.add('attic');
    await home.run(MINUTE);
    expect(home.switched).toEqual(['06:02:00 attic on']);
    expect((await home.view()).warnings).toEqual([]);
  });
});

test('a write that fails is tried again until it lands', async () => {
  const home = rig();
  const { behaviour, writes, device } = home.devices.Lamp;
  behaviour.apply = () => {
    if (writes.length < 3) throw new Error('It is busy.');
  };
  await home.save({ start: '06:01' });
  await home.run(DAY / 24);
  expect([writes.length, device.state.on]).toEqual([3, true]);
});

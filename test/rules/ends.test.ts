import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { WriteError } from '../../src/devices/write-error.ts';
import { HOUR, MINUTE, PERSON, rig, SECOND, TROMSO } from './rig.ts';

const ON = { Lamp: { on: true } };
const EVENING = { start: '06:01', end: '06:20' };

/** A rule has switched Lamp on at 06:01. */
async function begun(fields: object) {
  const home = rig({ devices: { Lamp: { on: false }, Other: { on: true } } });
  await home.save(fields);
  await home.run(2 * MINUTE);
  expect(home.switched.splice(0)).toEqual(['06:01:00 Lamp on']);
  return { home, lamp: home.devices.Lamp };
}

describe.each([
  ['a window', { ...EVENING, type: 'window' }],
  ['a schedule', EVENING],
  ['an Away rule', { ...EVENING, type: 'away' }],
  ['a cycle', { ...EVENING, type: 'cycle', onSeconds: 600, offSeconds: 600 }],
  ['"on for 19 minutes"', { start: '06:01', action: { type: 'on', seconds: 19 * 60 } }],
])('what %s began', (_name, fields) => {
  test('is ended at the next start, days later, and only once', async () => {
    const { home } = await begun(fields);
    const again = await home.restart('cut', { at: '2027-01-20T12:00Z', devices: ON });
    await again.run(MINUTE);
    expect(again.switched).toEqual(['12:00:00 Lamp off']);
    const third = await again.restart('cut', { at: '2027-01-20T13:00Z', devices: ON });
    await third.run(MINUTE);
    expect(third.switched).toEqual([]);
  });

  test('is ended when the device returns, hours later', async () => {
    const { home, lamp } = await begun(fields);
    lamp.unplug();
    await home.run(2 * HOUR);
    expect((await home.view()).last.outcome).toBe('waiting');
    lamp.plugIn();
    await home.run(MINUTE);
    expect([home.switched, (await home.view()).last.outcome]).toEqual([['08:02:00 Lamp off'], 'done']);
  });

  test('is left on after an outage if a person has taken it over', async () => {
    const { home, lamp } = await begun(fields);
    lamp.device.report({ on: false });
    lamp.device.report({ on: true });
    await home.run(SECOND);
    const again = await home.restart('cut', { at: '2027-01-04T12:00Z', devices: ON });
    await again.run(MINUTE);
    expect(again.switched).toEqual([]);
  });

  test('is ended although its condition no longer holds', async () => {
    const { home } = await begun({ ...fields, onlyIf: [{ device: 'Other', is: 'on' }] });
    home.devices.Other.device.report({ on: false });
    await home.run(30 * MINUTE);
    expect(home.switched).toEqual([expect.stringMatching(/Lamp off/)]);
  });
});

describe('an end', () => {
  const WINDOW = { ...EVENING, type: 'window' };

  test('outlasts power cuts after which the device is in another state', async () => {
    const { home, lamp } = await begun(WINDOW);
    lamp.device.markUnavailable('The power is out.');
    lamp.plugIn();
    lamp.device.report({ on: false });
    lamp.unplug();
    await home.run(HOUR);
    lamp.plugIn();
    lamp.device.report({ on: true });
    await home.run(MINUTE);
    expect(home.switched).toEqual(['07:02:00 Lamp off']);
  });

  test.each([
    [false, ['07:03:00 Lamp off']],
    [true, []],
  ])('that is waiting, when a person asks in vain for on: %s', async (on, switched) => {
    const { home, lamp } = await begun(WINDOW);
    lamp.unplug();
    await home.run(HOUR);
    await expect(lamp.device.set({ on }, PERSON)).rejects.toThrow('unplugged');
    await home.run(MINUTE);
    lamp.plugIn();
    await home.run(MINUTE);
    expect(home.switched).toEqual(switched);
  });

  test('gives way to the same window, open again', async () => {
    const { home } = await begun(WINDOW);
    const again = await home.restart('cut', { at: '2027-01-05T06:10Z', devices: ON });
    await again.run(SECOND);
    await again.run(15 * MINUTE);
    expect(again.switched).toEqual([expect.stringMatching(/^06:10:0. Lamp on/), '06:20:00 Lamp off']);
  });

  test('comes after a suspend', async () => {
    const { home } = await begun(WINDOW);
    home.clock.jump(3 * HOUR);
    await home.run(MINUTE);
    expect(home.switched).toEqual([expect.stringMatching(/^09:02:0. Lamp off/)]);
  });

  test.each([
    ['moves with an edit', { end: '06:30' }, [expect.stringMatching(/^06:30:00 Lamp off/)]],
    ['stays when an edit moves the hours away', { start: '20:00', end: '21:00' }, [expect.stringMatching(/^06:20/)]],
    ['goes when a person disables the rule', { enabled: false }, []],
  ])('%s', async (_name, changes, switched) => {
    const { home } = await begun(EVENING);
    await home.call('save', { rule: { ...(await home.view()).rule, ...changes } });
    await home.run(HOUR);
    expect(home.switched).toEqual(switched);
  });

  test('is not sent late if it is a toggle, and shows as skipped', async () => {
    const { home } = await begun({ ...EVENING, endAction: 'toggle' });
    const again = await home.restart('cut', { at: '2027-01-04T12:00Z', devices: ON });
    await again.run(MINUTE);
    expect(again.switched).toEqual([]);
    expect((await again.view()).last).toEqual({
      at: '2027-01-04T06:20:00.000Z',
      outcome: 'skipped',
      message: 'Hearth was not running when it was due.',
    });
  });
});

describe('"on for 20 minutes" by hand', () => {
  async function timed(on = true) {
    const home = rig({ devices: { Lamp: { on: !on } } });
    const result = await home.call('switchFor', { device: 'Lamp', on, seconds: 1200 });
    expect(result).toMatchObject({ name: 'Lamp', on, until: '2027-01-04T06:20:00.000Z', note: undefined });
    await home.run(MINUTE);
    home.switched.length = 0;
    return { home, lamp: home.devices.Lamp.device };
  }

  test.each([true, false])('switches back once (on: %s)', async (on) => {
    const { home, lamp } = await timed(on);
    await home.run(HOUR);
    lamp.report({ on });
    await home.run(HOUR);
    expect(home.switched).toEqual([`06:20:00 Lamp ${on ? 'off' : 'on'}`]);
  });

  test('survives a power cut', async () => {
    const again = await (await timed()).home.restart('cut', { at: '2027-01-04T06:05Z', devices: ON });
    await again.run(HOUR);
    expect(again.switched).toEqual(['06:20:00 Lamp off']);
  });

  test('keeps its length when the clock is set', async () => {
    const { home } = await timed();
    home.clock.jump(-3 * HOUR);
    await home.run(HOUR);
    expect(home.switched).toEqual(['03:20:00 Lamp off']);
  });

  test('is cancelled by a plain "on", and replaced by another time', async () => {
    const { home, lamp } = await timed();
    await home.call('switchFor', { device: 'Lamp', on: true, seconds: 3600 });
    await home.run(30 * MINUTE);
    await lamp.set({ on: true }, PERSON);
    await home.run(2 * HOUR);
    expect(home.switched).toEqual(['06:01:00 Lamp on', '06:31:00 Lamp on']);
  });

  test('is not cancelled by dimming, by a person or by a rule that dims what is on', async () => {
    const home = rig({ devices: {} });
    const { device } = home.add('Lamp', { on: false }, { capabilities: { power: true, brightness: true } });
    await home.save({ start: '06:05', action: { brightness: 20 }, onlyIf: [{ target: 'on' }] });
    await home.call('switchFor', { device: 'Lamp', on: true, seconds: 1200 });
    await home.run(MINUTE);
    await device.set({ on: true, brightness: 50 }, PERSON);
    await home.run(HOUR);
    expect([home.switched.at(-1), device.state.brightness]).toEqual(['06:20:00 Lamp off', 20]);
  });

  test.each([
    ['not-sent', 0],
    ['unconfirmed', 1],
  ] as const)('that fails as %s leaves %d ends on record', async (delivery, ends) => {
    const home = rig();
    home.devices.Lamp.behaviour.apply = () => Promise.reject(new WriteError(delivery, 'It is silent.'));
    await expect(home.call('switchFor', { device: 'Lamp', on: true, seconds: 60 })).rejects.toThrow('silent');
    expect(home.rules.engine.ends.list()).toHaveLength(ends);
  });
});

test("a schedule's switch back is in its preview, and in its sentence", async () => {
  const home = rig();
  const { sentence } = await home.save({ start: '23:50', action: { type: 'on', seconds: 1200 } });
  expect(sentence).toBe('Every day at 23:50, turn Lamp on for 20 min.');
  const { events } = await home.call('preview', { from: '2027-01-05T00:05Z', to: '2027-01-05T12:00Z' });
  expect(events).toMatchObject([{ at: '2027-01-05T00:10:00.000Z', action: 'off' }]);
});

describe('conditions', () => {
  test('are judged for each target, and the outcome names the one that failed', async () => {
    const home = rig({ devices: { Lamp: { on: false }, Porch: { on: true } } });
    const { sentence } = await home.save({ start: '06:01', targets: ['Lamp', 'Porch'], onlyIf: [{ Target: 'ON' }] });
    expect(sentence).toBe('Every day at 06:01, turn Lamp and Porch on, if the device in question is on.');
    await home.run(2 * MINUTE);
    expect(home.switched).toEqual(['06:01:00 Porch on']);
    expect((await home.view()).last.message).toBe('It runs only if Lamp is on, which was not so.');
  });

  test.each([
    [2, true, 'done', undefined],
    [3, true, 'skipped', 'It runs only if the temperature of Shed is below 3 °C, which was not so.'],
    [2, false, 'skipped', 'It runs only if the temperature of Shed is below 3 °C, and Shed was not responding.'],
  ])('on a reading of %d, present: %s', async (celsius, isPresent, outcome, message) => {
    const home = rig({ devices: { Lamp: { on: false }, Shed: { celsius } } });
    await home.save({ start: '06:01', onlyIf: [{ device: 'Shed', reading: 'celsius', below: 3 }] });
    if (!isPresent) home.devices.Shed.device.markUnavailable('Its battery is flat.');
    await home.run(2 * MINUTE);
    expect((await home.view()).last).toEqual({ at: expect.any(String), outcome, message });
  });

  test.each([
    ['2027-01-04T10:55Z', '12:00', 'done'],
    ['2027-06-20T22:25Z', '00:30', 'skipped'],
    ['2027-03-20T10:55Z', '12:00', 'skipped'],
    ['2027-03-20T15:30Z', 'sunset', 'done'],
  ])('on the sun being down in Tromsø after %s, at %s: %s', async (at, start, outcome) => {
    const home = rig({ at, place: TROMSO });
    await home.save({ start, onlyIf: [{ sun: 'down' }] });
    await home.run(start === 'sunset' ? 2 * HOUR : 10 * MINUTE);
    expect((await home.view()).last.outcome).toBe(outcome);
  });

  test('hold back Always on only while they fail', async () => {
    const home = rig({ devices: { Lamp: { on: false }, Other: { on: false } } });
    await home.save({ type: 'always-on', onlyIf: [{ device: 'Other', is: 'on' }] });
    await home.run(MINUTE);
    home.devices.Other.device.report({ on: true });
    await home.run(MINUTE);
    expect(home.switched).toEqual([expect.stringMatching(/^06:01:0. Lamp on/)]);
  });

  test.each([
    [{ sun: 'down' }, /needs a location/],
    [{ device: 'Attic', is: 'on' }, /Attic is not known yet/],
    [{ device: 'Lamp', is: 'open' }, /Lamp does not report what a condition asks/],
    [[{ target: 'on' }, { target: 'off' }], /cannot both hold/],
  ])('%j get a warning', async (onlyIf, message) => {
    const { warnings } = await rig().save({ start: '7:00', onlyIf });
    expect(warnings).toMatchObject([{ message: expect.stringMatching(message) }]);
  });

  test.each([{}, 'dark', { device: 'Lamp' }, { device: 'Lamp', reading: 'watts' }, { sun: 'down', target: 'on' }])(
    '%j is refused',
    async (condition) => {
      await expect(rig().save({ start: '7:00', onlyIf: [condition] })).rejects.toThrow(/^"onlyIf\[0\]/);
    },
  );
});

describe("a cycle's round", () => {
  const PUMP = { ...EVENING, type: 'cycle', onSeconds: 300, offSeconds: 300 };

  test.each([
    ['enable', { enabled: false }],
    ['remove', {}],
    ['pause', { until: '3 days' }],
  ])('ends on time after "%s" %j', async (method, params) => {
    const { home } = await begun(PUMP);
    await home.call(method, { rule: 'Rule', ...params });
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:06:00 Lamp off']);
  });

  test('ends when it was run by hand outside its hours', async () => {
    const home = rig({ at: '2027-01-04T12:00Z' });
    await home.save(PUMP);
    await home.call('run', { rule: 'Rule' });
    await home.run(HOUR);
    expect(home.switched).toEqual(['12:00:00 Lamp on', '12:05:00 Lamp off']);
  });
});

test('"on for 20 minutes" ends after a power cut that came before the device had answered', async () => {
  const home = rig();
  home.devices.Lamp.behaviour.apply = () => once(home.scope.signal, 'abort');
  void home.call('switchFor', { device: 'Lamp', on: true, seconds: 1200 }).catch(() => undefined);
  await home.run(SECOND);
  const again = await home.restart('cut', { at: '2027-01-04T06:05Z', devices: ON });
  await again.run(HOUR);
  expect(again.switched).toEqual(['06:20:00 Lamp off']);
});

test.each([
  ['"on for 20 minutes"', undefined],
  ['a trigger', { type: 'trigger', source: 'Hall', event: 'motion', action: { type: 'on', seconds: 1200 } }],
  ['a motion light', { type: 'motion-light', sources: ['Hall'] }],
])('the end of %s is on disk before the device is switched on', async (_name, fields) => {
  const home = rig();
  const hall = home.add('Hall', { motion: false }, { kind: 'sensor', capabilities: { motion: true } });
  if (fields) await home.save(fields);
  await home.run(SECOND);
  const file = `${home.storage.folder}/rules-state.json`;
  const stored = new Promise((resolve) => {
    home.devices.Lamp.behaviour.apply = () => resolve(existsSync(file) ? readFileSync(file, 'utf8') : '');
  });
  if (fields) hall.device.report({ motion: true });
  else await home.call('switchFor', { device: 'Lamp', on: true, seconds: 1200 });
  expect(await stored).toMatch(/"kind":\s*"(timed|held)"/);
});

test('an "off" that follows "on for 20 minutes" at once is not overtaken', async () => {
  const home = rig();
  const { device } = home.devices.Lamp;
  const timed = home.rules.switchFor(device, { type: 'on', seconds: 1200 }, PERSON);
  await Promise.all([expect(timed).rejects.toThrow('stays off'), device.set({ on: false }, PERSON)]);
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:00:00 Lamp off']);
});

test('a start that a device took while it counted as away, with no answer, is ended hours later', async () => {
  const home = rig();
  const { device, behaviour } = home.devices.Lamp;
  const { apply } = behaviour;
  await home.save({ ...EVENING, type: 'window' });
  device.markUnavailable('It is silent.');
  behaviour.apply = () => Promise.reject(new WriteError('unconfirmed', 'It is silent.'));
  await home.run(3 * HOUR);
  behaviour.apply = apply;
  device.markAvailable();
  device.report({ on: true });
  await home.run(MINUTE);
  expect(home.switched).toEqual([expect.stringMatching(/^09:00:.. Lamp off/)]);
});

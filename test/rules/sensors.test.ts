import { describe, expect, test } from '@jest/globals';
import type { DeviceState } from '../../src/devices/state.ts';
import { HOUR, MINUTE, PERSON, rig, SECOND } from './rig.ts';

const NIGHT = { start: '22:00', end: '06:00' };

async function sensing(first: DeviceState, fields: object, at?: string) {
  const home = rig({ at, devices: { Lamp: { on: false }, Hall: first, Stairs: first } });
  const source = 'sources' in fields ? {} : { type: 'trigger', source: 'Hall' };
  const { sentence, warnings } = await home.save({ ...source, ...fields });
  expect(warnings).toEqual([]);
  const hall = home.devices.Hall.device;
  /** Reports a state, and lets time pass. */
  const report = async (state: DeviceState, ms: number, device = hall) => {
    device.report(state);
    await home.run(ms);
  };
  return { home, hall, report, sentence, lamp: home.devices.Lamp.device };
}

describe('at the edge of its hours', () => {
  test('a follower switches off what it switched on, and switches nothing else', async () => {
    const rule = { ...NIGHT, event: 'motion', action: 'mirror' };
    const { home, report } = await sensing({ motion: false }, rule, '2027-01-04T05:58Z');
    for (const motion of [true, false, true, false]) await report({ motion }, 4 * MINUTE);
    expect(home.switched).toEqual(['05:58:00 Lamp on', '06:02:00 Lamp off']);
  });

  test('a wait for an off that began inside them runs out', async () => {
    const rule = { ...NIGHT, event: 'no-motion', forSeconds: 300, action: 'off' };
    const { home, report } = await sensing({ motion: true }, rule, '2027-01-04T05:57Z');
    await report({ motion: false }, 10 * MINUTE);
    expect(home.switched).toEqual(['06:02:00 Lamp off']);
  });

  test.each([
    [{ contactOpen: false }, { contactOpen: true }, { event: 'opens' }],
    [{ door: 'closed' }, { door: 'opening' }, { event: 'opens' }],
    [{ watts: 0 }, { watts: 90 }, { event: 'power-above', watts: 30 }],
  ] as const)('a state from before them, after %j, counts from their start', async (first, next, event) => {
    const rule = { ...NIGHT, ...event, forSeconds: 600, action: 'on' };
    const { home, report } = await sensing(first, rule, '2027-01-04T21:00Z');
    await report(next, 2 * HOUR);
    expect(home.switched).toEqual(['22:10:00 Lamp on']);
  });
});

describe('a follower', () => {
  test('follows a load both ways', async () => {
    const { home, report } = await sensing({ watts: 1 }, { event: 'power-above', watts: 30, action: 'mirror' });
    for (const watts of [100, 1]) await report({ watts }, MINUTE);
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:01:00 Lamp off']);
  });

  test('ends what it began if its source let go while Hearth was down', async () => {
    const { home, report } = await sensing({ motion: false }, { event: 'motion', action: 'mirror' });
    await report({ motion: true }, MINUTE);
    const devices = { Lamp: { on: true }, Hall: { motion: false } };
    const again = await home.restart('cut', { at: '2027-01-04T12:00Z', devices });
    await again.run(MINUTE);
    expect(again.switched).toEqual(['12:00:00 Lamp off']);
  });

  test('of a reading does not chatter about its level', async () => {
    const rule = { event: 'below', reading: 'celsius', level: 3, action: 'mirror' };
    const { home, report } = await sensing({ celsius: 5 }, rule);
    for (const celsius of [2.9, 3.1, 2.9, 3.4, 3.5, 3.1, 2.8]) await report({ celsius }, MINUTE);
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:04:00 Lamp off', '06:06:00 Lamp on']);
  });
});

test.each([
  ['off', 20 * SECOND, {}, ['06:05:14 Lamp off'], 'done'],
  ['off', 2 * HOUR, {}, ['08:04:54 Lamp off'], 'done'],
  ['on', 2 * HOUR, {}, [], 'skipped'],
  ['off', 20 * SECOND, { motion: true }, [], undefined],
])(
  'a wait for %s whose source is away for %d ms, and returns with %j',
  async (action, ms, state, switched, outcome) => {
    const { home, hall, report } = await sensing({ motion: true }, { event: 'no-motion', forSeconds: 300, action });
    await report({ motion: false }, 294 * SECOND);
    hall.markUnavailable('It is off the Wi-Fi.');
    await home.run(ms);
    hall.markAvailable();
    await report(state, MINUTE);
    expect([home.switched, (await home.view()).last?.outcome]).toEqual([switched, outcome]);
  },
);

describe('an appliance has finished', () => {
  const FINISHED = { event: 'finished', action: 'on' };

  test('not after a blip, nor in a pause, but once after its run', async () => {
    const { home, report, sentence } = await sensing({ watts: 1 }, FINISHED);
    expect(sentence).toBe('When Hall has run above 10 W for 2 min and is then quiet for 5 min, turn Lamp on.');
    const seconds = [6, 594, 600, 240, 360, 900, 6, 900];
    for (const [step, length] of seconds.entries()) await report({ watts: step % 2 ? 1 : 500 }, length * SECOND);
    expect(home.switched).toEqual(['06:35:00 Lamp on']);
  });

  test('after a run in bursts, also if it stopped while Hearth was down', async () => {
    const { home, report } = await sensing({ watts: 1 }, FINISHED);
    for (const watts of [300, 2, 300, 2, 300]) await report({ watts }, 50 * SECOND);
    const devices = { Lamp: { on: false }, Hall: { watts: 1 } };
    const again = await home.restart('cut', { at: '2027-01-04T06:30Z', devices });
    await again.run(10 * MINUTE);
    expect(again.switched).toEqual(['06:35:00 Lamp on']);
  });
});

test.each([
  [{ event: 'offline' }, ['06:00:00 Lamp on', '06:02:00 Lamp on']],
  [{ event: 'offline', forSeconds: 300 }, ['06:07:00 Lamp on']],
  [{ event: 'online' }, ['06:01:00 Lamp on', '06:12:00 Lamp on']],
])('%j, with a short and a long absence', async (event, switched) => {
  const { home, hall } = await sensing({ on: true }, { ...event, action: 'on' });
  for (const minutes of [1, 10]) {
    hall.markUnavailable('It is unplugged.');
    await home.run(minutes * MINUTE);
    hall.markAvailable();
    await home.run(MINUTE);
  }
  expect(home.switched).toEqual(switched);
});

describe('a motion light', () => {
  const LIGHT = { type: 'motion-light', sources: ['Hall', 'Stairs'], seconds: 300 };
  const STILL = { motion: false };
  const MOVING = { motion: true };

  test('stays on while any sensor senses motion, also past its hours', async () => {
    const { home, report, sentence } = await sensing(STILL, { ...LIGHT, start: '22:00', end: '06:05' });
    expect(sentence).toMatch(
      /^When Hall or Stairs senses motion, turn Lamp on, only from 22:00 .*after 5 min without motion\.$/,
    );
    const stairs = home.devices.Stairs.device;
    await report(MOVING, MINUTE);
    await report(MOVING, MINUTE, stairs);
    await report(STILL, 10 * MINUTE);
    await report(STILL, 4 * MINUTE, stairs);
    await report(MOVING, MINUTE);
    await report(STILL, 10 * MINUTE);
    await report(MOVING, MINUTE);
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:22:00 Lamp off']);
  });

  test('leaves a light that a person switched on, or that a window has taken over', async () => {
    const { home, report, lamp } = await sensing(STILL, LIGHT);
    await home.save({ name: 'Morning', type: 'window', start: '06:22', end: '06:50' });
    lamp.report({ on: true });
    await report(MOVING, MINUTE);
    await report(STILL, 9 * MINUTE);
    await report({ on: false }, 10 * MINUTE, lamp);
    await report(MOVING, MINUTE);
    await report(STILL, HOUR);
    expect(home.switched).toEqual(['06:20:00 Lamp on', '06:22:00 Lamp on', '06:50:00 Lamp off']);
  });

  test('does not relight what a person switched off until the room has been still', async () => {
    const { home, report, lamp } = await sensing(STILL, LIGHT);
    await report(MOVING, MINUTE);
    await lamp.set({ on: false }, PERSON);
    for (const state of [STILL, MOVING, STILL, MOVING]) await report(state, 30 * SECOND);
    expect((await home.view()).last.message).toBe('Someone has just switched Lamp off.');
    await report(STILL, MINUTE);
    await report(MOVING, MINUTE);
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:01:00 Lamp off', '06:04:00 Lamp on']);
  });

  test.each(['sensor dies', 'rule is removed', 'power is cut'])(
    'goes off if, during motion, the %s',
    async (mishap) => {
      const { home, report, hall } = await sensing(STILL, LIGHT);
      await report(MOVING, MINUTE);
      const devices = { Lamp: { on: true }, Hall: STILL };
      const after = mishap === 'power is cut' ? await home.restart('cut', { at: '2027-01-04T06:01Z', devices }) : home;
      if (mishap === 'sensor dies') hall.markUnavailable('Its battery is flat.');
      if (mishap === 'rule is removed') await home.call('remove', { rule: 'Rule' });
      await after.run(10 * MINUTE);
      expect(after.switched.at(-1)).toBe('06:06:00 Lamp off');
    },
  );
});

const MOTION_LIGHT = { type: 'motion-light', sources: ['Hall'], seconds: 300 };

test.each([
  [MOTION_LIGHT, '06:06:00 Lamp off'],
  [{ event: 'motion', action: 'mirror' }, '06:01:00 Lamp off'],
])('%j lets go when its sensor is removed', async (rule, off) => {
  const { home, hall, report } = await sensing({ motion: false }, rule);
  await report({ motion: true }, MINUTE);
  home.registry.remove(hall);
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:00:00 Lamp on', off]);
});

test.each([
  ['enable', { enabled: false }],
  ['remove', {}],
  ['pause', { until: '3 days' }],
])('a motion light goes off after "%s" %j and a restart without its sensor', async (method, params) => {
  const { home, report } = await sensing({ motion: false }, MOTION_LIGHT);
  await report({ motion: true }, MINUTE);
  await home.call(method, { rule: 'Rule', ...params });
  await home.run(SECOND);
  const again = await home.restart('cut', { at: '2027-01-04T06:02Z', devices: { Lamp: { on: true } } });
  await again.run(HOUR);
  expect(again.switched).toEqual([expect.stringMatching(/^06:0[67]:00 Lamp off/)]);
});

test.each([
  ['leak', '06:00:00 Lamp on'],
  ['dry', '06:01:00 Lamp on'],
])('"%s" is an event and a condition', async (event, line) => {
  const home = rig({ devices: { Lamp: { on: false }, Sink: { leak: false } } });
  const rule = { type: 'trigger', source: 'Sink', event, action: 'on' };
  await home.save({ ...rule, onlyIf: [{ device: 'Sink', is: event }] });
  await home.save({ ...rule, name: 'Never', onlyIf: [{ device: 'Sink', is: event === 'dry' ? 'leak' : 'dry' }] });
  for (const leak of [true, false]) {
    home.devices.Sink.device.report({ leak });
    await home.run(MINUTE);
  }
  expect([home.switched, (await home.view('Never')).last.outcome]).toEqual([[line], 'skipped']);
});

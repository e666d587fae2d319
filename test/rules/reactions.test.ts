import { describe, expect, test } from '@jest/globals';
import { HOUR, MINUTE, PERSON, rig, SECOND } from './rig.ts';

describe('a timer', () => {
  const TIMER = { type: 'timer', seconds: 600 };

  async function running(fields = {}, at?: string) {
    const home = rig({ at });
    await home.save({ ...TIMER, ...fields });
    home.devices.Lamp.device.report({ on: true });
    return { home, lamp: home.devices.Lamp.device };
  }

  test('counts from the last time that the device came on', async () => {
    const { home, lamp } = await running();
    await home.run(5 * MINUTE);
    lamp.report({ on: false });
    lamp.report({ on: true });
    expect((await home.view()).next).toMatchObject({ at: '2027-01-04T06:15:00.000Z', action: 'off' });
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:15:00 Lamp off']);
  });

  test('works the other way, starting with a device that is off already', async () => {
    const home = rig();
    await home.save({ ...TIMER, after: 'off' });
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:10:00 Lamp on']);
  });

  test('is cancelled when its rule is removed', async () => {
    const { home } = await running();
    await home.call('remove', { rule: 'Rule' });
    await home.run(HOUR);
    expect(home.switched).toEqual([]);
  });

  test.each([
    ['on a day that is not its own', { days: ['fri'] }, []],
    ['when its window closes first', { start: '22:00', end: '06:05' }, []],
    ["in last night's window", { days: ['sun'], start: '22:00', end: '06:30' }, ['06:10:00 Lamp off']],
    ['when its window opens later', { start: '06:30' }, ['06:40:00 Lamp off']],
  ])('%s', async (_when, fields, switched) => {
    const { home } = await running(fields);
    await home.run(HOUR);
    expect(home.switched).toEqual(switched);
  });

  test('runs through the midnight between two of its days', async () => {
    const { home } = await running({ days: 'weekends' }, '2027-01-09T23:55Z');
    await home.run(HOUR);
    expect(home.switched).toEqual(['00:05:00 Lamp off']);
  });

  test.each([
    ['06:04', '06:10:00'],
    ['08:00', '08:00:00'],
  ])('resumes after a power cut that ends at %s', async (time, due) => {
    const { home } = await running();
    await home.run(MINUTE);
    const again = await home.restart('cut', { at: `2027-01-04T${time}Z`, devices: { Lamp: { on: true } } });
    await again.run(HOUR);
    expect(again.switched).toEqual([`${due} Lamp off`]);
  });

  test('keeps its length when the clock is set', async () => {
    const { home } = await running();
    home.clock.jump(3 * HOUR);
    await home.run(HOUR);
    expect(home.switched).toEqual(['09:10:00 Lamp off']);
  });

  test('keeps its end when the computer boots with a clock that is behind', async () => {
    const { home } = await running();
    await home.run(MINUTE);
    const again = await home.restart('cut', { at: '2027-01-04T05:17Z', devices: { Lamp: { on: true } } });
    again.clock.jump(46 * MINUTE);
    await again.run(HOUR);
    expect(again.switched).toEqual(['06:10:00 Lamp off']);
  });
});

describe('always on', () => {
  test('switches on at once: at first, after a person, and after another rule', async () => {
    const home = rig();
    await home.save({ type: 'always-on', name: 'Keep' });
    await home.save({ start: '06:02', action: 'off' });
    await home.run(MINUTE);
    home.devices.Lamp.device.report({ on: false });
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:01:00 Lamp on', '06:02:00 Lamp off', '06:02:00 Lamp on']);
  });

  test('has its devices watched closely for as long as it is enabled, also one that turns up later', async () => {
    const home = rig({ devices: { Lamp: { on: true }, Fan: { on: true } } });
    await home.save({ type: 'always-on', name: 'Keep', targets: ['Lamp', 'Pump'] });
    await home.save({ type: 'timer', seconds: 60, targets: ['Fan'] });
    home.add('Pump', { on: true });
    const watched = () => home.registry.list().flatMap(({ name, closelyWatched }) => (closelyWatched ? name : []));
    expect(watched()).toEqual(['Lamp', 'Pump']);
    await home.call('enable', { rule: 'Keep', enabled: false });
    expect(watched()).toEqual([]);
  });

  test('wins over a trigger that switches the device off again', async () => {
    const home = rig({ devices: { Lamp: { on: true } } });
    await home.save({ type: 'always-on', name: 'Keep' });
    await home.save({ type: 'trigger', source: 'Lamp', event: 'on', action: 'off' });
    home.devices.Lamp.device.report({ on: false });
    await home.run(HOUR);
    expect(home.switched.map((each) => each.slice(14))).toEqual(['on', 'off', 'on']);
  });

  test('slows down for a device that keeps switching itself off', async () => {
    const home = rig();
    const { device, behaviour, writes } = home.devices.Lamp;
    behaviour.apply = () => void home.clock.after(10, () => device.report({ on: false }));
    await home.save({ type: 'always-on' });
    await home.run(5 * MINUTE);
    expect(writes.length).toBeLessThan(5 * 70);
    behaviour.apply = undefined;
    await home.run(11 * SECOND);
    expect(device.state.on).toBe(true);
  });
});

describe('a trigger', () => {
  const SENSOR = { capabilities: { power: true, motion: true, contact: true, button: true, energy: true } } as const;

  async function watching(
    fields: object,
    reading: object = { on: false, motion: false, contactOpen: false, watts: 0 },
  ) {
    const home = rig();
    const { device } = home.add('Source', reading, SENSOR);
    await home.save({ type: 'trigger', source: 'Source', action: 'on', ...fields });
    const feed = async (...steps: (object | number)[]) => {
      for (const step of steps) await (typeof step === 'number' ? home.run(step * SECOND) : device.report(step));
      await home.run(10 * MINUTE);
      return home.switched.map((each) => each.replace(' Lamp', '').slice(3));
    };
    return { home, source: device, feed };
  }

  test.each([
    [
      'mirrors four seconds of on',
      { event: 'on-or-off', action: 'mirror' },
      [{ on: true }, 4, { on: false }],
      ['00:00 on', '00:04 off'],
    ],
    ['does the opposite', { event: 'on', action: 'opposite' }, [{ on: true }, 4, { on: false }], ['00:00 off']],
    ['sees an off', { event: 'off' }, [{ on: true }, 4, { on: false }], ['00:04 on']],
    ['sees motion', { event: 'motion' }, [{ motion: true }, 4, { motion: false }], ['00:00 on']],
    [
      'follows motion both ways',
      { event: 'motion', action: 'mirror' },
      [{ motion: true }, 4, { motion: false }],
      ['00:00 on', '00:04 off'],
    ],
    ['sees a door open', { event: 'opens' }, [{ contactOpen: true }], ['00:00 on']],
    ['waits out its delay', { event: 'on', delaySeconds: 30 }, [{ on: true }, 4, { on: false }], ['00:30 on']],
    ['keeps to its days', { event: 'on', days: ['tue'] }, [{ on: true }], []],
    [
      'keeps to its hours',
      { event: 'on-or-off', start: '06:01', end: '06:02' },
      [{ on: true }, 90, { on: false }, 60, { on: true }],
      ['01:30 on'],
    ],
    [
      'waits for unbroken stillness',
      { event: 'no-motion', forSeconds: 60, action: 'off' },
      [{ motion: true }, { motion: false }, 50, { motion: true }, 10, { motion: false }],
      ['02:00 off'],
    ],
    [
      'fires once when power has stayed above its level',
      { event: 'power-above', watts: 100, forSeconds: 60 },
      [{ watts: 150 }, 30, { watts: 90 }, 10, { watts: 120 }, 30, { watts: 130 }, 60, { watts: 140 }],
      ['01:40 on'],
    ],
    [
      'fires when power has dropped and stayed down, not because it was down already',
      { event: 'power-below', watts: 5, forSeconds: 60 },
      [{ watts: 1 }, 120, { watts: 500 }, 60, { watts: 2 }],
      ['04:00 on'],
    ],
  ])('%s', async (_does, fields, steps, expected) => {
    expect(await (await watching(fields)).feed(...steps)).toEqual(expected);
  });

  test('sees the press that it asks for', async () => {
    const { source, feed } = await watching({ event: 'press', press: 'long', action: 'toggle' });
    source.reportPress('single');
    source.reportPress('long');
    expect(await feed()).toEqual(['00:00 on']);
  });

  test('takes neither a first reading nor Identify for an event', async () => {
    const { source, feed } = await watching({ event: 'on-or-off' }, {});
    source.report({ on: true });
    await source.set({ on: false }, { source: 'blink' });
    expect((await feed()).filter((each) => !each.includes('Source'))).toEqual([]);
  });

  test('finishes its delay after a power cut', async () => {
    const { home, source } = await watching({ event: 'on', delaySeconds: 300 });
    source.report({ on: true });
    await home.run(MINUTE);
    const again = await home.restart('cut', { at: '2027-01-04T06:02Z' });
    await again.run(HOUR);
    expect(again.switched).toEqual(['06:05:00 Lamp on']);
  });
});

describe('triggers in a cycle', () => {
  async function cycle() {
    const home = rig({ devices: { A: { on: false }, B: { on: false } } });
    const both = { type: 'trigger', event: 'on-or-off' };
    const first = await home.save({ ...both, name: 'Follow', source: 'A', targets: ['B'], action: 'mirror' });
    const second = await home.save({ ...both, name: 'Oppose', source: 'B', targets: ['A'], action: 'opposite' });
    return { home, first, second };
  }

  test('are reported when the cycle is closed', async () => {
    const { first, second } = await cycle();
    expect(first.warnings).toEqual([]);
    expect(second.warnings).toEqual([{ kind: 'cycle', message: expect.stringContaining('through "Follow"') }]);
  });

  test('are cut before they undo what the person did', async () => {
    const { home } = await cycle();
    await home.devices.A.device.set({ on: true }, PERSON);
    await home.run(HOUR);
    expect(home.switched).toEqual(['06:00:00 A on', '06:00:00 B on']);
    expect((await home.view('Oppose')).last).toMatchObject({
      outcome: 'skipped',
      message: expect.stringContaining('cycle'),
    });
  });

  test('are cut even if the devices report each write as their own doing', async () => {
    const { home } = await cycle();
    for (const { device, behaviour } of Object.values(home.devices)) {
      behaviour.apply = ({ on }) => {
        home.clock.after(500, () => device.report({ on }));
        return { on: device.state.on };
      };
    }
    home.devices.A.device.report({ on: true });
    await home.run(HOUR);
    expect(home.devices.B.writes).toHaveLength(20);
  });

  test('a chain that ends is no cycle, and runs to its end', async () => {
    const home = rig({ devices: { A: { on: false }, B: { on: false } } });
    await home.save({ type: 'trigger', source: 'A', event: 'on', targets: ['B'], action: 'on' });
    const { warnings } = await home.save({ type: 'trigger', source: 'B', event: 'on', targets: ['A'], action: 'off' });
    home.devices.A.device.report({ on: true });
    await home.run(MINUTE);
    expect([warnings, home.switched]).toEqual([[], ['06:00:00 B on', '06:00:00 A off']]);
  });
});

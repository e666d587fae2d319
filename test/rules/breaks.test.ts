import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseUntil } from '../../src/rules/until-text.ts';
import { HearthError } from '../../src/support/errors.ts';
import { checkRules } from '../../src/rules/doctor.ts';
import { DAY, HOUR, MINUTE, NEW_YORK, PERSON, rig, settingAt } from './rig.ts';

// The rig starts on Monday 4 January 2027 at 06:00.

describe('a skip', () => {
  test('leaves out one start with its end, shows everywhere, and survives a restart and an edit', async () => {
    const first = rig();
    const { rule } = await first.save({ start: '7:00', end: '8:00' });
    expect(await first.call('skip', { rule: 'rule' })).toMatchObject({
      skips: ['2027-01-04T07:00:00.000Z'],
      next: { at: '2027-01-05T07:00:00.000Z' },
    });
    const preview = await first.call('preview', { to: '2027-01-05' });
    expect(preview).toMatchObject({ events: [], notes: ['"Rule": It skips 2027-01-04 07:00.'] });
    const [{ spans, leftOut }] = (await first.call('timeline')).devices;
    expect([spans.length, leftOut.map(({ action }: any) => action)]).toEqual([6, ['on', 'off']]);

    const home = await first.restart('cut', { at: '2027-01-04T06:30Z' });
    await home.call('save', { rule: { ...rule, start: '7:15' } });
    await home.run(DAY);
    expect([home.switched, (await home.view()).skips]).toEqual([[], undefined]);
    await home.run(2 * HOUR);
    expect(home.switched).toEqual(['07:15:00 Lamp on', '08:00:00 Lamp off']);
  });

  test('never takes the end of what has begun, and a second one takes the next start too', async () => {
    const home = rig();
    await home.save({ start: '7:00', end: '8:00' });
    await home.run(90 * MINUTE);
    await home.call('skip', { rule: 'Rule' });
    const { skips } = await home.call('skip', { rule: 'Rule' });
    expect(skips).toEqual(['2027-01-05T07:00:00.000Z', '2027-01-06T07:00:00.000Z']);
    await home.runUntil('2027-01-07T06:00Z');
    expect(home.switched).toEqual(['07:00:00 Lamp on', '08:00:00 Lamp off']);
  });

  test('takes one round of a cycle, and a whole evening of an Away rule', async () => {
    const home = rig({ at: '2027-01-04T06:10Z', devices: { Lamp: { on: false }, Pump: { on: false } } });
    await home.save({ name: 'Pump', type: 'cycle', targets: ['Pump'], onSeconds: 300, offSeconds: 1500, end: '7:30' });
    await home.save({ name: 'Away', type: 'away', start: '18:00', end: '23:00' });
    for (const rule of ['Pump', 'Away']) await home.call('skip', { rule });
    await home.runUntil('2027-01-04T23:30Z');
    expect(home.switched).toEqual(['07:00:00 Pump on', '07:05:00 Pump off']);
  });

  test.each([
    [{ type: 'timer', seconds: 60 }, 'pause it instead'],
    [{ start: '7', enabled: false }, 'is disabled'],
    [{ start: '7', dates: ['2026-01-01'] }, 'has no firing ahead'],
  ])('is refused for %j', async (fields, message) => {
    const home = rig();
    await home.save(fields);
    await expect(home.call('skip', { rule: 'Rule' })).rejects.toThrow(message);
  });
});

describe('a pause', () => {
  test('lets an open window close, and joins the one that is open when it ends', async () => {
    const home = rig();
    await home.save({ type: 'window', start: '5:00', end: '9:00' });
    const { pausedUntil } = await home.call('pause', { rule: 'Rule', until: 'Wednesday 8:00' });
    expect(pausedUntil).toBe('2027-01-06T08:00:00.000Z');
    await home.runUntil('2027-01-06T12:00Z');
    expect(home.switched).toEqual(['06:00:00 Lamp on', '09:00:00 Lamp off', '08:00:00 Lamp on', '09:00:00 Lamp off']);
  });

  test.each([{ type: 'cycle', onSeconds: 1800, offSeconds: 60 }, { type: 'away' }])(
    'ends the round of %j',
    async (type) => {
      const home = rig();
      await home.save({ ...type, start: '6:00', end: '12:00' });
      await home.run(MINUTE);
      await home.call('pause', { rule: 'Rule', until: '1 week' });
      await home.run(DAY / 2);
      expect(home.switched.map((line) => line.slice(9))).toEqual(['Lamp on', 'Lamp off']);
      expect((await home.view()).next.at).toMatch(/^2027-01-11T06:01/);
    },
  );

  test.each([
    ['window', ['07:30:00 Lamp on', '08:00:00 Lamp off']],
    ['schedule', []],
  ])('that is taken back inside the hours of a %s', async (type, switched) => {
    const home = rig();
    await home.save({ type, start: '7:00', end: '8:00' });
    await home.call('pause', { rule: 'Rule', until: '3 days' });
    await home.run(90 * MINUTE);
    expect((await home.call('resume', { rule: 'Rule' })).pausedUntil).toBeUndefined();
    await home.run(HOUR);
    expect(home.switched).toEqual(switched);
  });

  test('stops a motion light from lighting, but not from ending', async () => {
    const home = rig();
    const { device: hall } = home.add('Hall', { motion: false }, { capabilities: { motion: true } });
    const pass = async () => {
      for (const motion of [true, false]) hall.report({ motion });
      await home.run(MINUTE);
    };
    await home.save({ type: 'motion-light', sources: ['Hall'], seconds: 120 });
    await pass();
    await home.call('pause', { rule: 'Rule', until: '7:00' });
    await home.run(9 * MINUTE);
    await pass();
    expect((await home.view()).last).toMatchObject({ outcome: 'skipped', message: 'It is paused.' });
    await home.runUntil('2027-01-04T07:00Z');
    await pass();
    expect(home.switched).toEqual(['06:00:00 Lamp on', '06:02:00 Lamp off', '07:00:00 Lamp on']);
  });

  test.each([
    [{ type: 'always-on' }, true],
    [{ type: 'timer', seconds: 120 }, false],
  ])('of %j is made up for when it ends', async (fields, wanted) => {
    const home = rig({ devices: { Lamp: { on: wanted } } });
    const { device } = home.devices.Lamp;
    await home.save(fields);
    await home.call('pause', { rule: 'Rule', until: '15 min' });
    await device.set({ on: !wanted }, PERSON);
    await home.run(14 * MINUTE);
    expect(device.state.on).toBe(!wanted);
    await home.run(3 * MINUTE);
    expect(device.state.on).toBe(wanted);
  });
});

describe('the end of a pause, typed in New York on Monday 4 January at 10:00', () => {
  const { almanac } = settingAt(NEW_YORK);
  const now = Date.parse('2027-01-04T15:00Z');

  test.each([
    ['2027-01-04 18:00', ['18:00', '6 PM', 'today at 18:00', '8h', 'in 8 hours', 'Monday 18:00', '2027-01-04T23:00Z']],
    ['2027-01-05 00:00', ['Tomorrow', 'midnight', 'tue', '5 Jan', '01-05', '2027-01-05', 'January 5, 2027']],
    ['2027-01-05 07:00', ['7:00', 'tomorrow 7am', '5 Jan 7:00']],
    ['2027-01-11 00:00', ['monday']],
    ['2027-01-05 07:20', ['sunrise']],
  ])('is %s', (local, spellings) => {
    const read = (text: string) => new Date(almanac.zone.wallOf(parseUntil(text, almanac, now))).toISOString();
    expect(spellings.map((text) => read(text).slice(0, 16).replace('T', ' '))).toEqual(spellings.map(() => local));
  });

  test.each([
    ['5', 'does not say when'],
    ['03/04', 'does not say when'],
    ['today 7:00', 'has passed'],
    ['2026-12-31', 'has passed'],
    ['2099-01-01', 'five years'],
  ])('%s is refused', (text, message) => expect(() => parseUntil(text, almanac, now)).toThrow(message));

  test('is ahead or refused, whatever is typed', () => {
    const noise = fc.string({ unit: fc.constantFrom(...'0127:- h', 'mon', 'jan', '2027', 'tomorrow'), maxLength: 6 });
    const isSound = (text: string) => {
      try {
        return parseUntil(text, almanac, now) > now;
      } catch (error) {
        return error instanceof HearthError;
      }
    };
    expect(fc.sample(noise, { seed: 6, numRuns: 1000 }).filter((text) => !isSound(text))).toEqual([]);
  });
});

test('the doctor names a rule for as long as it is paused', async () => {
  const home = rig({ place: { timeZone: 'Europe/Berlin' } });
  await home.save({ start: '20:00' });
  await home.call('pause', { rule: 'Rule', until: '8:00' });
  expect((await checkRules(home.rules))[1].message).toMatch(/^"Rule" is paused until 2027-01-04 08:00;/);
  await home.runUntil('2027-01-04T07:01Z');
  expect(await checkRules(home.rules)).toHaveLength(1);
});

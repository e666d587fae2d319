import { cpSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { METER, startRig } from '../history/rig.ts';
import { scratchFolder } from '../support/home.ts';

// The sample is frozen: a dryer drew 600 W from 23:30 on 4 January 2027 until 00:20, and then stopped responding.
test('version 1 of the history files opens whole', async () => {
  const folder = scratchFolder();
  cpSync('test/stored/history-1', `${folder}/history`, { recursive: true });
  const rig = await startRig({ clock: new ManualClock(Date.UTC(2027, 0, 5, 0, 30)), folder });
  expect(rig.history.recorder.carryOf('test-dryer')).toMatchObject({
    away: true,
    meter: { kwh: 0.5 },
    eve: { reference: Date.UTC(2027, 0, 4, 23, 40) / 1000, last: 6, value: 6000 },
  });
  rig.addDevice('Dryer', METER);
  expect(await rig.ask('history.list', { to: '2027-01-05 00:25' })).toMatchObject([
    { at: '2027-01-04T23:30:00.000Z', summary: 'added' },
    { changes: { on: true }, cause: { source: 'rule', name: 'Night rate', ruleChain: ['night'] } },
    { at: '2027-01-05T00:20:00.000Z', summary: 'not responding' },
  ]);
  expect(await rig.ask('history.energy', {})).toEqual([
    { day: '2027-01-04', id: 'test-dryer', name: 'Dryer', kwh: 0.3, cost: 0.075 },
    { day: '2027-01-05', id: 'test-dryer', name: 'Dryer', kwh: 0.2, cost: 0.05, gapMinutes: 10 },
  ]);
  const { means } = await rig.ask('history.readings', { device: 'Dryer', from: '1h' });
  expect(means).toEqual({ watts: [600, 600, 600, 600, 600, null, null] });
});

// Also frozen: a lamp was switched on at noon on 4 January 2027.
test('the state in which a timeline was left opens too', async () => {
  const folder = scratchFolder();
  cpSync('test/stored/history-left-1', `${folder}/history`, { recursive: true });
  const rig = await startRig({ folder });
  expect(rig.history.recorder.carryOf('test-lamp').left).toEqual({ on: true });
});

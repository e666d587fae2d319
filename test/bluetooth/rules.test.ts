import { expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { rulesMethods } from '../../src/rules/api.ts';
import { Rules } from '../../src/rules/service.ts';
import { start as startSpeakers } from '../../src/drivers/boom/start.ts';
import { start as startStrips } from '../../src/drivers/strip/start.ts';
import { radioRig } from './rig.ts';

test('a schedule waits for a strip and a speaker that the radio does not hear, and reaches them on return', async () => {
  const rig = await radioRig();
  const { air, clock, scope, registry, startPart, skip } = rig;
  const strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  for (const { peripheral } of [strip, speaker]) peripheral.powerOff();
  await startPart(startStrips, { strips: [{ name: 'Desk', address: strip.address }] });
  await startPart(startSpeakers, { speakers: [{ name: 'Bathroom', address: speaker.address }] });
  const methods: any = rulesMethods(
    new Rules({
      ...rig,
      place: { timeZone: 'UTC' },
      settings: { catchUpMinutes: 15, staleMinutes: 60 },
      effects: () => Promise.reject(new Error('These rules need no effects.')),
    }),
  );
  const call = (name: string, params = {}) =>
    methods[`rules.${name}`].invoke(params, { cause: { source: 'page' }, signal: scope.signal });
  const outcomes = async () => (await call('list')).rules.map(({ last }: any) => last?.outcome);

  const start = new Date(clock.now() + 30_000).toISOString().slice(11, 19);
  for (const { name } of registry.list()) {
    const action = { type: 'set', on: true };
    await call('save', { rule: { type: 'schedule', name: `${name} on`, targets: [name], start, action } });
  }
  await eventually(async () => {
    await skip(2000);
    expect(await outcomes()).toEqual(['waiting', 'waiting']);
  });

  await skip(25_000);
  for (const { peripheral } of [strip, speaker]) peripheral.powerOn();
  await eventually(async () => {
    if (!air.adapter.scanning) await skip(500);
    expect(await outcomes()).toEqual(['done', 'done']);
  });
  expect([strip.state.on, speaker.frames]).toEqual([true, ['00 00 00 00 00 00 01']]);
});

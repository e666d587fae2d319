import { expect, test } from '@jest/globals';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { Rules } from '../../src/rules/service.ts';
import { plugIn, wemoHome } from '../wemo/support.ts';

test.each([
  ['sends events', 1000, {}, {}],
  ['refuses to send events', 10_000, {}, { refuseSubscriptions: true }],
  ['takes a subscription and never sends an event', 10_000, { rtos: true }, { loseEvents: true }],
])('Always on corrects a Wemo that %s within %i ms', async (_what, withinMs, options, faults) => {
  const plug = await plugIn(new SimulatedPlug({ name: 'Freezer', ...options }));
  plug.faults = faults;
  const home = await wemoHome([plug]);
  const rules = new Rules({
    ...home,
    place: {},
    settings: { catchUpMinutes: 15, staleMinutes: 60 },
    effects: () => Promise.reject(new Error('Not needed.')),
  });
  await rules.save({ type: 'always-on', name: 'Keep cold', targets: ['Freezer'] });
  await home.pass(1000);
  expect(plug.on).toBe(true);

  // The pauses move each press to another moment between two polls.
  for (const pauseMs of [0, 500, 1250, 3000, 4750]) {
    await home.pass(pauseMs);
    await plug.press();
    expect(plug.on).toBe(false);
    for (let waited = 0; !plug.on && waited < withinMs; waited += 250) await home.pass(250);
    expect([pauseMs, plug.on]).toEqual([pauseMs, true]);
  }
});

import { expect, test } from '@jest/globals';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SimulatedLightSwitch } from '../../dev/simulators/wemo/switches.ts';
import { addAdministration } from '../../dev/simulators/wemo/tools/administration.ts';
import { longPressTargets } from '../../dev/simulators/wemo/tools/long-press.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { start } from '../../src/drivers/wemo/tools/start.ts';
import { plugIn, wemoHome } from '../wemo/support.ts';

/** The tools on a manual clock. */
async function toolsFor(wemo: SimulatedWemo) {
  const rules = new RulesStore(wemo);
  addAdministration(wemo, { rules });
  const home = await wemoHome([await plugIn(wemo)]);
  const part = { linkOf: () => home.fleet.units[0]!.link };
  const config = { wemo: { discovery: true, longPress: [] } };
  const { methods } = await start({ ...home, config, use: () => Promise.resolve(part) } as any);
  const context = { cause: { source: 'cli' as const }, signal: home.scope.signal, update: () => undefined };
  const call = (name: keyof typeof methods, params: object) => methods[name].invoke(params, context);
  return { home, rules, call };
}

test("a bulb gets no firmware rule and no long press, and a reset warns that it is its Link's", async () => {
  const link = new SimulatedLink();
  link.pair('Desk');
  const { call } = await toolsFor(link);
  const [device, rule] = ['Desk', { kind: 'countdown', name: 'Off', minutes: 5 }];
  await expect(call('wemoTools.addRule', { device, rule })).rejects.toThrow('cannot be added for Desk');
  await expect(call('wemoTools.setLongPress', { device, enabled: true })).rejects.toThrow('has no long press');
  await expect(call('wemoTools.reset', { device, scope: 'data', confirm: false })).rejects.toThrow(
    'the Link behind Desk',
  );
  expect([...link.calls('StoreRules'), ...link.calls('ReSetup')]).toEqual([]);
});

(inPrivateNetwork ? test : test.skip)('the long-press rule is put back after a reset of the data', async () => {
  const hall = new SimulatedLightSwitch();
  const { home, rules, call } = await toolsFor(hall);
  await call('wemoTools.setLongPress', { device: hall.id, enabled: true });
  const targets = longPressTargets(hall, rules);
  await call('wemoTools.reset', { device: hall.id, scope: 'data', confirm: true });
  expect([targets.length, longPressTargets(hall, rules)]).toEqual([1, []]);
  await home.pass(10_000);
  await eventually(() => expect(longPressTargets(hall, rules)).toEqual(targets));
});

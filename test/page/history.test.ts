import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { launchBrowser, newTab, openSettings, PHONE } from '../../dev/harness/browser.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import * as madeUp from '../../dev/demo/history.ts';
import { connect } from '../../src/client/index.ts';
import { describeInBrowser, SET_UP_WITHIN_MS, user } from './browsing.ts';

const stops: (() => unknown)[] = [];
let bridge: Bridge;

beforeAll(async () => {
  const exhibit = await madeUp.start();
  bridge = await Bridge.create({ config: { ...exhibit.config, location: { timeZone: 'UTC' } } });
  stops.push(exhibit.stop!, () => bridge.dispose());
  await exhibit.prepare!(bridge);
  await bridge.start();
  await exhibit.furnish!(bridge);
}, SET_UP_WITHIN_MS);
afterAll(async () => {
  for (const stop of stops.reverse()) await stop();
});

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

test("the command and the client give the demo's month, and a rule's outcome", async () => {
  const home = await connect({ storage: bridge.storage });
  const range = { from: daysAgo(9), to: daysAgo(2) };
  const days = await home.energy({ device: 'made-up tv', ...range });
  expect(days).toHaveLength(8);
  expect(days.flatMap(({ gapMinutes }) => gapMinutes ?? [])).toEqual([14 * 60]);
  const flags = ['--from', range.from, '--to', range.to];
  expect(JSON.parse((await bridge.hearth('energy', 'Made-up TV', ...flags, '--json')).stdout)).toEqual(days);
  const { day, id, kwh, cost } = days[0]!;
  expect(cost).toBeCloseTo(kwh * 0.28, 3);
  expect((await bridge.hearth('energy', 'Made-up TV', ...flags, '--csv')).stdout.split('\r\n').slice(0, 2)).toEqual([
    '\ufeffday,id,name,kwh,cost,gapMinutes',
    `${day},${id},Made-up TV,${kwh},${cost},0`,
  ]);
  expect(await bridge.hearth('energy', 'Made-up Lamp')).toMatchObject({ code: 1, stderr: /does not measure/ });

  const lamp = await home.device('Made-up Lamp');
  await home.call('rules.save', { rule: { name: '=Keep', type: 'always-on', targets: [{ id: lamp.id }] } });
  await home.call('rules.run', { rule: '=Keep' });
  expect(await home.history({ cause: 'rule', from: '1h' })).toContainEqual(
    expect.objectContaining({ name: '=Keep', summary: 'ran' }),
  );
  expect((await bridge.hearth('history', '--csv')).stdout).toContain(",'=Keep,ran,");
  expect((await bridge.hearth('history', 'Made-up Lamp')).stdout).toContain('on (rule "Made-up evening")');
  expect(await home.call('system.doctor', {})).toContainEqual(
    expect.objectContaining({ check: 'History', status: 'ok' }),
  );
});

describeInBrowser('the page', () => {
  test(
    "shows energy, a device's week and a month of activity, on a phone in the dark",
    async () => {
      const ui = await HomebridgeUi.start(bridge);
      const browser = await launchBrowser();
      stops.push(
        () => ui.stop(),
        () => browser.close(),
      );
      const { page, errors } = await newTab(browser, { viewport: PHONE, colorScheme: 'dark', timezoneId: 'UTC' });
      const you = user(await openSettings(page, ui));
      const chart = (name: RegExp) => you.role('img', name).locator('canvas').waitFor();

      await you.goTo('Energy');
      await chart(/^Energy by device/);
      await you.role('row', /^Made-up TV.* kWh £[\d.]+ 11\sW$/).waitFor();
      await you.goTo('Day');
      await you.press('Show as a table');
      await you.role('rowheader', '23:00').waitFor();
      await you.press('Earlier');
      await you.role('row', /^03:00.* 0\.011\skWh/).waitFor();
      await you.findsItAccessible();

      await you.goTo('Devices');
      await you.press('Made-up Fridge: details');
      await you.goTo('Week');
      await you.sees('Not responding for 14 h');
      await chart(/^Power, from 1\.5\sW/);
      await you.findsItAccessible();

      await you.goTo('Activity');
      await you.field('Changes of').selectOption('Made-up Lamp');
      await you.field('Cause').selectOption('HomeKit');
      await you.sees(/Made-up Lamp off\s*by HomeKit/);
      await you.frame.locator('.h-event:visible', { hasText: 'by rule' }).first().waitFor({ state: 'detached' });
      await you.findsItAccessible();
      expect(errors).toEqual([]);
    },
    SET_UP_WITHIN_MS,
  );
});

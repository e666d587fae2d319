import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { launchBrowser, newTab, openSettings } from '../../dev/harness/browser.ts';
import { MATTER_CHECKS } from '../../dev/harness/matter/checks.ts';
import { MatterHome } from '../../dev/harness/matter/home.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { describeInBrowser, expectSwitch, user } from '../page/browsing.ts';

(inPrivateNetwork ? describe : describe.skip)('a Matter controller on real Homebridge', () => {
  const home = new MatterHome();
  beforeAll(() => home.start(), 180_000);
  afterAll(() => home.stop());

  test.each(MATTER_CHECKS)('%s', (_title, check) => check(home), 180_000);

  describeInBrowser('the page', () => {
    const stops: (() => unknown)[] = [];
    afterAll(async () => {
      for (const stop of stops.reverse()) await stop();
    });

    test("warns of a relay, and adds and removes it from the device's details", async () => {
      const browser = await launchBrowser();
      stops.push(() => browser.close());
      const ui = await HomebridgeUi.start(home.bridge);
      stops.push(() => ui.stop());
      const { page, errors } = await newTab(browser);
      const you = user(await openSettings(page, ui));
      await you.press('Gate: details');
      await you.sees('It may work a door');
      const tick = you.field('Show over Matter');
      for (const shown of [true, false]) {
        await expectSwitch(tick, !shown);
        await tick.click();
        await eventually(async () =>
          expect((await home.matter.list()).some(({ name }) => name === 'Gate')).toBe(shown),
        );
      }
      expect(errors).toEqual([]);
    }, 180_000);
  });
});

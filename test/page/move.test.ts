import { readFileSync, renameSync, rmSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { launchBrowser, newTab, openSettings, saveSettings } from '../../dev/harness/browser.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { disposeHomes, installStandIn, oldHome, wemosOf, WITHIN_MS } from '../move/old-home.ts';
import { describeWithRecordings } from '../support/recordings.ts';
import { describeInBrowser, user } from './browsing.ts';

afterAll(disposeHomes, WITHIN_MS);

describeWithRecordings('the guide', () => {
  describeInBrowser('in a browser', () => {
    test(
      'leads from homebridge-wemo on a child bridge to a report, and refuses the wrong order',
      async () => {
        const home = await oldHome('homebridge-wemo');
        const { bridge, file } = home;
        const _bridge = { username: '0E:AA:BB:CC:DD:01', port: await freePort() };
        renameSync(file(home.cache), file(`${home.cache}.0EAABBCCDD01`));
        renameSync(
          file('persist/IdentifierCache.0E1122334455.json'),
          file('persist/IdentifierCache.0EAABBCCDD01.json'),
        );
        rmSync(file('backups'), { recursive: true });
        installStandIn(home, 'homebridge-wemo', 'Wemo');
        const desk = await wemosOf(home).desk.start();
        // In manual mode Hearth will send no search either.
        Object.assign(bridge.options, {
          config: null,
          otherPlatforms: [{ ...home.oldBlock, mode: 'manual', _bridge }],
        });
        const [ui, browser] = await Promise.all([HomebridgeUi.start(bridge), launchBrowser()]);
        home.stops.unshift(
          () => browser.close(),
          () => ui.stop(),
        );
        const { page, errors } = await newTab(browser);
        const config = () => JSON.parse(readFileSync(file('config.json'), 'utf8'));
        const block = () => config().platforms.find(({ platform }: any) => platform === 'Hearth');

        let you = user(await openSettings(page, ui));
        await you.sees('It can then take over 13 accessories');
        await you.sees('The Uninstall dialog also removes');
        await you.sees('Disable homebridge-wemo first');
        expect(await you.role('button', "Fill in Hearth's settings").count()).toBe(0);
        await you.unfold('What carries over, and what does not');
        await you.sees('showTodayTC');
        await you.findsItAccessible();

        // What the Homebridge UI's Disable does.
        home.write('config.json', JSON.stringify({ ...config(), disabledPlugins: ['homebridge-wemo'] }));
        you = user(await openSettings(page, ui));
        await you.press("Fill in Hearth's settings");
        await you.sees('Filled in.');
        await saveSettings(page);
        await eventually(() =>
          expect(block()).toMatchObject({
            _bridge,
            wemo: { discovery: false, makers: [{ garageDoor: true, travelSeconds: 14 }] },
          }),
        );

        bridge.options.config = block();
        await bridge.start({ keepConfig: true });
        await home.expectIdentities();
        await home.set('Desk Plug', '25', true);
        expect(desk.on).toBe(true);

        await page.goto('about:blank');
        you = user(await openSettings(page, ui));
        await you.sees('Hearth took over 13 accessories');
        await you.unfold('Moved from homebridge-wemo');
        await you.sees('untick the removal of child bridges');
        await you.findsItAccessible();
        expect(errors).toEqual([]);
      },
      WITHIN_MS,
    );
  });
});

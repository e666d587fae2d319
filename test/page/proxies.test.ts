import { expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { launchBrowser, newTab, openSettings, PHONE } from '../../dev/harness/browser.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { SimulatedProxy } from '../../dev/simulators/esphome/simulated-proxy.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { startAir } from '../bluetooth/rig.ts';
import { afterThisTest } from '../support/home.ts';
import { describeInBrowser, SET_UP_WITHIN_MS, user } from './browsing.ts';

describeInBrowser('proxies on the settings page', () => {
  test(
    'a proxy is tested, and shown with its devices',
    async () => {
      const air = await startAir();
      air.condition = 'absent';
      const proxy = await SimulatedProxy.start(air, {
        name: 'Hall Proxy',
        key: Buffer.alloc(32, 7).toString('base64'),
      });
      afterThisTest(() => proxy.stop());
      const { address } = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
      const config = { bluetooth: { proxies: [proxy.config] }, strips: [{ name: 'Desk', address }] };
      const bridge = await Bridge.start({ env: air.env, config });
      afterThisTest(() => bridge.dispose());
      const [ui, browser] = await Promise.all([HomebridgeUi.start(bridge), launchBrowser()]);
      afterThisTest(() => browser.close().then(() => ui.stop()));
      const tab = await newTab(browser, { viewport: PHONE });
      const you = user(await openSettings(tab.page, ui));
      const { host } = proxy.config;

      await you.goTo('Settings');
      await you.unfold('Bluetooth');
      await you.sees('takes it from Home Assistant');
      await you.sees('Desk: connected, -60 dBm');
      await you.sees('1 of 3 connections in use');
      await you.press(`Test ${host}`);
      await you.sees('Hall Proxy answers');
      await you.unfold(host);
      await you.field('Encryption key').fill(Buffer.alloc(32, 8).toString('base64'));
      await you.press(`Test ${host}`);
      await you.sees('refused the key');
      await you.findsItAccessible();

      await you.goTo('Devices');
      await you.press('Desk: details');
      await you.sees(`Hall Proxy (${host})`);
      expect(tab.errors).toEqual([]);
    },
    SET_UP_WITHIN_MS,
  );
});

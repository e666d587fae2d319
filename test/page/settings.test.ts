import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import type { Browser } from 'playwright-core';
import { Bridge } from '../../dev/harness/bridge.ts';
import { launchBrowser, newTab, openSettings, PHONE, saveSettings, type Tab } from '../../dev/harness/browser.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { configJsonSchema } from '../../src/config/json-schema.ts';
import { afterThisTest } from '../support/home.ts';
import { describeInBrowser, SET_UP_WITHIN_MS, user } from './browsing.ts';

describeInBrowser('the settings page on a dark phone, while Hearth is stopped', () => {
  let bridge: Bridge;
  let ui: HomebridgeUi;
  let browser: Browser;
  let tab: Tab;

  beforeAll(async () => {
    bridge = await Bridge.create({ config: null });
    [ui, browser] = await Promise.all([HomebridgeUi.start(bridge), launchBrowser()]);
    tab = await newTab(browser, { viewport: PHONE, colorScheme: 'dark', locale: 'en-US' });
  }, SET_UP_WITHIN_MS);
  afterEach(() => expect(tab.errors.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await ui?.stop();
    await bridge?.dispose();
  });

  const file = () => path.join(bridge.storage, 'config.json');
  const config = () => JSON.parse(readFileSync(file(), 'utf8'));
  const block = () => config().platforms.find(({ platform }: any) => platform === 'Hearth');

  async function openWith(keys: object | null) {
    const others = config().platforms.filter(({ platform }: any) => platform !== 'Hearth');
    const platforms = keys ? [...others, { platform: 'Hearth', ...keys }] : others;
    writeFileSync(file(), JSON.stringify({ ...config(), platforms }));
    return user(await openSettings(tab.page, ui));
  }

  test('the first run takes one press of Save', async () => {
    const you = await openWith(null);
    await you.sees('Welcome to Hearth');
    await you.findsItAccessible();

    await saveSettings(tab.page);
    await eventually(() => expect(block()).toEqual({ platform: 'Hearth', name: 'Hearth' }));
  });

  test('a city is picked and saved, and every other key is kept', async () => {
    const kept = {
      _bridge: { username: '0E:11:22:33:44:66', port: 51830 },
      fromALaterVersion: [1, { a: null }],
      mqtt: { url: 'mqtt://127.0.0.1', unknown: true },
    };
    const you = await openWith({ ...kept, location: { altitude: 12 } });
    await you.sees('Hearth is not running');
    await you.press('Open Settings');
    await you.field('Search for your city').fill('sao paulo');
    await you.press(/^Sao Paulo/);
    await you.sees(/Sunrise today \d:\d\d\sAM · sunset \d:\d\d\sPM/);
    await you.sees('not saved yet');

    await saveSettings(tab.page);
    const location = { altitude: 12, latitude: -23.56, longitude: -46.63, timeZone: 'America/Sao_Paulo' };
    await eventually(() => expect(block()).toEqual({ platform: 'Hearth', ...kept, location }));
  });

  test('coordinates take a decimal comma, lists are edited, and a bad value is named', async () => {
    const you = await openWith({ Remote: { Port: '8080' }, wemo: { hosts: ['192.0.2.10', '192.0.2.11'] } });
    await you.goTo('Settings');
    await you.field('Latitude').pressSequentially('151,5');
    await you.sees('Latitude must be at most 90.');
    await you.field('Latitude').fill('51,5');
    await you.field('Longitude').pressSequentially('-0,12');
    await you.sees('Sunrise today');
    await you.unfold('Web remote');
    expect(await you.field('Port').inputValue()).toBe('8080');
    await you.field('Turn on the web remote').check();
    await you.unfold('Belkin Wemo');
    await you.press('Remove Addresses 1');
    await you.unfold('LED strips');
    await you.press('Add to LED strips');
    await you.field('Address').fill('72:16:03:00:11:22');
    await you.field('Gamma').fill('2,2');

    await saveSettings(tab.page);
    await eventually(() =>
      expect(block()).toEqual({
        platform: 'Hearth',
        location: { latitude: 51.5, longitude: -0.12 },
        Remote: { Port: '8080', enabled: true },
        wemo: { hosts: ['192.0.2.11'] },
        strips: [{ address: '72:16:03:00:11:22', gamma: 2.2 }],
      }),
    );
  });

  test('every setting of the schema has a control', async () => {
    const withOneOfEach = (node: any): unknown => {
      if (node.type === 'array') return [withOneOfEach(node.items) ?? 'x'];
      const fields = Object.entries(node.properties ?? {});
      return node.properties && Object.fromEntries(fields.map(([key, field]) => [key, withOneOfEach(field)]));
    };
    const countLeaves = (node: any): number => {
      if (node.type === 'array') return countLeaves(node.items);
      return node.properties ? Object.values(node.properties).reduce((sum: number, f) => sum + countLeaves(f), 0) : 1;
    };
    const you = await openWith(withOneOfEach(configJsonSchema()) as object);
    await you.goTo('Settings');

    await eventually(async () => {
      await you.frame.evaluate('document.querySelectorAll("details").forEach((fold) => (fold.open = true))');
      const controls = you.frame.locator('input:not([type=search]), select');
      expect(await controls.count()).toBe(countLeaves(configJsonSchema()));
    });
    await you.findsItAccessible();
  });

  test('the page carries on when Hearth starts, forgets an MQTT device, tests a broker, and says when Hearth stops', async () => {
    const broker = await Broker.start();
    afterThisTest(() => broker.stop());
    const you = await openWith({ wemo: { discovery: false }, mqtt: { url: broker.url } });
    await you.sees('Hearth is not running');

    afterThisTest(() => bridge.stop('SIGKILL'));
    await bridge.start({ keepConfig: true });
    await you.sees('No devices yet');
    const flow = await Flow.connect(broker.url);
    await eventually(async () => expect((await bridge.control.call('mqtt.status', {})).state).toBe('connected'));
    await flow.request('add', { name: 'Probe', service: 'SmokeSensor' });
    await flow.request('add', { name: 'Fan', service: 'Switch' });
    await flow.close();
    await you.sees('Also added over MQTT');
    await you.press('Fan: details');
    await you.press('Forget');
    await you.press('Forget');
    await you.sees('Fan is forgotten.');
    await you.role('button', 'Remove Fan').waitFor({ state: 'detached' });
    await you.role('button', 'Remove Probe').waitFor();

    await you.goTo('Rules');
    await you.sees('No rules yet');
    await you.goTo('Settings');
    await you.unfold('MQTT');
    await you.press('Test the connection');
    await you.frame
      .locator('.h-note[data-tone=ok]')
      .getByText(/connect/i)
      .waitFor();
    await broker.stop();
    await you.press('Test the connection');
    await you.frame.getByRole('alert').waitFor();

    await bridge.stop('SIGKILL');
    await you.sees('Hearth is not running');
  });
});

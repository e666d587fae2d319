import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { launchBrowser, newTab, openSettings, PHONE, type Tab } from '../../dev/harness/browser.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedDimmer, SimulatedInsight, SimulatedMotion } from '../../dev/simulators/wemo/switches.ts';
import { describeInBrowser, SET_UP_WITHIN_MS, type User, user } from './browsing.ts';

describeInBrowser('making rules on a dark phone, in a home with no location', () => {
  const stops: (() => unknown)[] = [];
  const [lamp, washer] = [new SimulatedDimmer({ name: 'Lamp' }), new SimulatedInsight({ name: 'Washer' })];
  const [hall, stairs] = [new SimulatedMotion({ name: 'Hall' }), new SimulatedMotion({ name: 'Stairs' })];
  let bridge: Bridge;
  let ui: HomebridgeUi;
  let tab: Tab;
  let you: User;

  beforeAll(async () => {
    const wemos = [lamp, washer, hall, stairs];
    stops.push(...wemos.map((wemo) => () => wemo.stop()));
    await Promise.all(wemos.map((wemo) => wemo.start()));
    const hosts = wemos.map(({ address }) => address);
    bridge = await Bridge.start({ config: { location: { timeZone: 'UTC' }, wemo: { hosts } } });
    stops.push(() => bridge.dispose());
    ui = await HomebridgeUi.start(bridge);
    stops.push(() => ui.stop());
    const browser = await launchBrowser();
    stops.push(() => browser.close());
    tab = await newTab(browser, { viewport: PHONE, colorScheme: 'dark', timezoneId: 'UTC' });
    await eventually(async () => {
      expect((await bridge.control.call('devices.list', {})).filter(({ available }) => available)).toHaveLength(4);
    });
  }, SET_UP_WITHIN_MS);
  beforeEach(async () => {
    you = user(await openSettings(tab.page, ui));
  });
  afterEach(async () => {
    expect(tab.errors.splice(0)).toEqual([]);
    for (const { id } of await rules()) await bridge.control.call('rules.remove', { rule: id });
  });
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
  });

  const rules = async () => (await bridge.control.call('rules.list', {})).rules.map(({ rule }) => rule);
  const save = async () => {
    await you.press('Save rule');
    await you.role('button', 'New rule').waitFor();
  };

  test('a motion light takes five clicks, with a choice of sensors and of lights', async () => {
    const clicks = [
      you.role('tab', 'Rules'),
      you.role('button', 'New rule'),
      you.role('checkbox', 'Stairs'),
      you.role('checkbox', 'Lamp'),
      you.role('button', 'Save rule'),
    ];
    for (const target of clicks.slice(0, 4)) await target.click();
    await you.sees('When Stairs senses motion, turn Lamp on');
    expect(await you.role('radio', 'Door left open').count()).toBe(0);
    await you.findsItAccessible();
    await clicks[4]!.click();
    await you.role('switch', 'Lamp on motion').waitFor();
    expect(await rules()).toMatchObject([{ type: 'motion-light', sources: [{ id: stairs.id }], seconds: 300 }]);
  });

  test('a sun rule asks for the city, and is planned without a restart', async () => {
    await you.goTo('Rules');
    await you.press('New rule');
    await you.role('radio', 'Holiday lights').check();
    await you.role('checkbox', 'Lamp').check();
    await you.field('Name').fill('Winter glow');
    await you.field('Search for your city').fill('helsinki');
    await you.press(/^Helsinki/);
    await you.sees('Sun times are now for Helsinki. Clock times are still for UTC');
    await you.role('list', 'Next firings').waitFor();
    await save();
    expect(await rules()).toMatchObject([{ name: 'Winter glow', start: 'sunset', dates: ['12-01..01-06'] }]);
  });

  test('a recipe goes on in the full editor, with a condition and a webhook', async () => {
    await you.goTo('Rules');
    await you.press('New rule');
    await you.role('radio', 'Washing finished').check();
    await you.sees('When Washer has run');
    await you.press('More options');
    await you.field('It runs above (W)').fill('1,500 W');
    await you.field('Do').selectOption('Call a web address');
    await you.field('Address').fill('https://example.org/secret');
    await you.unfold('Only if');
    await you.press('Add a condition');
    await you.field('If').selectOption('Lamp');
    await you.field('State').selectOption('Brightness');
    await you.field('Below (%)').fill('40%');
    await you.findsItAccessible();
    await save();
    expect(await rules()).toMatchObject([
      {
        name: 'Washer finished',
        watts: 1500,
        action: { type: 'webhook', url: 'https://example.org/secret' },
        onlyIf: [{ device: { id: lamp.id }, reading: 'brightness', below: 40 }],
      },
    ]);
  });

  test('an edit keeps every other key, shown or not', async () => {
    const rule = {
      type: 'schedule',
      name: 'Rare',
      targets: ['Lamp'],
      start: 'sunset-10m ±5m not before 16:00',
      end: '23:00 ±15m',
      action: { type: 'notify', times: 2, seconds: 3, brightness: 20 },
      endAction: { type: 'off', seconds: 60 },
      exceptDates: ['12-24'],
      onlyIf: [{ sun: 'down' }, { device: 'Gone', is: 'open' }],
    };
    const { rule: before } = await bridge.control.call('rules.save', { rule: rule as any });
    await you.goTo('Rules');
    await you.press(/^Edit/);
    await you.field('At: offset').fill('20');
    await you.field('At: not after').fill('9 pm');
    await you.field('How many times').fill('4');
    await you.findsItAccessible();
    await save();
    expect(await rules()).toEqual([
      {
        ...before,
        start: 'sunset-20m ±5m not before 16:00 not after 21:00',
        action: { ...rule.action, times: 4 },
        version: 2,
        changedAt: expect.any(String),
      },
    ]);
  });

  test('the background follows a change of theme', async () => {
    const background = () => you.frame.evaluate('getComputedStyle(document.body).backgroundColor');
    await tab.page.emulateMedia({ colorScheme: 'light' });
    await eventually(async () => expect(await background()).toBe('rgb(255, 255, 255)'));
    await tab.page.emulateMedia({ colorScheme: 'dark' });
    await eventually(async () => expect(await background()).toBe('rgb(36, 36, 36)'));
  });

  test('a card switches its device on for a while', async () => {
    await you.press('On for a while: Washer');
    await you.field('On for').fill('1 s');
    await you.press('Start');
    await you.sees('On until');
    await eventually(async () => {
      const changes = (await bridge.control.call('activity.list', {})).filter(({ name }) => name === 'Washer');
      expect(changes.flatMap(({ changes }) => changes?.on ?? []).slice(0, 2)).toEqual([false, true]);
    });
  });

  test('the command line hides and shows a device, and warns of a name that is taken', async () => {
    const hidden = async (verb: string) => JSON.parse((await bridge.hearth('--json', verb, 'hall')).stdout).preferences;
    expect([await hidden('hide'), await hidden('show')]).toEqual([{ hide: true }, { hide: false }]);
    const { code, stderr } = await bridge.hearth('rename', 'Hall', 'stairs');
    expect([code, stderr]).toEqual([0, expect.stringContaining('Several devices are called "stairs"')]);
    await bridge.control.call('devices.configure', { device: hall.id, preferences: { name: null } });
  });
});

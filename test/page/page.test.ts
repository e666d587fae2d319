import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import type { Locator } from 'playwright-core';
import { DESKTOP, newTab, openSettings, PHONE, type Tab } from '../../dev/harness/browser.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { provisionWithGodoxTl } from '../../dev/simulators/godox/godox-tl.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';
import { describeInBrowser, expectSwitch, SET_UP_WITHIN_MS, type User, user } from './browsing.ts';
import { MARKUP, startHome } from './home.ts';

describeInBrowser('the settings page in the Homebridge UI', () => {
  const stops: (() => unknown)[] = [];
  let home: Awaited<ReturnType<typeof startHome>>;
  let tab: Tab;
  let you: User;
  const requested: string[] = [];

  beforeAll(async () => {
    home = await startHome(stops);
    tab = await newTab(home.browser, { timezoneId: 'UTC' });
    tab.page.on('request', (request) => request.frame().parentFrame() && requested.push(request.url()));
  }, SET_UP_WITHIN_MS);
  beforeEach(async () => {
    you = user(await openSettings(tab.page, home.ui));
  });
  afterEach(async () => {
    expect(tab.errors.splice(0)).toEqual([]);
    expect(requested.filter((url) => !url.startsWith(home.ui.url))).toEqual([]);
    for (const { id } of await rules()) await home.control.call('rules.remove', { rule: id });
  });
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
  });

  const rules = async () => (await home.control.call('rules.list', {})).rules.map(({ rule }) => rule);
  const device = async (name: string) =>
    (await home.control.call('devices.list', {})).find((each) => each.name === name);
  const downloadOf = async (button: string) => {
    const [download] = await Promise.all([tab.page.waitForEvent('download'), you.press(button)]);
    return readFileSync(await download.path(), 'utf8');
  };

  describe('Devices', () => {
    test('cards switch devices and follow outside changes, and Activity says why', async () => {
      await you.role('switch', 'Lamp').click();
      await eventually(() => expect(home.lamp.on).toBe(true));
      await you.field('Brightness of Dimmer').fill('40');
      await eventually(() => expect(home.dimmer).toMatchObject({ on: true, brightness: 40 }));
      await you.press('Colour and effects of Desk');
      await you.role('radio', 'Colour').check();
      await you.field('Hue').fill('120');
      await you.field('Saturation').fill('100');
      await eventually(() => expect(home.desk.state.rgb.map(Boolean)).toEqual([false, true, false]));

      await home.lamp.press();
      await expectSwitch(you.role('switch', 'Lamp'), false);
      await home.washer.press();
      await home.washer.draw(480, 60);
      await you.sees(/480\sW · 0.48\skWh today/);
      await you.findsItAccessible();

      await you.goTo('Activity');
      await you.sees(/Lamp on\s*by the settings page/);
      await home.lamp.press();
      await you.sees(/Lamp on\s*by the device/);
      await you.findsItAccessible();
    });

    test('cards work a door and an appliance, and a write that fails says so and goes back', async () => {
      await you.press('Open Garage');
      await you.role('button', 'Close Garage').waitFor();
      await eventually(() => expect(home.garage.pulses).toBe(1));
      await you.press('Controls of Heater');
      await you.field('Target of Heater').fill('25');
      await eventually(() => expect(home.heater.attributes.SetTemperature).toBe(77));

      home.oddlyNamed.faults.bareErrors = true;
      afterThisTest(() => (home.oddlyNamed.faults = {}));
      await you.role('switch', MARKUP).click();
      await you.role('article', MARKUP).getByRole('alert').waitFor();
      await expectSwitch(you.role('switch', MARKUP), false);
      expect(await you.frame.locator('img').count()).toBe(0);
    });

    test("details have a Wemo's tools, none for a Link's bulb, and lead back to the card in view", async () => {
      await you.press('Washer: details');
      await you.unfold('Wemo tools');
      await you.field('Idle below (W)').fill('3,5');
      await you.press('Apply');
      await eventually(() => expect(home.washer.standbyMilliwatts).toBe(3500));
      await you.press('Back');

      await you.press('Porch: details');
      await you.unfold('Wemo tools');
      await you.press('Show its HomeKit code');
      await you.sees('012-34-567');
      await you.press('Back');

      await you.press('Bulb: details');
      await you.sees('Hall Link');
      expect(await you.frame.getByText('Wemo tools').count()).toBe(0);
      await you.press('Back');

      await tab.page.setViewportSize({ width: PHONE.width, height: 400 });
      afterThisTest(() => tab.page.setViewportSize(DESKTOP));
      const isInView = (target: Locator) =>
        eventually(async () => {
          const { y } = (await target.boundingBox())!;
          expect(y >= 0 && y < 400).toBe(true);
          expect(await target.evaluate((element) => element.matches(':focus'))).toBe(true);
        });
      await you.press('Washer: details');
      await isInView(you.role('heading', 'Washer'));
      await you.press('Back');
      await isInView(you.role('button', 'Washer: details'));
    });

    test('what is typed survives a form that has only just appeared, a late load and a save', async () => {
      const { id } = (await device('Washer'))!;
      const rename = (name: string | null) =>
        home.control.call('devices.configure', { device: id, preferences: { name } });
      afterThisTest(() => rename(null));
      await you.press('Washer: details');
      // Types before the browser has painted the field, as a busy machine lets a person do.
      await you.frame.evaluate(`new MutationObserver((_changes, observer) => {
        const label = [...document.querySelectorAll('label')].find((each) => each.textContent === 'Name on the device');
        if (!label) return;
        observer.disconnect();
        label.control.value = 'Urn';
        label.control.dispatchEvent(new Event('input', { bubbles: true }));
      }).observe(document.body, { childList: true, subtree: true })`);
      await you.unfold('Wemo tools');
      await you.field('Idle below (W)').fill('7');

      await you.field('Name').fill('Dryer');
      await rename('Laundry');
      await you.role('heading', 'Laundry').first().waitFor();
      await you.frame.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
      const typed = ['Name', 'Name on the device', 'Idle below (W)'].map((label) => you.field(label).inputValue());
      expect(await Promise.all(typed)).toEqual(['Dryer', 'Urn', '7']);

      await you.field('Name').evaluate((input: any) => {
        input.form.requestSubmit();
        input.value = 'Dryer 2';
        input.dispatchEvent(new Event('input', { bubbles: true }));
      });
      await you.sees('Renamed.');
      expect([(await device('Dryer'))?.id, await you.field('Name').inputValue()]).toEqual([id, 'Dryer 2']);
    });

    test('a Wemo is added by address, found by search, renamed, hidden, reset and forgotten', async () => {
      const { spare } = home.waiting;
      await you.press('Add a device');
      await you.unfold('Add by address');
      await you.field('Address').fill(spare.address);
      await you.press('Add');
      await you.sees('Added to Hearth and to Home: Spare.');
      await you.frame.getByRole('searchbox').fill('SPA');
      await eventually(async () => expect(await you.frame.getByRole('article').count()).toBe(1));

      await you.press('Spare: details');
      await you.sees(spare.serial);
      await you.field('Name').fill('Kettle');
      await you.press('Rename');
      await you.field('Show as').selectOption('Light');
      await eventually(async () => expect((await device('Kettle'))?.preferences.showAs).toBe('light'));
      await you.field('Hide from Home').click();
      await eventually(async () => expect((await device('Kettle'))?.preferences.hide).toBe(true));

      await you.unfold('Wemo tools');
      await you.field('Name on the device').fill('Urn');
      await you.role('button', 'Rename').last().click();
      await eventually(() => expect(spare.name).toBe('Urn'));
      await you.press('Reset');
      await you.press('Reset');
      await you.sees('clearing its name');
      await eventually(async () => expect(await you.field('Name on the device').inputValue()).toBe('Wemo'));
      await you.field('What to reset').selectOption('Wi-Fi');
      await you.press('Reset');
      await you.press('Reset');
      await you.sees('joins it to Wi-Fi again');
      await you.role('switch', 'Kettle').click();
      await you.sees('These need the device to respond.');
      await you.sees('joins it to Wi-Fi again');

      await you.press('Forget');
      await you.findsItAccessible();
      await you.press('Forget');
      await you.sees('Kettle is forgotten.');
      expect(await device('Kettle')).toBeUndefined();
    });
  });

  describe('Add a device', () => {
    const choose = async ({ address }: { address: string }) => {
      await you.press('Add a device');
      await you.press(new RegExp(`^Add: .*${address}`));
    };

    test('a Godox light is provisioned, with a way on after a failure', async () => {
      const { light } = home.waiting;
      light.faults.refusesProvisioning = true;
      await choose(light);
      await you.field('Name').fill('Key light');
      await you.press('Set up the light');
      await you.frame.getByRole('alert').waitFor();
      await you.sees(/step \d of 7/);
      await you.findsItAccessible();

      light.faults.refusesProvisioning = false;
      await you.press(/^(Try again|Finish the set-up)$/);
      await you.sees('Added to Hearth and to Home: Key light.');
      await you.field('Brightness of Key light').fill('30');
      await eventually(() => expect(light.lamp).toMatchObject({ on: true, brightness: 30 }));

      await you.press('Key light: details');
      await you.unfold('Godox light');
      await you.field('Warmest white (K)').fill('3300');
      await you.press('Apply');
      await you.sees('Applied.');
      expect((await device('Key light'))?.capabilities.whiteTemperature?.minKelvin).toBe(3300);
      await you.press('Set up again');
      await you.sees('The light is set up.');
    });

    test('a strip and a speaker are tested, then adopted', async () => {
      await choose(home.waiting.strip);
      await you.press('Test the strip');
      await you.sees('It answers as');
      await you.field('Name').fill('Shelf');
      await you.field('The test showed').selectOption('Green, red, blue');
      await you.press('Add the strip');
      await you.role('article', 'Shelf').waitFor();
      await you.press('Shelf: details');
      await you.unfold('Strip');
      await you.field('Gamma').fill('2,2');
      await you.press('Apply');
      await you.sees('Applied.');
      const { settings } = await home.control.call('strips.settings', { device: 'Shelf' });
      expect(settings).toMatchObject({ order: 'GRB', gamma: 2.2 });
      await you.press('Back');

      await choose(home.waiting.speaker);
      await you.press('Test the speaker');
      await you.sees(/answers; its battery is at \d+%/);
      await you.field('Name').fill('Boom');
      await you.press('Add the speaker');
      await you.role('article', 'Boom').getByText('Battery').waitFor();
    });

    test('a new Wemo is put on Wi-Fi, and godox-tl lights are imported', async () => {
      await you.press('Add a device');
      await you.unfold('Put a Wemo on Wi-Fi');
      await you.field('Its address (optional)').fill(home.waiting.boxed.address);
      await you.press('Find the Wemo');
      await you.field('Its password').fill('correct horse');
      await you.press('Join the network');
      await you.frame.locator('.h-note[data-tone=ok]').getByText('Home').waitFor();

      await you.unfold('Import from godox-tl');
      await you.field('Folder').fill(home.bridge.storage);
      await you.press('Import');
      await you.frame.getByRole('alert').getByText('registry.json').waitFor();
      const folder = scratchFolder();
      provisionWithGodoxTl(folder, { tube: await home.studio.add({ address: 'A4:C1:38:00:00:02' }) });
      await you.field('Folder').fill(folder);
      await you.press('Import');
      await you.sees('Imported 1 light from');
      await you.findsItAccessible();
    });
  });

  describe('Rules', () => {
    test('a porch light takes five clicks, and appears in the week', async () => {
      const clicks = [
        you.role('tab', 'Rules'),
        you.role('button', 'New rule'),
        you.role('radio', 'Porch light'),
        you.role('checkbox', 'Porch'),
        you.role('button', 'Save rule'),
      ];
      for (const target of clicks.slice(0, 4)) await target.click();
      await you.sees('have Porch on from sunset until');
      expect(await you.role('radio', 'Water leak').count()).toBe(0);
      expect(await you.role('list', 'Next firings').getByRole('listitem').count()).toBe(5);
      await you.findsItAccessible();
      await clicks[4]!.click();

      await you.role('switch', 'Porch in the evening').waitFor();
      expect(await rules()).toMatchObject([{ start: 'sunset', targets: [{ id: home.porch.id }] }]);
      await you.goTo('Week');
      await eventually(async () => expect(await you.frame.locator('.h-week-track [data-part=night]').count()).toBe(14));
      expect(await you.frame.locator('.h-week-track [data-part=event]').count()).toBe(14);
      await you.sees('Scheduler running');
      await you.findsItAccessible();
    });

    test('a rule is skipped, paused and resumed, and the week shows it among all devices', async () => {
      const text = JSON.stringify(
        ['Porch', 'Lamp'].map((name) => ({ name: `${name} rule`, type: 'schedule', targets: [name], start: '3:00' })),
      );
      await home.control.call('rules.import', { text });
      await you.role('tab', 'Rules').click();
      await you.press('Skip or pause Porch rule');
      await you.findsItAccessible();
      await you.press('Skip next');
      await you.sees(/^Skips /);
      await you.press('Skip or pause Lamp rule');
      await you.field('Pause until').fill('soon');
      await you.press('Pause');
      await you.sees(/does not say when/);
      await you.field('Pause until').fill('3 days');
      await you.press('Pause');
      await you.sees(/^Paused until /);
      await you.goTo('Week');
      await eventually(async () =>
        expect(await you.frame.locator('.h-week-track [data-part=left-out]').count()).toBe(4),
      );
      expect(await you.frame.locator('.h-week-track').count()).toBe(14);
      await you.findsItAccessible();
      await you.goTo('Rules');
      await you.press('Resume Lamp rule');
      await you.role('button', 'Resume Lamp rule').waitFor({ state: 'detached' });
    });

    test('a rule is made with the keyboard alone, and fires', async () => {
      const { keyboard } = tab.page;
      const tabTo = (target: Locator) =>
        eventually(async () => {
          await target.waitFor();
          if (await target.evaluate((element) => element.matches(':focus'))) return;
          await keyboard.press('Tab');
          throw new Error('It is not reached yet.');
        });
      await home.control.call('devices.set', { device: 'Porch', state: { on: true } });
      await you.role('tab', 'Devices').focus();
      await keyboard.press('ArrowRight');
      await tabTo(you.role('button', 'New rule'));
      await keyboard.press('Enter');
      await tabTo(you.role('button', 'Something else'));
      await keyboard.press('Enter');
      await tabTo(you.role('checkbox', 'Porch'));
      await keyboard.press('Space');
      await tabTo(you.role('radio', 'Schedule'));
      await keyboard.press('ArrowRight');
      await keyboard.press('ArrowRight');
      await tabTo(you.field('For'));
      await keyboard.type('1 s');
      await you.sees('Turn Porch off after 1 s on.');
      await keyboard.press('Enter');

      await you.sees(/Last ran: Today/);
      await eventually(() => expect(home.porch.on).toBe(false));
    });

    test('every type of rule is read back and saved, and a cycle is warned of', async () => {
      await you.goTo('Rules');
      const create = async (type: string, target: string, sentence: string | RegExp, fill = async () => {}) => {
        await you.press('New rule');
        await you.press('Something else');
        await you.role('checkbox', target).check();
        await you.role('radio', type).check();
        await fill();
        await you.sees(sentence);
      };
      const follow = (source: string) => async () => {
        await you.field('When').selectOption(source);
        await you.field('Do').selectOption('Toggle');
      };
      await create('Window', 'Washer', 'on from 20:30 until 30 min before sunrise', async () => {
        await you.field('From: time').fill('8.30 pm');
        await you.role('radio', 'Sunrise').last().check();
        await you.field('Until: offset').fill('30');
      });
      await you.press('Save rule');
      await create('Away', 'Dimmer', 'at random');
      await you.press('Save rule');
      await create('Always on', 'Washer', 'Keep Washer on at all times.');
      await you.frame.getByRole('status').and(you.frame.locator('[data-tone=warning]')).waitFor();
      await you.press('Save rule');
      await create('Trigger', 'Lamp', 'When Porch turns on, toggle Lamp.', follow('Porch'));
      await you.press('Save rule');
      await create('Trigger', 'Porch', /loop|cycle|each other/, follow('Lamp'));
      await you.findsItAccessible();
      await you.press('Cancel');
      expect((await rules()).map(({ type }) => type).sort()).toEqual(['always-on', 'away', 'trigger', 'window']);
    });

    test('a Dibby file larger than one message is imported; its rule is run, copied, deleted and brought back', async () => {
      const rule = {
        name: MARKUP,
        type: 'Schedule',
        enabled: true,
        days: [5],
        startTime: 79_200,
        endTime: 21_600,
        startAction: 1,
        endAction: 0,
        targetDevices: [{ udn: home.lamp.udn, name: 'Lamp' }],
      };
      const text = JSON.stringify([rule, { ...rule, name: 'Odd one', type: 'Moonrise' }]).padEnd(1_500_000);
      await home.control.call('devices.set', { device: 'Lamp', state: { on: false } });
      await you.goTo('Rules');
      await you.press('Import…');
      await you.field('File of rules').setInputFiles({ name: 'rules.json', mimeType: '', buffer: Buffer.from(text) });
      await you.sees('1 left out, 1 imported');
      await you.findsItAccessible();
      await you.press('See the rules');
      await you.sees('On Friday at 22:00, turn Lamp on; at 06:00 the next day, turn it off.');
      expect(await you.frame.locator('img').count()).toBe(0);

      await you.press(`Run ${MARKUP} now`);
      await you.sees('It has run.');
      expect(home.lamp.on).toBe(true);
      await you.role('switch', MARKUP).click();
      await expectSwitch(you.role('switch', MARKUP), false);
      await you.press(`Duplicate ${MARKUP}`);
      await you.sees('The copy is called');
      const before = (await rules()).map(({ id }) => id).sort();
      await you.press(`Delete ${MARKUP}`);
      await you.sees('is deleted.');
      expect(await rules()).toHaveLength(1);
      await you.press('Undo');
      await you.role('switch', MARKUP).waitFor();
      expect((await rules()).map(({ id }) => id).sort()).toEqual(before);
      expect(JSON.parse(await downloadOf('Export')).rules).toHaveLength(2);
    });

    test('a stored rule is edited, and keeps what the editor has no field for', async () => {
      const action = { type: 'notify', color: 'orange', times: 2, seconds: 3 };
      const stored = { name: 'Ping', type: 'schedule', start: 'sunrise+15m', targets: [{ id: 'wemo-GONE' }], action };
      await home.control.call('rules.import', { text: JSON.stringify({ rules: [stored] }) });
      await you.goTo('Rules');
      await you.press('Choose the device');
      await you.field('Which device is it?').selectOption('Desk');
      await you.press('Use in every rule');
      await you.sees('pulse Desk orange');

      await you.press('Edit Ping');
      expect(await you.field('At: offset').inputValue()).toBe('15 min');
      await you.field('At: before or after').selectOption('before');
      await you.role('checkbox', 'Sun').uncheck();
      await you.press('Save rule');
      await you.role('switch', 'Ping').waitFor();
      const days = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat'];
      expect(await rules()).toMatchObject([{ start: 'sunrise-15m', days, action }]);
    });

    test('a scene is captured and run', async () => {
      await home.control.call('devices.set', { device: 'Dimmer', state: { brightness: 15 } });
      await you.goTo('Rules');
      await you.goTo('Scenes');
      await you.press('Capture a scene');
      await you.field('Name').fill('Film');
      await you.press('Capture');
      await you.sees('Choose at least one device.');
      await you.role('checkbox', 'Dimmer').check();
      await you.frame.getByRole('alert').waitFor({ state: 'detached' });
      await you.press('Capture');
      await you.role('button', 'Run Film').waitFor();

      await home.control.call('devices.set', { device: 'Dimmer', state: { brightness: 90 } });
      await you.press('Run Film');
      await eventually(() => expect(home.dimmer.brightness).toBe(15));
      await you.press('Delete Film');
      await you.press('Undo');
      await you.role('button', 'Run Film').waitFor();
    });

    test("a Wemo's own rules are copied, switched off, added to, deleted and brought back", async () => {
      const onDevice = async () => (await home.control.call('wemoTools.rules', { device: 'Porch' })).rules;
      await you.press('Porch: details');
      await you.unfold('Rules on the device');
      await you.press('Copy From the app to Hearth');
      await you.sees('Copied to Hearth.');
      expect(await rules()).toMatchObject([{ name: 'From the app' }]);
      await you.role('switch', 'From the app').click();
      await you.sees('switched off');
      await you.press('Add a rule to the device');
      await you.field('Name').last().fill('Morning');
      await you.role('radio', 'Timer').check();
      await you.field('Turn off after (minutes)').fill('0,5');
      await you.press('Add to the device');
      await you.sees('Minutes must be a whole number.');
      await you.role('radio', 'Schedule').check();
      await you.field('At').fill('6:30 am');
      await you.press('Add to the device');
      await you.role('switch', 'Morning').waitFor();
      await you.findsItAccessible();
      await you.press('Delete From the app');
      await you.role('switch', 'From the app').waitFor({ state: 'detached' });
      expect(await onDevice()).toMatchObject([{ name: 'Morning', summary: expect.stringContaining('06:30') }]);
      await you.press('Undo the last edit');
      await you.press('Undo the last edit');
      await you.role('switch', 'From the app').waitFor();
      expect(await onDevice()).toHaveLength(2);
    });
  });

  test('an effect is previewed, tried on a light and saved as a preset', async () => {
    await you.goTo('Effects');
    await you.role('button', /^Rainbow/).waitFor();
    await you.findsItAccessible();
    await you.press(/^Rainbow/);
    await you.press('Play preview');
    const seen = new Set<string | null>();
    await eventually(async () => {
      seen.add(await you.frame.locator('.h-showcase .h-lamp').getAttribute('style'));
      expect(seen.size).toBeGreaterThan(3);
    });

    await you.frame.getByLabel(/^Speed/).fill('0,5');
    await you.role('checkbox', 'Desk').check();
    await you.press('Try on the lights');
    await eventually(async () => expect((await device('Desk'))?.state.effect).toBe('rainbow'));
    await you.press('Stop');
    await you.findsItAccessible();
    await you.field('Name of the preset').fill('Party');
    await you.press('Save as a preset');
    await you.sees('“Party” is saved');
    expect(await home.control.call('effects.presets', {})).toMatchObject([{ effect: { params: { speed: 0.5 } } }]);
    const controller = await home.bridge.controller();
    await eventually(async () => expect(JSON.stringify(await controller.accessory('Desk'))).toContain('Party'));
  });

  test("a light's present look is kept as a preset, edited, and copied from another light", async () => {
    const { control } = home;
    const preset = async (name: string) =>
      (await control.call('effects.presets', {})).find((each) => each.name === name);
    await control.call('devices.set', { device: 'Desk', state: { kelvin: 3000 } });
    await control.call('devices.set', { device: 'Desk', state: { hue: 120, saturation: 100, brightness: 40 } });
    await you.goTo('Effects');
    await you.goTo('Devices');
    await you.press('Desk: details');
    await you.unfold('Keep this look');
    await you.field('Name of the preset').fill('Lawn');
    await you.press('Save as a preset');
    await you.sees('“Lawn” is saved');
    expect((await preset('Lawn'))?.look).toEqual({ hue: 120, saturation: 100, brightness: 40 });

    await you.goTo('Effects');
    await you.press('Edit Lawn');
    await you.role('radio', 'White').check();
    await you.findsItAccessible();
    await you.press('Save as a preset');
    await you.sees(/White, 3000\sK · 40% · Desk/);

    await control.call('devices.set', { device: 'Dimmer', state: { brightness: 25 } });
    await you.press('Save a look');
    await you.field('Name').fill('Low');
    await you.field('Copy the present look of').selectOption('Dimmer');
    await you.press('Save as a preset');
    await you.sees('“Low” is saved');
    expect(await preset('Low')).toMatchObject({ look: { brightness: 25 }, shownOn: [home.dimmer.id] });
  });

  test("Health shows the doctor's findings, and the diagnostics hold no secret", async () => {
    await you.goTo('Activity');
    await you.goTo('Health');
    await you.sees('is writable');
    await you.findsItAccessible();
    const report = await downloadOf('Download diagnostics');
    const { token } = (await home.control.call('remote.status', {})) as { token: string };
    expect(JSON.parse(report).devices).toContainEqual(expect.objectContaining({ name: 'Lamp' }));
    for (const secret of ['hunter2', token, '031-45-154']) expect(report).not.toContain(secret);
  });

  test('the web remote opens from its link, controls the home, and is shut by revoking', async () => {
    const { control, lamp } = home;
    await control.call('devices.set', { device: 'Lamp', state: { on: false } });
    await control.call('rules.captureScene', { name: 'Dark', devices: ['Lamp'] });
    const rule = { name: 'Keep', type: 'always-on', enabled: false, targets: [{ id: home.washer.id }] } as const;
    await control.call('rules.save', { rule: { ...rule, targets: [...rule.targets] } });
    await you.goTo('Settings');
    await you.unfold('Web remote');
    await you.role('img', /QR code/).waitFor();
    const link = (await you.frame.getByRole('link').getAttribute('href'))!;

    const { page, errors } = await newTab(home.browser, { viewport: PHONE, colorScheme: 'dark' });
    afterThisTest(() => page.close());
    expect((await page.goto(new URL(link).origin))?.status()).toBe(401);
    await page.goto(link);
    const phone = user(page.mainFrame());
    await phone.role('switch', 'Lamp').click();
    await eventually(() => expect(lamp.on).toBe(true));
    await phone.findsItAccessible();
    await phone.goTo('Scenes');
    await phone.press('Run Dark');
    await eventually(() => expect(lamp.on).toBe(false));
    await phone.goTo('Rules');
    await phone.role('switch', 'Keep').click();
    await expectSwitch(phone.role('switch', 'Keep'), true);
    expect(await rules()).toMatchObject([{ enabled: true }]);

    await you.press('Revoke the link');
    await you.press('Revoke the link');
    await phone.sees('This link is not valid');
    expect((await page.goto(link))?.status()).toBe(401);
    expect(errors).toEqual([]);
  });
});

import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { commandsFor } from '../../src/drivers/wemo/families/link-lamp.ts';
import { commandXml, parseStatusList } from '../../src/drivers/wemo/families/link-messages.ts';
import { openEnvelope } from '../../src/transports/upnp/soap.ts';
import { fieldsOf, parseXml, type XmlElement } from '../../src/transports/upnp/xml.ts';
import { describeWithRecordings, readRecording, RECORDINGS } from '../support/recordings.ts';
import { plugIn, wemoHome } from './support.ts';

const actionOf = (exchange: any): string | undefined => exchange.soapAction?.split('#')[1];
const isCommand = (action?: string) => action?.startsWith('Set') === true;

/** Arguments, with those that are XML themselves read as such, so that spelling and spacing do not count. */
function meaningOf(body: string) {
  const tree = ({ name, attributes, text, children }: XmlElement): unknown => [
    name,
    { ...attributes },
    text,
    children.map(tree),
  ];
  const call = openEnvelope(body)!;
  const args = Object.entries(fieldsOf(call)).map(([name, text]) => [
    name,
    text!.includes('<') ? tree(parseXml(text!)) : text,
  ]);
  return [call.name, Object.fromEntries(args)];
}

/** A device that answers with a recording's own bytes: from the current scenario, else from any. */
async function replay(file: string, scenario = 'describe') {
  const { exchanges } = readRecording(`wemo/${file}.json`);
  const device = await plugIn(new SimulatedWemo({ type: 'recorded', prefix: 'Recorded-1_0' }));
  const stage = { scenario };
  device.faults.intercept = ({ method, path, action }) => {
    const matches = exchanges.filter(
      (each: any) => each.method === method && each.path === path && actionOf(each) === action,
    );
    const inScenario = matches.filter((each: any) => each.scenario === stage.scenario);
    const exchange = inScenario.at(-1) ?? matches.find((each: any) => each.status === 200);
    if (!exchange) return { status: 404 };
    const headers = Object.entries<string>(exchange.responseHeaders).filter(([name]) => /^(sid|timeout)$/i.test(name));
    return { status: exchange.status, headers: Object.fromEntries(headers), body: exchange.responseBody ?? '' };
  };
  const home = await wemoHome([device]);

  /** Sends a command, and checks that it means what the recorded requests of that scenario mean. */
  async function command(name: string, state: DesiredState, target = home.registry.list()[0].id, from = 0) {
    stage.scenario = name;
    device.requests.length = 0;
    await home.set(target, state);
    const recorded = exchanges.filter((each: any) => each.scenario === name && isCommand(actionOf(each))).slice(from);
    const sent = device.requests.filter(({ action }) => isCommand(action));
    expect(recorded).not.toEqual([]);
    expect(sent.map(({ path, headers, body }) => [path, headers.soapaction, meaningOf(body)])).toEqual(
      recorded.map((each: any) => [each.path, `"${each.soapAction}"`, meaningOf(each.requestBody)]),
    );
    return home.device(target).state;
  }

  return { home, device, stage, exchanges, command, first: () => home.registry.list()[0] };
}

const KINDS = {
  crockpot: 'cooker',
  'dimmer-v1': 'light',
  'dimmer-v2': 'light',
  humidifier: 'humidifier',
  'insight-v1': 'outlet',
  'insight-v2': 'outlet',
  'lightswitch-v1-old-firmware': 'switch',
  'lightswitch-v1': 'switch',
  'lightswitch-v2': 'switch',
  'link-bridge-one-bulb': 'light',
  'link-bridge': 'light',
  maker: 'relay',
  'plug-wsp080': 'outlet',
};

describeWithRecordings('recordings of real devices', () => {
  test('are all covered here', () => {
    const files = readdirSync(path.join(RECORDINGS, 'wemo')).filter((file) => file.endsWith('.json'));
    expect(files.sort()).toEqual(
      Object.keys(KINDS)
        .map((name) => `${name}.json`)
        .sort(),
    );
  });

  test.each(Object.entries(KINDS))('%s is recognised as %s and read', async (file, kind) => {
    const { home } = await replay(file);
    const device = home.registry.list().find(({ available }) => available);
    expect([device?.kind, typeof device?.state.on]).toEqual([kind, 'boolean']);
    expect(JSON.stringify([home.log.lines, device?.descriptor])).not.toContain('012-34-567');
  });

  test.each([
    'plug-wsp080',
    'lightswitch-v1',
    'lightswitch-v1-old-firmware',
    'lightswitch-v2',
    'dimmer-v1',
    'dimmer-v2',
    'insight-v1',
    'maker',
  ])('%s switches on and off', async (file) => {
    const { command } = await replay(file);
    expect((await command('turn_on', { on: true })).on).toBe(true);
    expect((await command('turn_off', { on: false })).on).toBe(false);
  });

  test.each(['dimmer-v1', 'dimmer-v2'])('%s dims', async (file) => {
    const { command } = await replay(file);
    expect(await command('set_brightness[45-1-45]', { brightness: 45 })).toEqual({ on: true, brightness: 45 });
    expect(await command('set_brightness[100-1-100]', { brightness: 100 })).toEqual({ on: true, brightness: 100 });
    expect(await command('set_brightness[0-0-100]', { brightness: 0 })).toEqual({ on: false, brightness: 100 });
    const { brightness } = await command('brightness_on_startup', { on: true });
    expect(brightness).toBe(file === 'dimmer-v1' ? 18 : 45);
  });

  test('an Insight gives its readings, and 0 W just after switching off', async () => {
    const { first, command } = await replay('insight-v1');
    expect(first().state).toEqual({
      on: true,
      inUse: false,
      watts: 1.19,
      kwhToday: 0.0194,
      kwhTotal: 0.0194,
      onSecondsToday: 300,
    });
    expect((await command('turn_off', { on: false })).watts).toBe(0);
  });

  test.each([
    ['dimmer-v2', 'is_subscribed', 'unproven'],
    ['insight-v1', 'subscribe', 'unproven'],
    ['insight-v2', 'register_unregister', 'unproven'],
    ['insight-v2', 'maintain_bad_status_code[basicevent]', 'refused'],
    ['insight-v2', 'maintain_bad_status_code[insight]', 'refused'],
  ])('%s, %s: the subscription is %s', async (file, scenario, status) => {
    const { home, first } = await replay(file, scenario);
    expect([home.fleet.units[0].events.status, first().available]).toEqual([status, true]);
  });

  test('a Maker has its sensor', async () => {
    expect((await replay('maker')).first().state).toEqual({ on: false, contactOpen: true });
  });

  test('a Crockpot cooks on high and stops', async () => {
    const { command } = await replay('crockpot');
    expect(await command('on', { mode: 'high' })).toEqual({ on: true, mode: 'high', cookMinutes: 0 });
    expect((await command('off', { on: false })).on).toBe(false);
  });

  test('a humidifier takes every recorded command', async () => {
    const { command, first } = await replay('humidifier');
    expect(first().state).toMatchObject({ on: true, mode: 'low', targetHumidity: 45, humidity: 42, filterLife: 60 });
    expect((await command('off', { on: false })).on).toBe(false);
    expect((await command('on', { mode: 'minimum' })).on).toBe(true);
    expect((await command('desired_humidity', { targetHumidity: 55 }, undefined, 1)).targetHumidity).toBe(55);
    expect((await command('set_fan_mode_and_humidity', { mode: 'medium', targetHumidity: 45 })).mode).toBe('medium');
    expect((await command('reset_filter_life', { filterLife: 100 })).filterLife).toBe(100);
  });

  test('a Link lists its bulbs, its group and what it cannot reach', async () => {
    const { home } = await replay('link-bridge');
    expect(
      home.registry.list().map(({ name, available, state }) => [name, available, state.on, state.brightness]),
    ).toEqual([
      ['Dimmable Light', false, undefined, undefined],
      ['RGBW Light', true, false, 47],
      ['Test Bulb 1', true, true, 1],
      ['Test Bulb 2', true, true, 8],
      ['Testing Group', true, true, 1],
    ]);
  });

  test('a Link switches bulbs and groups', async () => {
    const { command } = await replay('link-bridge');
    expect(await command('light_turn_on', { brightness: 47 }, 'RGBW Light')).toMatchObject({
      on: true,
      brightness: 47,
    });
    expect((await command('light_turn_off', { on: false }, 'RGBW Light')).on).toBe(false);
    expect((await command('group_turn_off', { on: false }, 'Testing Group')).on).toBe(false);
    expect((await command('group_turn_on', { on: true }, 'Testing Group')).on).toBe(true);
  });

  test("a Link's colour fade and status reply are in the form that we write and read", async () => {
    const { exchanges } = readRecording('wemo/link-bridge.json');
    const fieldsIn = (scenario: string, body: string) =>
      fieldsOf(openEnvelope(exchanges.find((each: any) => each.scenario === scenario)[body])!);
    expect(parseStatusList(fieldsIn('bridge_getdevicestatus', 'responseBody').DeviceStatusList)).toEqual([
      ['F0D1B80000000002', { reachable: 1, power: 0, level: 120, x: 45_940, y: 19_594, mired: 200 }],
    ]);

    // The recorded red lies outside sRGB, so ours has other coordinates.
    const lamp = { id: 'F0D1B80000000002', name: '', capabilities: ['10300'], info: {} };
    const plan = { tenths: 50, current: { power: 1 }, lastBrightness: 100, unixTime: 0 };
    const [red] = commandsFor(lamp, { on: true, hue: 0, saturation: 100 }, plan);
    const withoutXy = (xml = '') => parseXml(xml.replace(/\d{5}:\d{5}:/, 'x:y:'));
    expect(withoutXy(commandXml(lamp, red))).toEqual(
      withoutXy(fieldsIn('light_color_fade', 'requestBody').DeviceStatusList),
    );
  });
});

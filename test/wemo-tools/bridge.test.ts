import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Bridge, PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedLightSwitch,
  SimulatedPlug,
} from '../../dev/simulators/wemo/switches.ts';
import { AccessPoint } from '../../dev/simulators/wemo/tools/access-point.ts';
import { addAdministration } from '../../dev/simulators/wemo/tools/administration.ts';
import { appArchive } from '../../dev/simulators/wemo/tools/app-database.ts';
import { holdSwitch, longPressTargets } from '../../dev/simulators/wemo/tools/long-press.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';
import { plugIn } from './support.ts';

const CODE = '012-34-567';
const porch = new SimulatedPlug({ name: 'Porch' });
const washer = new SimulatedInsight({ name: 'Washer' });
const hall = new SimulatedLightSwitch({ name: 'Hall' });
const dimmer = new SimulatedDimmer({ name: 'Den', rtos: true });
const wemos = [porch, washer, hall, dimmer];

const HOME_RULES = appArchive([
  { name: 'Evening', rows: [porch, washer].map(({ udn }) => ({ DeviceID: udn, DayID: 8 })) },
  {
    name: 'Dusk',
    enabled: false,
    rows: [{ DeviceID: porch.udn, DayID: 1, StartTime: -3, OnModeOffset: -1800, EndAction: -1 }],
  },
  {
    name: 'Timer',
    type: 'Countdown Rule',
    enabled: false,
    rows: [{ DeviceID: washer.udn, DayID: -1, CountdownTime: 600, RuleDuration: 0, EndTime: -1 }],
  },
  { name: 'Holiday', type: 'Away Mode', enabled: false, rows: [{ DeviceID: 'uuid:Socket-1_0-SOLD' }] },
  { name: 'Alert', type: 'Notify', rows: [] },
]);
const porchRules = new RulesStore(porch, HOME_RULES);
const washerRules = new RulesStore(washer, HOME_RULES);
const hallRules = new RulesStore(hall);
new RulesStore(dimmer);
addAdministration(porch, { rules: porchRules });
addAdministration(washer, { rules: washerRules, signalPercent: 64 });
addAdministration(dimmer, { homeKitCode: CODE });

/** The long press needs discovery on. With no LAN in sight it finds no devices of the tests that run beside these. */
const LOOPBACK_ONLY = `import os from 'node:os'; import { syncBuiltinESMExports } from 'node:module';
  const loopback = Object.entries(os.networkInterfaces()).filter(([, [first]]) => first.internal);
  os.networkInterfaces = () => Object.fromEntries(loopback); syncBuiltinESMExports();`;

let bridge: Bridge;
beforeAll(async () => {
  await Promise.all(wemos.map((wemo) => wemo.start()));
  const wemo = { discovery: inPrivateNetwork, hosts: wemos.map(({ address }) => address) };
  const nodeArgs = ['--import', `data:text/javascript,${encodeURIComponent(LOOPBACK_ONLY)}`];
  bridge = await Bridge.start({ config: { wemo }, nodeArgs, homebridgeArgs: ['-D'] });
  await eventually(async () => {
    const known = (await bridge.control.call('devices.list', {})).map(({ id }) => id);
    expect(known).toEqual(expect.arrayContaining(wemos.map(({ id }) => id)));
  });
});
afterAll(() => Promise.all([bridge.dispose(), ...wemos.map((wemo) => wemo.stop())]));

async function printed(...args: string[]) {
  const { code, stdout, stderr } = await bridge.hearth('wemo', ...args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

async function complaint(...args: string[]) {
  const { code, stdout, stderr } = await bridge.hearth('wemo', ...args);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  return stderr;
}

describe('exploration', () => {
  test('lists actions, and calls one however it is capitalised', async () => {
    expect(await printed('explain', 'porch')).toContain('\n  SetBinaryState(BinaryState) -> BinaryState\n');
    expect(await printed('call', 'porch', 'BasicEvent', 'setbinarystate', 'binarystate=1')).toMatch(/^BinaryState=1$/m);
    expect(porch.on).toBe(true);
  });

  test.each([
    ['basic', 'GetBinaryState', {}, 'it has basicevent, rules'],
    ['basicevent', 'Explode', {}, 'no action "Explode"'],
    ['basicevent', 'resetup', { Reset: '2' }, 'hearth wemo reset'],
    ['basicevent', 'SetBinaryState', { 'a><b': '1' }, 'cannot be the name'],
    ['basicevent', 'SetBinaryState', { BinaryState: '7' }, 'declined SetBinaryState'],
  ])('%s %s %j is a clear error', async (service, action, args, message) => {
    const call = bridge.control.call('wemoTools.call', { device: 'Porch', service, action, arguments: args });
    await expect(call).rejects.toThrow(message);
  });
});

describe('firmware rules', () => {
  test('are listed with their devices and warnings', async () => {
    const text = await printed('rules', 'Porch');
    expect(text).toMatch(/^1 +Evening +enabled +Porch, Washer +On at 17:00 and off at 21:00, on weekdays$/m);
    expect(text).toMatch(/sun times is unconfirmed[^]*may not fire/);
    expect(await printed('rules', 'Den')).toMatch('gives no access to rules');
  });

  test('are copied into Hearth once, although every device holds them', async () => {
    const first = JSON.parse(await printed('rules', 'copy', 'Porch', '--json'));
    expect(first.rules).toMatchObject([
      { name: 'Evening', outcome: 'copied', notes: expect.arrayContaining([expect.stringContaining('still enabled')]) },
      { name: 'Dusk', outcome: 'copied', notes: expect.arrayContaining([expect.stringContaining('sun times')]) },
      { name: 'Timer', outcome: 'copied' },
      { name: 'Holiday', outcome: 'copied' },
      { name: 'Alert', outcome: 'left-out' },
    ]);
    const second = await bridge.control.call('wemoTools.copyRules', { device: 'Washer', rules: ['evening', '2'] });
    expect(second.rules.map(({ outcome }) => outcome)).toEqual(['already-copied', 'already-copied']);

    const { rules } = await bridge.control.call('rules.list', {});
    expect(rules.map(({ rule }) => rule)).toMatchObject([
      {
        type: 'schedule',
        enabled: true,
        days: ['mon', 'tue', 'wed', 'thu', 'fri'],
        start: '17:00',
        action: { type: 'on' },
        end: '21:00',
        targets: [{ id: porch.id }, { id: washer.id }],
      },
      { type: 'schedule', enabled: false, days: ['sun'], start: 'sunset-30m' },
      { type: 'timer', after: 'on', seconds: 600, targets: [{ id: washer.id }] },
      { type: 'away', start: '17:00', end: '21:00', targets: [{ id: 'wemo-SOLD' }] },
    ]);
    // Left enabled, the copy would switch these devices if the test ran at five o'clock.
    await bridge.hearth('rules', 'disable', 'Evening');
  });

  test("are edited by the manual's examples", async () => {
    const manual = readFileSync(path.join(PROJECT_ROOT, 'docs/wemo-tools.md'), 'utf8');
    const examples = [...manual.matchAll(/^hearth wemo (rules (?:add|disable|delete|backups|restore) [^#\n]*)/gm)];
    for (const [, line = ''] of examples) {
      await printed(...line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', '')));
    }
    const { rules, backups } = await bridge.control.call('wemoTools.rules', { device: 'Porch' });
    expect(rules.map(({ name, enabled, summary }) => [name, enabled, summary]).toSpliced(1, 4)).toEqual([
      ['Evening', false, expect.any(String)],
      ['Late', true, 'On at 20:30 and off at 01:00, on Mon, Fri, Sat, Sun'],
      ['Auto-off', true, 'Off 90 min after it comes on'],
    ]);
    expect(backups).toHaveLength(5);
  });

  test.each([
    ['--on sunset', 'use a Hearth rule'],
    ['--on 7am --days 6,7', 'is not a day'],
    ['--on 7am --countdown 5', '--countdown alone'],
  ])('are not added with %s', async (options, message) => {
    expect(await complaint('rules', 'add', 'Porch', 'Bad', ...options.split(' '))).toMatch(message);
  });

  test('do not get in the way of switching when they are damaged', async () => {
    washerRules.archive = HOME_RULES.subarray(0, 100);
    expect(await complaint('rules', 'Washer')).toMatch(/^The rules database is damaged/);
    await bridge.control.call('devices.set', { device: 'Washer', state: { on: true } });
    expect(washer.on).toBe(true);
  });
});

describe('administration', () => {
  test("shows the signal and sets an Insight's threshold", async () => {
    expect(await printed('standby', 'Washer', '2,5 W')).toBe('The standby threshold is 2.5 W.\n');
    expect(washer.standbyMilliwatts).toBe(2500);
    expect(await printed('details', 'Washer')).toMatch(/^Signal +64 %\nStandby threshold +2\.5 W$/m);
    await expect(bridge.control.call('wemoTools.setStandby', { device: 'Den', watts: 2 })).rejects.toThrow(
      'Only an Insight',
    );
  });

  test('gives the HomeKit code on request, and nowhere else', async () => {
    expect(await printed('homekit-code', 'Den')).toBe(`${CODE}\n`);
    const details = await bridge.control.call('wemoTools.details', { device: 'Den' });
    expect(details).toEqual({ ownName: 'Den', hasHomeKitCode: true });
    const elsewhere = [await bridge.control.call('devices.list', {}), bridge.log];
    expect(JSON.stringify(elsewhere)).not.toContain(CODE);
    await expect(bridge.control.call('wemoTools.homeKitCode', { device: 'Porch' })).rejects.toThrow('no HomeKit code');
  });

  test('renames on the device', async () => {
    await printed('rename', 'Den', `Jo's`, '<den> & more');
    expect(dimmer.name).toBe(`Jo's <den> & more`);
    await eventually(async () =>
      expect(await bridge.control.call('devices.list', {})).toContainEqual(
        expect.objectContaining({ name: dimmer.name }),
      ),
    );
  });

  test('resets only with confirmation, after a backup of the rules', async () => {
    expect(await complaint('reset', 'Porch', 'data')).toMatch(/forget its name, icon and rules.*--confirm/);
    expect(porch.calls('ReSetup')).toEqual([]);
    await printed('reset', 'Porch', 'data', '--confirm');
    expect([porch.calls('ReSetup'), porchRules.archive]).toEqual([[{ Reset: '1' }], undefined]);
    expect((await bridge.control.call('wemoTools.restoreRules', { device: porch.id })).rules).toHaveLength(7);
  });

  test('sends a reset once, even when its answer is lost', async () => {
    washer.faults.intercept = ({ action }, normally) => (action === 'ReSetup' ? 'drop' : normally());
    const reset = bridge.control.call('wemoTools.reset', { device: 'Washer', scope: 'everything', confirm: true });
    await expect(reset).rejects.toThrow('may have obeyed');
    expect(washer.calls('ReSetup')).toEqual([{ Reset: '2' }]);
  });
});

test('Wi-Fi set-up works through the running plugin, and keeps the password out of the log', async () => {
  const fresh = await plugIn(new SimulatedPlug());
  const { address } = fresh;
  const point = new AccessPoint(fresh, { networks: [{ ssid: 'Home', password: 'top secret' }] });
  expect((await bridge.control.call('wemoTools.setupScan', { address })).networks).toMatchObject([{ ssid: 'Home' }]);
  const steps: string[] = [];
  const params = { address, ssid: 'Home', password: 'top secret' };
  await bridge.control.call('wemoTools.setupJoin', params, { onUpdate: ({ step }) => steps.push(step) });
  expect([point.joined, steps]).toEqual(['Home', ['finding', 'scanning', 'joining', 'finishing']]);
  expect(bridge.log).not.toContain('top secret');
});

(inPrivateNetwork ? test : test.skip)(
  'a long press is a button in Home and triggers a rule, across a restart',
  async () => {
    expect(await printed('long-press', 'Hall', 'on')).toBe('The long press is on.\n');
    const removal = bridge.control.call('wemoTools.deleteRule', { device: 'Hall', rule: 'Hearth long press' });
    await expect(removal).rejects.toThrow('turn that off first');
    const trigger = { source: { id: hall.id }, event: 'press', action: { type: 'on' }, targets: [{ id: dimmer.id }] };
    await bridge.control.call('rules.save', { rule: { type: 'trigger', name: 'Hold', ...trigger } as any });
    const button = await (await bridge.controller()).find('Hall', 'ProgrammableSwitchEvent');

    await bridge.restart();
    const events = await (await bridge.controller()).subscribe([button]);
    await eventually(async () => {
      expect(await bridge.control.call('system.doctor', {})).toContainEqual(
        expect.objectContaining({ check: 'Wemo long press', status: 'ok' }),
      );
    });
    await holdSwitch(hall, hallRules);
    await eventually(() => expect([events, dimmer.on]).toEqual([[{ id: button, value: 2 }], true]));

    await bridge.control.call('wemoTools.setLongPress', { device: 'Hall', enabled: false });
    expect(longPressTargets(hall, hallRules)).toEqual([]);
    // The newest backup still holds the target.
    expect((await bridge.control.call('wemoTools.restoreRules', { device: 'Hall' })).rules).toEqual([]);
    await expect((await bridge.controller()).find('Hall', 'ProgrammableSwitchEvent')).rejects.toThrow('has no');
  },
);

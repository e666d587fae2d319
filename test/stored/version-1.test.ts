import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as hap from '@homebridge/hap-nodejs';
import { expect, test } from '@jest/globals';
import { Bridge, PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedDimmer, SimulatedLightSwitch } from '../../dev/simulators/wemo/switches.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';
import { addAdministration } from '../../dev/simulators/wemo/tools/administration.ts';
import { Choices } from '../../src/drivers/wemo/long-press/choices.ts';
import { storeDisplacedLooks } from '../../src/effects/lights/stored-looks.ts';
import { afterThisTest, COLOR_LIGHT, testHome } from '../support/home.ts';

// The demo's storage, in format version 1; its keys and token belong to simulators. Users' files look like these, so
// they are never edited: a change of format adds a migration.
const FOLDER = path.join(PROJECT_ROOT, 'test/stored/version-1');
const stored = (name: string) => JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), 'utf8')).data;

test('files of version 1 open whole, and their accessories keep their identities', async () => {
  const air = await VirtualRadio.start();
  afterThisTest(() => air.stop());
  const remote = { enabled: true, host: '127.0.0.1', port: await freePort() };
  const bridge = await Bridge.create({ env: air.env, config: { remote } });
  afterThisTest(() => bridge.dispose());
  cpSync(FOLDER, path.join(bridge.storage, 'hearth'), { recursive: true });
  await bridge.start();
  const { control } = bridge;

  const known = stored('devices').filter(({ descriptor }: any) => !descriptor.virtual);
  const lastState = (id: string) => stored('states').find((each: any) => each.id === id)?.state ?? {};
  expect((await control.call('devices.list', {})).filter(({ driver }) => driver !== 'mqtt')).toMatchObject(
    known.map(({ descriptor: { id, name, kind }, preferences }: any) => {
      return { id, kind, name: preferences.name ?? name, state: lastState(id) };
    }),
  );
  expect((await control.call('rules.list', {})).rules.map(({ rule }) => rule)).toEqual(stored('rules').rules);
  expect(await control.call('rules.export', {})).toMatchObject({ scenes: [{ name: 'Film night' }] });
  expect(await control.call('effects.presets', {})).toMatchObject(stored('presets'));
  expect(await control.call('godox.lights', {})).toMatchObject([{ id: 'godox-a4c138000001' }]);
  expect(await control.call('wemoTools.ruleBackups', { device: 'Garden lights' })).toHaveLength(1);
  expect(JSON.stringify(await control.call('remote.status', {}))).toContain(stored('remote').token);

  const cache = JSON.parse(readFileSync(path.join(bridge.storage, 'accessories/cachedAccessories'), 'utf8'));
  const identities = [
    ...stored('devices').map(({ descriptor }: any) => `homebridge-hearth:${descriptor.id}`),
    'Greenhouse Sensor',
  ];
  expect(cache.map(({ UUID }: any) => UUID).sort()).toEqual(identities.map((each) => hap.uuid.generate(each)).sort());

  // The release faded the dimmer out from 70 %, which left it at 1 %, and had the switch's long press turned on.
  const dimmer = new SimulatedDimmer({ name: 'Dining Room', serial: '2244213D8A6588' });
  const porch = new SimulatedLightSwitch({ name: 'Porch Light', serial: '22ECB55F12FB65' });
  dimmer.brightness = 1;
  addAdministration(porch, { rules: new RulesStore(porch) });
  for (const wemo of [dimmer, porch]) {
    await wemo.start();
    afterThisTest(() => wemo.stop());
    await control.call('wemo.add', { address: wemo.address });
  }
  await eventually(() => control.call('devices.set', { device: dimmer.id, state: { on: true } }));
  expect([dimmer.on, dimmer.brightness]).toEqual([true, 70]);
  const { longPress } = await eventually(() => control.call('wemoTools.details', { device: porch.id }));
  expect(longPress).toMatchObject({ enabled: true, configured: false });

  const text = readFileSync(path.join(FOLDER, 'exported/rules.json'), 'utf8');
  // An export now names a device as the user does.
  const { rules, scenes } = JSON.parse(text.replaceAll('Floor Lamp', 'Kettle'));
  for (const { id } of rules) await control.call('rules.remove', { rule: id });
  for (const { id } of scenes) await control.call('rules.removeScene', { scene: id });
  await control.call('rules.import', { text });
  expect(await control.call('rules.export', {})).toMatchObject({ rules, scenes });

  expect(readdirSync(path.join(bridge.storage, 'hearth')).filter((name) => name.includes('damaged'))).toEqual([]);
  expect(bridge.log).not.toMatch(/could not start|Unexpected error/);
});

test("the long press keeps the virtual plug that the switches' rules name", () => {
  const { storage, folder } = testHome();
  cpSync(path.join(FOLDER, 'wemo-long-press.json'), path.join(folder, 'wemo-long-press.json'));
  expect(new Choices(storage).plug).toEqual(stored('wemo-long-press'));
});

test('a white look and a long press from another home open too', () => {
  const { scope, storage, registry, folder, addDevice } = testHome();
  cpSync(path.join(FOLDER, 'apart'), folder, { recursive: true });
  const { device } = addDevice('Lamp', COLOR_LIGHT);
  storeDisplacedLooks(scope, storage, registry);
  expect(device.nextOn.displaced).toEqual({ brightness: 60, kelvin: 2700 });
  const choices = new Choices(storage);
  expect(choices.plug).toMatchObject({ udn: 'uuid:Socket-1_0-Hearth1A2B3C4D', port: 49160 });
  expect([choices.has('chosen', 'wemo-220B559A674F31'), choices.has('touched', 'wemo-220B559A674F31')]).toEqual([
    true,
    true,
  ]);
});

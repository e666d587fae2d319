import assert from 'node:assert/strict';
import { eventually } from '../wait.ts';
import type { Listed } from './controller.ts';
import type { Check, MatterHome } from './home.ts';

/** 35 bytes, with a character across the limit. */
const LONG_NAME = 'Wasserkocher in der großen Küche';

function lists({ matter }: MatterHome, name: string, isThere: boolean): Promise<void> {
  return eventually(async () =>
    assert.equal(
      (await matter.list()).some((each) => each.name === name),
      isThere,
      name,
    ),
  );
}

/** Our own faults, and whatever Homebridge refused of ours. */
export function assertQuietLog({ bridge }: MatterHome): void {
  const complaints = /Unexpected error|could not start|Failed to (register|update|restore)|Unknown cluster|No handler/;
  assert.deepEqual(
    bridge.log.split('\n').filter((line) => complaints.test(line)),
    [],
  );
}

export const CHOICE_CHECKS: Check[] = [
  [
    'the user adds and removes devices, scenes and presets while it runs',
    async (home) => {
      const { bridge, matter, wemos } = home;
      assert.match(
        (await bridge.hearth('matter', 'add', 'cooker')).stdout,
        /^Cooker is shown over Matter as: plug\. It heats/,
      );
      await matter.send('Cooker', 'onOff.on');
      assert.notEqual(wemos.cooker.mode, 0);
      await bridge.control.call('devices.configure', { device: 'Cooker', preferences: { matter: null } });
      await bridge.control.call('devices.configure', { device: 'Porch', preferences: { hide: true } });
      await lists(home, 'Cooker', false);
      await lists(home, 'Porch', false);
      await assert.rejects(
        bridge.control.call('devices.configure', { device: 'Coffee', preferences: { matter: false } }),
        /config\.json/,
      );

      const scenes = [{ name: 'Tea', showInHome: true, states: [{ device: 'Washer', state: { on: false } }] }];
      await bridge.control.call('rules.import', { text: JSON.stringify({ rules: [], scenes }) });
      await bridge.control.call('effects.savePreset', { preset: { name: 'Dim', look: { brightness: 10 } } });
      const { devices } = await bridge.control.call('matter.status', {});
      assert.deepEqual(
        devices.filter(({ shown }) => !shown).map(({ name }) => name),
        ['Cooker', 'Gate', 'Porch', 'Tea'],
      );
      assert.equal((await bridge.hearth('matter', 'add', 'tea')).code, 0);
      await matter.send('Tea', 'onOff.on');
      await home.has('Washer', { on: false });
      await home.shows('Tea', 'onOff', { onOff: false });
      assert.equal((await bridge.hearth('matter', 'add', 'Bulb', '--presets')).code, 0);
      await matter.send('Bulb Dim', 'onOff.on');
      await home.has('Bulb', { on: true, brightness: 10 });
      await bridge.control.call('devices.configure', { device: 'Bulb', preferences: { matterPresets: null } });
      await lists(home, 'Bulb Dim', false);
      assertQuietLog(home);
    },
  ],
];

export const RESTART_CHECKS: Check[] = [
  [
    'a rename and a restart keep every identity, also of an absent device, and stale values go',
    async (home) => {
      const { bridge, matter, wemos } = home;
      const identities = (listed: Listed[]): string[] =>
        listed.map(({ endpoint, uniqueId }) => `${endpoint} ${uniqueId}`).sort();
      await bridge.control.call('devices.configure', { device: 'Strip', preferences: { matterPresets: true } });
      await lists(home, 'Strip Dim', true);
      const before = identities(await matter.list());
      await bridge.control.call('devices.configure', { device: 'Kettle', preferences: { name: LONG_NAME } });
      await home.shows('Kettle', 'bridgedDeviceBasicInformation', { nodeLabel: 'Wasserkocher in der großen Küc' });
      await wemos.motion.sense(true);
      await home.shows('Hall', 'occupancySensing', { occupancy: { occupied: true } });
      await bridge.control.call('devices.set', { device: 'Heater', state: { on: true } });
      await home.shows('Heater', 'thermostat', { systemMode: 4 });

      await bridge.stop();
      wemos.motion.on = false;
      wemos.heater.attributes.Mode = 0;
      wemos.heater.requests.length = 0;
      const devices = [
        { id: 'Coffee', matter: true },
        { id: 'Kettle', name: 'Urn' },
      ];
      bridge.options.config = { ...bridge.options.config, devices };
      await bridge.start();
      await eventually(async () => assert.deepEqual(identities(await matter.list()), before), 60_000);
      await home.shows('Kettle', 'bridgedDeviceBasicInformation', { nodeLabel: 'Urn' });
      await home.shows('Hall', 'occupancySensing', { occupancy: { occupied: false } });
      await home.shows('Heater', 'thermostat', { systemMode: 0 });
      await home.shows('Spare', 'bridgedDeviceBasicInformation', { reachable: false });

      const options = { transitionTime: 0, optionsMask: {}, optionsOverride: {} };
      await matter.send('Bulb', 'onOff.on');
      await matter.send('Bulb', 'colorControl.moveToColorTemperature', { ...options, colorTemperatureMireds: 250 });
      await matter.send('Bulb', 'colorControl.moveToHueAndSaturation', { ...options, hue: 127, saturation: 254 });
      await home.has('Bulb', { on: true, colorMode: 'color', hue: 180 });
      await matter.write('Purifier', 'fanControl.percentSetting', 0);
      await home.has('Purifier', { on: false });
      await matter.write('Purifier', 'fanControl.percentSetting', 100);
      await home.has('Purifier', { on: true, mode: 'high' });
      assert.deepEqual(wemos.heater.calls('SetAttributes'), []);
      assertQuietLog(home);
    },
  ],
];

import { rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import type { Bridge } from '../../harness/bridge.ts';
import { afterThisTest } from '../support/home.ts';
import { installOriginal } from './original.ts';
import { createRig, untilConnected } from './rig.ts';

/** Every aid and iid, by what it stands for. */
async function identities(bridge: Bridge) {
  const accessories = await (await bridge.controller()).accessories();
  return Object.fromEntries(
    accessories.flatMap(({ name, services }) =>
      services.flatMap(({ type, iid, characteristics }) =>
        Object.entries(characteristics).map(([key, { id }]) => [`${name} ${type} ${key}`, `${id} in ${iid}`]),
      ),
    ),
  );
}

/** A paired bridge on which homebridge-mqtt has run, without Hearth. */
async function homeWithOriginal() {
  const rig = await createRig();
  afterThisTest(() => rig.dispose());
  const { bridge } = rig;
  const hearth = bridge.options;
  const folder = installOriginal(bridge);
  const otherPlatforms = [{ platform: 'mqtt', url: rig.broker.url }];
  bridge.options = { config: null, otherPlatforms };
  await bridge.start();
  return { ...rig, hearth, folder, otherPlatforms, before: await identities(bridge) };
}

test('with both plugins running nothing is taken; once the old block goes, every identity is kept', async () => {
  const { bridge, flow, start, hearth, otherPlatforms, before } = await homeWithOriginal();
  expect(before).toHaveProperty(['flex_lamp Lightbulb Brightness']);

  bridge.options = { ...hearth, otherPlatforms };
  await bridge.restart('SIGKILL');
  await untilConnected(bridge);
  expect(await identities(bridge)).toEqual(before);
  expect((await bridge.control.call('mqtt.status', {})).accessories).toEqual([]);
  expect(await bridge.control.call('system.doctor', {})).toContainEqual(
    expect.objectContaining({ status: 'problem', message: expect.stringContaining('leaves them to it') }),
  );
  expect(flow.seen).toEqual([]);

  bridge.options = hearth;
  await start();
  expect(bridge.log).toContain('taken over from homebridge-mqtt, with their rooms and automations: 3.');
  expect(await identities(bridge)).toEqual(before);
  expect(await flow.request('get')).toEqual({
    early_plug: { services: { early_plug: 'Outlet' }, characteristics: { early_plug: { On: false } } },
    multi_sensor: {
      services: { cell: 'BatteryService', temp: 'TemperatureSensor' },
      characteristics: { cell: { StatusLowBattery: 0 }, temp: { CurrentTemperature: 21.6, LinkQuality: 0 } },
    },
    flex_lamp: {
      services: { light: 'Lightbulb' },
      characteristics: { light: { On: true, ColorTemperature: 153, Brightness: 65 } },
    },
  });

  await start();
  expect(await identities(bridge)).toEqual(before);
  const home = await bridge.controller();
  const lamp = await home.accessory('flex_lamp');
  expect(lamp.services).toMatchObject([
    { characteristics: { Model: { value: 'esp32' } } },
    { characteristics: { ColorTemperature: { minValue: 153, maxValue: 370 } } },
  ]);
  await flow.drain();
  await home.write({ [lamp.services[1]!.characteristics.On!.id]: false });
  expect(await flow.drain()).toMatchObject([{ payload: { name: 'flex_lamp', service_name: 'light', value: false } }]);
});

test('identities are kept when the old plugin is uninstalled, its block is left and the broker is down', async () => {
  const { bridge, broker, hearth, otherPlatforms, folder, before } = await homeWithOriginal();
  rmSync(folder, { recursive: true });
  await broker.stop();
  bridge.options = { ...hearth, otherPlatforms };
  await bridge.restart('SIGKILL');

  expect(await identities(bridge)).toEqual(before);
  expect((await bridge.control.call('mqtt.status', {})).accessories).toHaveLength(3);
  expect(bridge.log).not.toContain('leaves them to it');
});

import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import type { Bridge } from '../../dev/harness/bridge.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { installOriginal } from './original.ts';
import { createRig, type Rig, untilConnected } from './rig.ts';

const WITHIN_MS = 180_000;

const rigs: Rig[] = [];
afterAll(() => Promise.all(rigs.map((rig) => rig.dispose())));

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
  rigs.push(rig);
  const { bridge } = rig;
  const hearth = bridge.options;
  const folder = installOriginal(bridge);
  const otherPlatforms = [{ platform: 'mqtt', url: rig.broker.url }];
  bridge.options = { config: null, otherPlatforms };
  await bridge.start();
  return { ...rig, hearth, folder, otherPlatforms, before: await identities(bridge) };
}

test.concurrent(
  'with both plugins running nothing is taken; once the old block goes, every identity is kept',
  async () => {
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
  },
  WITHIN_MS,
);

test.concurrent(
  'identities are kept when the old plugin is uninstalled, its block is left and the broker is down',
  async () => {
    const { bridge, broker, hearth, otherPlatforms, folder, before } = await homeWithOriginal();
    rmSync(folder, { recursive: true });
    await broker.stop();
    bridge.options = { ...hearth, otherPlatforms };
    await bridge.restart('SIGKILL');

    expect(await identities(bridge)).toEqual(before);
    expect((await bridge.control.call('mqtt.status', {})).accessories).toHaveLength(3);
    expect(bridge.log).not.toContain('leaves them to it');
  },
  WITHIN_MS,
);

test.concurrent(
  'identities are kept on a child bridge',
  async () => {
    const rig = await createRig();
    rigs.push(rig);
    const { bridge } = rig;
    const _bridge = { username: '0E:11:22:33:44:66', port: await freePort() };
    const file = path.join(bridge.storage, 'persist/IdentifierCache.0E1122334466.json');
    const ids = () => JSON.parse(readFileSync(file, 'utf8')).cache;
    installOriginal(bridge);
    bridge.options = { config: null, otherPlatforms: [{ platform: 'mqtt', _bridge }] };
    try {
      await bridge.start();
      await eventually(() => expect(ids()).toHaveProperty(['|nextAID'], 5), WITHIN_MS);
      const before = ids();

      bridge.options = { config: { mqtt: { url: rig.broker.url }, _bridge } };
      await bridge.restart();
      await untilConnected(bridge);
      // HAP hands out ids a second after a change. Any that it had forgotten would then be new ones.
      await rig.must('add', { name: 'newcomer', service: 'Switch' });
      await eventually(() => expect(ids()).toMatchObject({ ...before, '|nextAID': 6 }));
      expect(Object.keys(await rig.flow.request('get'))).toHaveLength(4);
    } finally {
      // A child bridge would outlive a SIGKILL of its parent.
      await bridge.stop();
    }
  },
  WITHIN_MS,
);

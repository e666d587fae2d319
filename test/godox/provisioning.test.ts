import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import type { SetUpStep } from '../../dev/simulators/godox/faults.ts';
import type { Step } from '../../src/drivers/godox/progress.ts';
import { godoxRig, JOB } from './rig.ts';

const FOREIGN = {
  netKey: Buffer.alloc(16, 1),
  deviceKey: Buffer.alloc(16, 2),
  address: 2,
  iv: { ivIndex: 0, updating: false },
};

test("lights share one network, each beyond the last one's elements", async () => {
  const rig = godoxRig();
  const [a, b] = [await rig.ready('A'), await rig.ready('B')];
  expect([a, b].map(({ light }) => light.node?.credentials.address)).toEqual([2, 4]);
  expect(b.light.node?.credentials.netKey).toEqual(a.light.node?.credentials.netKey);
  expect(rig.radio.links).toEqual([a.light.address]);
  expect([a, b].flatMap(({ lamp }) => lamp.frames)).toEqual([]);
});

test('the keys are on disk before the light is given its data', async () => {
  const rig = godoxRig();
  const light = await rig.addLight();
  let stored = '';
  light.onStep = (step) => step === 'data' && (stored = readFileSync(path.join(rig.folder, 'mesh.json'), 'utf8'));
  await rig.provision(light.address);
  const { netKey, deviceKey } = light.node!.credentials;
  for (const key of [netKey, deviceKey]) expect(stored).toContain(key.toString('hex'));
});

test.each([
  ['no beacon and no filter status', { noBeacon: true, noFilterStatus: true }],
  ['a lost Complete', { losesComplete: true }],
  ['lost segments, both ways', { losesIncomingSegments: 1, losesOutgoingSegments: 1 }],
  ['bursty advertising', { burstyAdvertising: true }],
])('it succeeds despite %s', async (_name, faults) => {
  const rig = godoxRig();
  const { light, device, lamp } = await rig.ready('Key', { faults });
  await rig.set(device, { brightness: 40 });
  expect(lamp).toMatchObject({ on: true, brightness: 40 });
  expect(device.descriptor.info.model).toBe('TL30');
  expect(rig.fleet.lightOf(device).godoxNode.record.replayListSize).toBe(32);
  expect(light.node?.awaitsAck).toBe(false);
});

describe('cut short', () => {
  const cutAt = async (step: SetUpStep) => {
    const rig = godoxRig();
    const light = await rig.addLight();
    light.onStep = (reached) => reached === step && light.powerOff();
    const failure = await rig.provision(light.address, 'Key').then(String, (error: Error) => error.message);
    light.onStep = undefined;
    return { rig, light, failure };
  };

  test.each(['invite', 'start', 'publicKey', 'confirmation', 'random'] as const)(
    'at %s, nothing is left behind',
    async (step) => {
      const { rig, light, failure } = await cutAt(step);
      expect(failure).toBe('The connection was lost.');
      expect([rig.registry.list(), readdirSync(rig.folder), light.node]).toEqual([[], [], undefined]);
      light.powerOn();
      expect((await rig.provision(light.address)).available).toBe(true);
    },
  );

  test.each(['data', 'complete', 'appKeyAdd', 'composition', 'bind'] as const)(
    'at %s, rebind finishes it after a restart',
    async (step) => {
      const { rig, light, failure } = await cutAt(step);
      expect(failure).toMatch(/^The keys of Key are saved, but .*hearth rebind/);
      expect(rig.doctor()).toContainEqual(expect.objectContaining({ message: 'Key is not fully provisioned.' }));
      await rig.restart(() => light.powerOn());
      const device = await rig.rebind(rig.registry.find('Key'));
      await rig.set(device, { on: true });
      expect(light.lamp.on).toBe(true);
      expect(rig.registry.list()).toEqual([device]);
    },
  );

  test('a light that has joined is finished without being asked', async () => {
    const { rig, light } = await cutAt('bind');
    light.powerOn();
    await rig.pass(10_000);
    expect([light.node?.config.bound, rig.registry.find('Key').available]).toEqual([true, true]);
  });

  test.each<[Step, boolean]>([
    ['find', false],
    ['connect', false],
    ['exchange', false],
    ['save', true],
    ['commit', true],
    ['reconnect', true],
    ['bind', true],
  ])('cancelled at %s, it is finished: %s', async (step, finished) => {
    const rig = godoxRig();
    const light = await rig.addLight();
    const controller = new AbortController();
    const report = (progress: { step: Step }) => progress.step === step && controller.abort();
    await rig.provision(light.address, 'Key', { signal: controller.signal, report }).catch(() => undefined);
    const all = finished ? [true] : [];
    expect(rig.registry.list().map(({ available }) => available)).toEqual(all);
    expect(rig.fleet.store.data.lights.map(({ bound }) => bound)).toEqual(all);
    expect([light.node !== undefined, light.peripheral.connected]).toEqual([finished, finished]);
  });

  test('a light that refuses its data is not kept', async () => {
    const rig = godoxRig();
    const light = await rig.addLight({ faults: { refusesProvisioning: true } });
    await expect(rig.provision(light.address)).rejects.toThrow('Provisioning failed (decryption failed)');
    expect([rig.registry.list(), rig.fleet.store.data.lights, rig.radio.links]).toEqual([[], [], []]);
  });

  test.each([
    ['publicKey', Buffer.concat([Buffer.of(3), Buffer.alloc(64, 1)]), 'invalid public key'],
    ['random', Buffer.alloc(17, 6), 'confirmation failed'],
    ['invite', Buffer.of(8), 'out of turn'],
  ])('a wrong answer to %s ends it before any key is given away', async (step, data, reason) => {
    const rig = godoxRig();
    const light = await rig.addLight({ mtu: 69 });
    light.onStep = (reached) =>
      reached === step && light.peripheral.notify('2adc', Buffer.concat([Buffer.of(3), data]));
    await expect(rig.provision(light.address)).rejects.toThrow(reason);
    expect([light.node, readdirSync(rig.folder), rig.radio.links]).toEqual([undefined, [], []]);
  });

  test('a light that falls silent is given up on, and let go of', async () => {
    const rig = godoxRig();
    const light = await rig.addLight({ faults: { mute: true } });
    await expect(rig.provision(light.address)).rejects.toThrow('The light stopped answering');
    expect(rig.radio.links).toEqual([]);
  });

  test('if the keys cannot be saved, the light is not committed to them', async () => {
    const rig = godoxRig();
    const light = await rig.addLight();
    mkdirSync(path.join(rig.folder, 'mesh.json.bak.tmp'));
    await expect(rig.provision(light.address)).rejects.toThrow(/Cannot save .*mesh.json/);
    expect([light.node, rig.registry.list(), rig.radio.links]).toEqual([undefined, [], []]);
  });
});

describe('refusals', () => {
  test('name the cause and the remedy', async () => {
    const rig = godoxRig();
    const { light: ours } = await rig.ready('Key');
    const theirs = await rig.addLight();
    theirs.joinNetwork(FOREIGN);
    const other = await rig.addLight({ otherBrand: 'Acme Bulb' });
    const busy = await rig.addLight();
    busy.peripheral.controller.connectable = false;

    await expect(rig.provision(ours.address)).rejects.toThrow('is already here, as Key');
    await expect(rig.provision(theirs.address)).rejects.toThrow('belongs to another mesh network; factory-reset it');
    await expect(rig.provision(other.address)).rejects.toThrow('is not a Godox mesh light');
    await expect(rig.provision(busy.address)).rejects.toThrow(
      /does not take a connection; close .* app.* off and on.* hci binding/,
    );
    await expect(rig.provision('A4:C1:38:00:00:99')).rejects.toThrow('was not heard');
    await expect(rig.provisioning.provision({ address: busy.address, model: 'TL31' }, JOB)).rejects.toThrow('TL31');
    expect(rig.registry.list()).toHaveLength(1);
    expect(other.peripheral.connections).toBe(0);
  });

  test('a nameless node that turns out to be of another brand is reset again', async () => {
    const rig = godoxRig();
    const other = await rig.addLight({ otherBrand: '' });
    await expect(rig.provision(other.address)).rejects.toThrow(
      'turned out not to be a Godox light. The light was reset',
    );
    await rig.pass(500);
    expect([other.node, rig.registry.list(), rig.fleet.store.data.lights]).toEqual([undefined, [], []]);
  });

  test('two requests for one light provision it once', async () => {
    const rig = godoxRig();
    const { address } = await rig.addLight();
    const both = await rig.finish(Promise.allSettled([1, 2].map(() => rig.provisioning.provision({ address }, JOB))));
    expect(both.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  });
});

describe('a light that was factory-reset', () => {
  test('says so, and comes back as the same device at a new address', async () => {
    const rig = godoxRig();
    const { light, device, lamp } = await rig.ready('Key');
    light.factoryReset();
    await rig.pass(10_000);
    expect(device.availability).toMatchObject({
      reason: `The light was factory-reset; run "hearth rebind ${device.id}".`,
    });

    expect(await rig.rebind(device)).toBe(device);
    await rig.set(device, { on: true });
    expect([lamp.on, device.name, light.node?.credentials.address]).toEqual([true, 'Key', 4]);
  });

  test('and taken by another app says that', async () => {
    const rig = godoxRig();
    const { light, device } = await rig.ready('Key');
    light.joinNetwork(FOREIGN);
    await expect(rig.set(device, { on: true })).rejects.toThrow('Another app has taken it over');
  });

  test('takes a new name over one that it was renamed to', async () => {
    const rig = godoxRig();
    const { light, device } = await rig.ready('Key');
    await rig.registry.setPreferences(device, { name: 'Renamed' });
    light.factoryReset();
    expect((await rig.provision(light.address, 'Fill')).name).toBe('Fill');
  });
});

test('lost keys are reported and set aside, and a reset brings the same device back', async () => {
  const rig = godoxRig();
  const { light, device } = await rig.ready('Key');
  await rig.restart(() =>
    ['mesh.json', 'mesh.json.bak'].map((name) => writeFileSync(path.join(rig.folder, name), '{')),
  );
  const keyless = rig.registry.find('Key');
  expect(keyless.availability).toMatchObject({ reason: expect.stringContaining("The light's keys are missing") });
  expect(readdirSync(rig.folder).filter((name) => name.includes('damaged'))).toHaveLength(2);
  light.factoryReset();
  expect(await rig.rebind(keyless)).toMatchObject({ id: device.id, name: 'Key', available: true });
});

test('the last good copy of the keys is enough', async () => {
  const rig = godoxRig();
  const { lamp } = await rig.ready('Key');
  await rig.restart(() => rmSync(path.join(rig.folder, 'mesh.json')));
  await rig.set(rig.registry.find('Key'), { on: true });
  expect(lamp.on).toBe(true);
});

describe('forgetting', () => {
  test.each([false, true])('resets the proxy and a relayed light (reply lost: %s)', async (losesResetReply) => {
    const rig = godoxRig();
    const faults = { losesResetReply };
    const [a, b, c] = [await rig.ready('A', { faults }), await rig.ready('B', { faults }), await rig.ready('C')];
    for (const { device } of [b, a]) {
      expect(await rig.finish(rig.registry.forget(device))).toContain('The light was reset');
    }
    await rig.set(c.device, { on: true });
    expect([a.light.node, b.light.node, c.lamp.on]).toEqual([undefined, undefined, true]);
    await rig.restart();
    expect(rig.registry.list().map(({ name }) => name)).toEqual(['C']);
  });

  test('a light that is unplugged is forgotten all the same, with a note', async () => {
    const rig = godoxRig();
    const { light, device } = await rig.ready('Key');
    light.powerOff();
    expect(await rig.finish(rig.registry.forget(device))).toContain('factory-reset it by hand');
    expect(rig.fleet.store.data.lights).toEqual([]);
  });
});

describe('automatic provisioning', () => {
  const names = (rig: ReturnType<typeof godoxRig>) => rig.registry.list().map(({ name }) => name);

  test('is off unless asked for', async () => {
    const rig = godoxRig();
    await rig.addLight();
    await rig.pass(120_000);
    expect([names(rig), rig.radio.scannedMs]).toEqual([[], 0]);
  });

  test('takes Godox lights alone, whatever the filters say', async () => {
    const rig = godoxRig({ autoProvision: true, discoveryFilters: ['.*'], nameTemplate: '{model} {shortAddr}' });
    const others = [await rig.addLight({ otherBrand: 'Acme Bulb' }), await rig.addLight({ otherBrand: '' })];
    await rig.addLight();
    await rig.pass(20_000);
    await rig.addLight({ radioId: 0x01 });
    await rig.pass(40_000);
    expect(names(rig)).toEqual(['TL30 000003']);
    await rig.pass(20_000);
    expect(names(rig)).toEqual(['TL30 000003', 'TL60 000004']);
    expect(others.map(({ peripheral }) => peripheral.connections)).toEqual([0, 0]);
  });

  test('filters choose by model or address, and the start-up scan runs once', async () => {
    const rig = godoxRig({ autoProvisionOnStartup: true, discoveryFilters: ['^tl60$', '00:03$'] });
    for (const radioId of [0x01, 0x02, 0x02]) await rig.addLight({ radioId });
    await rig.pass(20_000);
    await rig.addLight({ radioId: 0x01 });
    await rig.pass(120_000);
    expect(names(rig)).toEqual(['godox-000001', 'godox-000003']);
  });

  test('a failed scan is reported once and retried', async () => {
    const rig = godoxRig({ autoProvisionOnStartup: true });
    rig.radio.setWorking(false);
    await rig.addLight();
    await rig.pass(60_000);
    expect(rig.log.lines).toEqual([expect.stringMatching(/^warn: The scan .* failed.* Bluetooth is off/)]);
    expect(rig.doctor()).toMatchObject([{ status: 'problem' }]);
    rig.radio.setWorking(true);
    await rig.pass(70_000);
    expect(names(rig)).toEqual(['godox-000001']);
    expect(rig.doctor()).toMatchObject([{ status: 'ok' }]);
  });

  test('takes back a light that was reset, but not one that was forgotten', async () => {
    const rig = godoxRig({ autoProvision: true, scanIntervalSeconds: 10 });
    const light = await rig.addLight();
    await rig.pass(5000);
    const [device] = rig.registry.list();
    light.factoryReset();
    await rig.pass(30_000);
    expect([rig.registry.list(), device!.available, light.node?.config.bound]).toEqual([[device], true, true]);

    await rig.finish(rig.registry.forget(device!));
    await rig.pass(60_000);
    expect([names(rig), light.node]).toEqual([[], undefined]);
  });
});

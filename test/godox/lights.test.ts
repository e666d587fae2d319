import { cpSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { Device } from '../../src/devices/device.ts';
import { encodeNetworkPdu } from '../../src/transports/mesh/codecs/network.ts';
import { splitProxyMessage } from '../../src/transports/mesh/codecs/proxy.ts';
import { scratchFolder } from '../support/home.ts';
import { godoxRig } from './rig.ts';

const ON = 'fe 00 ff ff ff ff ff 7f';
const OFF = 'fe 01 ff ff ff ff ff 48';
const HALF_AT_4500 = 'f0 32 2d 32 00 00 00 9c';
const PURPLE = 'f1 64 2c 01 64 00 00 0b';
const ML100R = { radioId: 0x8f, generation: 'newer' } as const;

describe('commands', () => {
  test('"on" goes before the look, and a lit light gets the look alone', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key');
    await rig.set(device, { brightness: 50, kelvin: 4500 });
    await rig.set(device, { brightness: 100, hue: 300, saturation: 100 });
    await rig.set(device, { on: false });
    await rig.set(device, { on: true });
    expect(lamp.frames).toEqual([ON, HALF_AT_4500, PURPLE, OFF, ON, PURPLE]);
  });

  test('Adaptive Lighting sends no "on" after a restart, unless it travels with a command', async () => {
    const rig = godoxRig();
    const { device: before, lamp } = await rig.ready('Key');
    await rig.set(before, { brightness: 50, kelvin: 3000 });
    await rig.restart();
    const device = rig.registry.find('Key');
    const drift = () => device.set({ kelvin: 4500 }, { source: 'adaptive-lighting' });
    await rig.finish(drift());
    expect(lamp.frames.slice(2)).toEqual([HALF_AT_4500]);

    await rig.finish(Promise.all([drift(), device.set({ on: true }, { source: 'homekit' }), drift()]));
    expect(lamp.frames.slice(-2)).toEqual([ON, HALF_AT_4500]);
  });

  test('a command that meets a routine check on a full adapter still gets its turn', async () => {
    const rig = godoxRig();
    const { lamp, light } = await rig.ready('Key');
    rig.radio.crowded = true;
    light.peripheral.disconnect();
    await rig.pass(1500);
    await rig.set(rig.registry.find('Key'), { on: true });
    expect(lamp.on).toBe(true);
  });

  test('the frame that switches a light on fails if the light is not there to take it', async () => {
    const rig = godoxRig();
    await rig.ready('Proxy');
    const { device, light } = await rig.ready('Key');
    light.powerOff();
    await expect(rig.finish(device.paint({ on: true, brightness: 50 }, { source: 'effect' }))).rejects.toThrow();
    expect(device.available).toBe(false);
  });

  test('a command that is withdrawn while it connects is never sent, and the light is found', async () => {
    const rig = godoxRig();
    const { device, light, lamp } = await rig.ready('Key');
    light.powerOff();
    await rig.pass(60_000);
    // To the end of a search, so that the next is several seconds away.
    const searches = async () => {
      const before = rig.radio.scannedMs;
      await rig.pass(250);
      return rig.radio.scannedMs > before;
    };
    while (!(await searches()));
    while (await searches());
    light.powerOn();
    const caller = new AbortController();
    const command = device.set({ on: true }, { source: 'homekit' }, { signal: caller.signal });
    const failure = expect(command).rejects.toMatchObject({ delivery: 'not-sent' });
    await rig.pass(50);
    caller.abort();
    await failure;
    await rig.pass(1500);
    expect([device.available, lamp.frames]).toEqual([true, []]);
  });

  test('Adaptive Lighting that goes unconfirmed does not light the lamp later', async () => {
    const rig = godoxRig();
    const { device: before, light, lamp } = await rig.ready('Key');
    await rig.set(before, { brightness: 50, kelvin: 3000 });
    await rig.restart();
    await rig.pass(1000);
    light.faults.mute = true;
    const device = rig.registry.find('Key');
    await expect(rig.finish(device.set({ kelvin: 4500 }, { source: 'adaptive-lighting' }))).rejects.toThrow();
    light.faults.mute = false;
    await rig.pass(25_000);
    expect([device.available, lamp.frames.slice(2)]).toEqual([true, [HALF_AT_4500]]);
  });

  test('brightness resends the mode that is showing', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key');
    await rig.set(device, { builtInEffect: { name: 'broken bulb', speed: 100 } });
    await rig.set(device, { brightness: 80 });
    expect(lamp.frames.at(-1)).toBe('f3 50 04 02 ff ff ff 53');
  });

  test("a newer light's long frames go in segments, and a lost one is sent again", async () => {
    const rig = godoxRig();
    const { light, device, lamp } = await rig.ready('Key', ML100R);
    await rig.set(device, { brightness: 80, builtInEffect: { name: 'Candle', speed: 60 } });
    light.faults.losesIncomingSegments = 1;
    await rig.set(device, { brightness: 100, rgbw: [255, 0, 0, 0] });
    expect(lamp.frames).toEqual([ON, 'f7 07 50 00 05 3c 9c', 'f9 12 64 00 00 03 e8 00 00 00 00 00 00 00 00 00 00 80']);
  });

  test('commands made at the same moment all arrive', async () => {
    const rig = godoxRig();
    const lights = [await rig.ready('A'), await rig.ready('B'), await rig.ready('C', ML100R)];
    const wishes = lights.flatMap(({ device }) =>
      [10, 20].map((brightness) => device.set({ brightness, rgbw: [1, 2, 3, 4] }, { source: 'cli' })),
    );
    await rig.finish(Promise.all(wishes));
    expect(lights.map(({ lamp }) => [lamp.brightness, lamp.count])).toEqual(Array(3).fill([20, 3]));
  });

  test('no connection waits for a beacon or a filter status', async () => {
    const rig = godoxRig();
    const { light, device, lamp } = await rig.ready('Key', { faults: { noBeacon: true, noFilterStatus: true } });
    light.peripheral.disconnect();
    const done = device.set({ on: true }, { source: 'cli' });
    await rig.pass(100);
    await done;
    expect(lamp.on).toBe(true);
  });

  test('a start switches nothing, and idling writes nothing', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key');
    await rig.set(device, { brightness: 50 });
    await rig.restart();
    await rig.pass(5000);
    const files = () => readdirSync(rig.folder).map((name) => statSync(path.join(rig.folder, name)).mtimeMs);
    const before = { files: files(), scannedMs: rig.radio.scannedMs, frames: 2 };
    await rig.clock.advance(1_200_000);
    await rig.pass(250);
    expect({ files: files(), scannedMs: rig.radio.scannedMs, frames: lamp.count }).toEqual(before);
    expect(rig.registry.find('Key')).toMatchObject({ available: true, state: { on: true, brightness: 50 } });
  });

  test('animation frames stay within 30 a second for the whole network', async () => {
    const rig = godoxRig();
    const lights = [];
    for (const name of 'ABCDE') lights.push(await rig.ready(name));
    const end = rig.clock.monotonic() + 2000;
    const animations = lights.map(async ({ device }) => {
      for (let hue = 0; rig.clock.monotonic() < end; hue++) {
        await device.paint({ hue, saturation: 100 }, { source: 'effect' });
      }
    });
    await rig.finish(Promise.all(animations));
    for (const { lamp } of lights) expect([12, 13, 14]).toContain(lamp.count);
  });
});

describe('a switch that goes out and is not confirmed', () => {
  async function unconfirmed(send: (device: Device) => Promise<void>) {
    const rig = godoxRig();
    const { device, light, lamp } = await rig.ready('Key');
    await rig.set(device, { on: false });
    light.faults.mute = true;
    await expect(rig.finish(send(device))).rejects.toThrow();
    expect([lamp.on, device.state.on]).toEqual([true, false]);
    return { rig, device, light, lamp };
  }
  const switchOn = (device: Device) => device.set({ on: true }, { source: 'cli' });

  test('is not carried out later: the light is put back to what Home shows', async () => {
    const { rig, device, light, lamp } = await unconfirmed(switchOn);
    light.faults.mute = false;
    await rig.pass(25_000);
    expect([lamp.on, device.state.on]).toEqual([false, false]);
    const { count } = lamp;
    await rig.pass(100_000);
    expect(lamp.count).toBe(count);
  });

  test('goes out once, however often the light is then asked for an answer', async () => {
    const { lamp } = await unconfirmed(switchOn);
    expect(lamp.frames.filter((frame) => frame === ON)).toHaveLength(1);
  });

  test('is undone by the next look, which then carries the power too', async () => {
    const rig = godoxRig();
    const { device, light, lamp } = await rig.ready('Key');
    await rig.set(device, { brightness: 50, kelvin: 3000 });
    light.faults.mute = true;
    await expect(rig.set(device, { on: false })).rejects.toMatchObject({ delivery: 'unconfirmed' });
    light.faults.mute = false;
    lamp.frames.splice(0);
    await rig.finish(device.set({ kelvin: 4500 }, { source: 'adaptive-lighting' }));
    await rig.pass(25_000);
    expect(lamp.frames).toEqual([ON, HALF_AT_4500]);
  });

  test('is still undone after a later command that could not be sent', async () => {
    const { rig, device, light, lamp } = await unconfirmed(switchOn);
    light.faults.mute = false;
    light.powerOff();
    await expect(rig.set(device, { on: false })).rejects.toThrow();
    light.powerOn();
    await rig.pass(25_000);
    expect([lamp.on, device.state.on]).toEqual([false, false]);
  });

  test('is undone if it was the start of an effect', async () => {
    const { rig, device, light, lamp } = await unconfirmed((key) => key.paint({ on: true }, { source: 'effect' }));
    light.faults.mute = false;
    await rig.pass(25_000);
    expect([lamp.on, device.state.on]).toEqual([false, false]);
  });

  test('is forgotten after two minutes, when the light may have been switched by hand', async () => {
    const { rig, device, light, lamp } = await unconfirmed(switchOn);
    await rig.pass(120_000);
    const { count } = lamp;
    light.faults.mute = false;
    await rig.pass(70_000);
    expect([device.available, lamp.count]).toEqual([true, count]);
  });
});

describe('one connection', () => {
  test('a light is soon found again after a short absence, however many commands failed meanwhile', async () => {
    const rig = godoxRig();
    const { device, light } = await rig.ready('Key');
    light.powerOff();
    for (let tap = 0; tap < 7; tap++) await expect(rig.set(device, { on: true })).rejects.toThrow();
    light.powerOn();
    await rig.pass(16_000);
    expect(device.available).toBe(true);
  });

  test('when the proxy is unplugged, the strongest of the others takes over', async () => {
    const rig = godoxRig();
    const [a, b, c] = [await rig.ready('A'), await rig.ready('B'), await rig.ready('C')];
    c.light.peripheral.controller.rssi = -40;
    a.light.powerOff();
    await rig.pass(20_000);
    expect([a, b, c].map(({ device }) => device.available)).toEqual([false, true, true]);
    expect(rig.radio.links).toEqual([c.light.address]);

    a.light.powerOn();
    await rig.pass(60_000);
    expect([a.device.available, rig.radio.links]).toEqual([true, [c.light.address]]);
    expect(rig.log.lines.filter((line) => line.includes('responding'))).toHaveLength(2);
  });

  test('a proxy that takes no connection is passed over', async () => {
    const rig = godoxRig();
    const [a, b] = [await rig.ready('A'), await rig.ready('B')];
    a.light.peripheral.controller.connectable = false;
    a.light.peripheral.disconnect();
    await rig.set(a.device, { on: true });
    expect([a.lamp.on, rig.radio.links]).toEqual([true, [b.light.address]]);
  });

  test('an unplugged light fails its write, and neither delays the others nor costs them their link', async () => {
    const rig = godoxRig();
    const [a, b] = [await rig.ready('A'), await rig.ready('B')];
    const { connections } = a.light.peripheral;
    b.light.powerOff();
    const doomed = b.device.set({ on: true }, { source: 'cli' });
    await a.device.set({ on: true }, { source: 'cli' });
    await expect(rig.finish(doomed)).rejects.toThrow('The light is not in range');
    await rig.pass(300_000);
    expect([a.lamp.on, b.device.state.on, b.device.available]).toEqual([true, undefined, false]);
    expect([a.light.peripheral.connections, rig.registry.list().length]).toEqual([connections, 2]);
    expect(rig.radio.scannedMs).toBeLessThan(60_000);
  });

  test('a light beyond reach gets a link of its own, for as long as it needs one', async () => {
    const rig = godoxRig();
    const [a, b] = [await rig.ready('A'), await rig.ready('B')];
    b.light.faults.outOfMeshReach = true;
    await rig.set(b.device, { brightness: 30 });
    await rig.pass(400_000);
    expect([b.lamp.brightness, rig.radio.links]).toEqual([30, [a.light.address, b.light.address]]);

    b.light.faults.outOfMeshReach = false;
    await rig.pass(300_000);
    expect([b.device.available, rig.radio.links]).toEqual([true, [a.light.address]]);
  });

  test('a far proxy costs the near lights one more link, not one each', async () => {
    const rig = godoxRig();
    await rig.ready('Far', { faults: { outOfMeshReach: true } });
    for (const name of 'ABC') await rig.ready(name);
    await rig.restart();
    await rig.pass(30_000);
    expect(rig.registry.list().map(({ available }) => available)).toEqual([true, true, true, true]);
    expect(rig.radio.links).toHaveLength(2);
  });

  test.each([0, 1])('a link that is up but deaf is replaced, for light %d', async (index) => {
    const rig = godoxRig();
    const lights = [await rig.ready('A'), await rig.ready('B')];
    lights[0]!.light.faults.deafLink = true;
    await rig.set(lights[index]!.device, { on: true });
    expect([lights[index]!.lamp.on, rig.radio.links.length]).toEqual([true, 1]);
  });

  test('a light is never removed for missing scans, and Bluetooth being off is not logged for each', async () => {
    const rig = godoxRig();
    const { device } = await rig.ready('Key');
    rig.radio.setWorking(false);
    await rig.pass(300_000);
    expect([rig.registry.list(), device.available]).toEqual([[device], false]);
    expect(rig.log.lines.filter((line) => line.startsWith('warn'))).toEqual([]);
    rig.radio.setWorking(true);
    await rig.pass(500);
    expect(device.available).toBe(true);
  });
});

describe('sequence numbers', () => {
  async function restoredBackup(faults = {}) {
    const rig = godoxRig();
    const { light, lamp } = await rig.ready('Key', { faults });
    const backup = scratchFolder();
    await rig.restart(() => cpSync(rig.folder, backup, { recursive: true }));
    await rig.restart(() => {
      for (const source of light.node!.replayList.keys()) light.node!.replayList.set(source, 1_000_000);
      cpSync(backup, rig.folder, { recursive: true });
    });
    return { rig, light, lamp, device: rig.registry.find('Key') };
  }

  test('after a restored backup, a new address is taken without the user', async () => {
    const { rig, light, lamp, device } = await restoredBackup();
    await rig.set(device, { on: true });
    expect([lamp.on, light.node?.replayList.size]).toEqual([true, 2]);
  });

  test('where that cannot be told from a dead link, rebind takes it', async () => {
    const { rig, lamp, device } = await restoredBackup({ noBeacon: true });
    await expect(rig.set(device, { on: true })).rejects.toThrow(/does not answer.*hearth rebind/);
    await rig.rebind(device);
    await rig.set(device, { on: true });
    expect(lamp.on).toBe(true);
  });

  test('a light that stays silent does not use up addresses', async () => {
    const { rig, light } = await restoredBackup();
    light.faults.fullReplayList = true;
    await rig.pass(300_000);
    await rig.restart();
    await rig.pass(60_000);
    expect(rig.fleet.store.data.sources).toHaveLength(2);
    await expect(rig.rebind(rig.registry.find('Key'))).rejects.toThrow('even from a new address; factory-reset it');
  });

  test('a new address is put in the filter of the open link', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key');
    await rig.fleet.networks[0]!.counter.changeSource();
    await device.set({ on: true }, { source: 'cli' });
    expect(lamp.count).toBe(2);
  });

  test("the doctor warns before a light's replay list overflows", async () => {
    const rig = godoxRig();
    await rig.ready('Key');
    await rig.fleet.store.update(({ sources }) => {
      for (let source = 1; source < 32; source++) sources.push({ ...sources[0]!, source });
    });
    expect(rig.doctor()).toMatchObject([
      { status: 'ok' },
      { status: 'warning', message: expect.stringContaining('no room') },
    ]);
  });

  test("the lights' IV updates are followed, also one that was missed, and a new light joins at the new index", async () => {
    const rig = godoxRig();
    const { light, device, lamp } = await rig.ready('Key');
    for (const [brightness, updating] of [
      [11, true],
      [12, false],
    ] as const) {
      light.node!.credentials.iv = { ivIndex: 1, updating };
      light.node!.sendBeacon();
      await rig.set(device, { brightness });
      expect(lamp.brightness).toBe(brightness);
    }
    await rig.restart(() => (light.node!.credentials.iv = { ivIndex: 9, updating: false }));
    await rig.set(rig.registry.find('Key'), { brightness: 13 });
    expect(lamp.brightness).toBe(13);
    expect((await rig.ready('Fill')).light.node?.credentials.iv).toEqual({ ivIndex: 9, updating: false });
  });

  test('on a disk that cannot be written nothing is sent, and it recovers by itself', async () => {
    const rig = godoxRig();
    const { lamp } = await rig.ready('Key');
    const obstacle = path.join(rig.folder, 'mesh-sequence.json.bak.tmp');
    await rig.restart(() => mkdirSync(obstacle));
    const device = rig.registry.find('Key');
    await expect(rig.set(device, { on: true })).rejects.toThrow('Cannot save');
    expect(lamp.count).toBe(0);
    expect(rig.doctor()).toContainEqual(expect.objectContaining({ message: 'Sequence numbers cannot be reserved.' }));
    rmSync(obstacle, { recursive: true });
    await rig.pass(20_000);
    expect(device.available).toBe(true);
  });
});

describe('read-back', () => {
  test('a turn of the dial shows, without its stale Kelvin or the repeats of earlier replies', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key', { faults: { staleKelvin: true, repeatsReplies: true } });
    expect(device.state).toEqual({});
    await rig.set(device, { brightness: 50, kelvin: 3200 });
    await rig.pass(2000);
    lamp.turnDial(77, 4000);
    await rig.pass(31_000);
    expect(device.state).toEqual({ on: true, brightness: 77, kelvin: 3200, colorMode: 'white' });
    expect(lamp.unacknowledged).toBeUndefined();
  });

  test('the record of an earlier white does not displace a colour', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key');
    await rig.set(device, { brightness: 50, kelvin: 3200 });
    await rig.set(device, { brightness: 20, hue: 120, saturation: 100 });
    await rig.pass(100_000);
    expect(device.state).toMatchObject({ brightness: 20, colorMode: 'color' });
    lamp.turnDial(60, 4000);
    await rig.pass(31_000);
    expect(device.state).toMatchObject({ brightness: 60, kelvin: 4000, colorMode: 'white' });
  });

  test('a light without read-back works, and is soon seldom asked', async () => {
    const rig = godoxRig();
    const { device, lamp } = await rig.ready('Key', { faults: { noReadBack: true } });
    await rig.pass(600_000);
    await rig.set(device, { on: true });
    expect([lamp.on, device.available]).toEqual([true, true]);
    expect(lamp.queries).toBeLessThanOrEqual(8);
  });

  test('battery, on the models that report it', async () => {
    const rig = godoxRig();
    const [tube, mains] = [await rig.ready('Tube', { radioId: 0x2a }), await rig.ready('Mains')];
    expect([tube, mains].map(({ device }) => device.state.battery)).toEqual([100, undefined]);
    tube.lamp.battery = 15;
    await rig.pass(310_000);
    expect(tube.device.state.battery).toBe(15);
  });
});

describe('what comes from the air', () => {
  test('an answer that was recorded and is played again does not pass for the light', async () => {
    const rig = godoxRig();
    const { light, device } = await rig.ready('Key');
    const { peripheral } = light;
    const notify = peripheral.notify.bind(peripheral);
    const recorded: Uint8Array[] = [];
    peripheral.notify = (uuid, piece) => (recorded.push(piece), notify(uuid, piece));
    const { network, node } = rig.fleet.lightOf(device).godoxNode;
    const route = await network.routeTo(node);
    expect(await network.ping(route)).toBe(true);

    light.faults.mute = true;
    const second = network.ping(route);
    for (const piece of recorded) notify('2ade', piece);
    expect(await rig.finish(second)).toBeUndefined();
  });

  test('nonsense, even under the network key, disturbs nothing', async () => {
    const rig = godoxRig();
    const { light, device, lamp } = await rig.ready('Key');
    const { connections } = light.peripheral;
    const dst = rig.fleet.networks[0]!.counter.source!;
    const samples = fc.sample(fc.tuple(fc.boolean(), fc.uint8Array({ minLength: 1, maxLength: 12 })), {
      seed: 1828,
      numRuns: 500,
    });
    for (const [seq, [control, random]] of samples.entries()) {
      const transport = Buffer.from(random);
      const pdu = encodeNetworkPdu(light.node!.keys, { control, ttl: 3, seq, src: 3, dst, ivIndex: 0, transport });
      const messages = [
        { type: 0, data: pdu },
        { type: seq % 64, data: transport },
      ];
      for (const piece of messages.flatMap((message) => splitProxyMessage(message))) {
        light.peripheral.notify('2ade', piece);
      }
    }
    await rig.pass(11_000);
    await rig.set(device, { on: true });
    expect([lamp.on, light.peripheral.connections]).toEqual([true, connections]);
  });

  test.each([
    ['out of turn', 0xc0, 0],
    ['never finished', 0x40, 20_000],
  ])('a piece that is %s ends the link, and another is made', async (_name, header, afterMs) => {
    const rig = godoxRig();
    const { light, device } = await rig.ready('Key');
    const { connections } = light.peripheral;
    light.peripheral.notify('2ade', Buffer.of(header, 1, 2));
    await rig.pass(afterMs + 2000);
    expect([device.available, light.peripheral.connections]).toEqual([true, connections + 1]);
  });
});

test('the trace has each message of a light, and no key, not even while it is provisioned', async () => {
  const rig = godoxRig();
  const lines: string[] = [];
  rig.log.debug = ((line: string) => void lines.push(line)) as any;
  const { device } = await rig.ready('Key');
  await rig.set(device, { on: false });
  expect(lines).toEqual(
    expect.arrayContaining(
      ['configuration 00', `message f0 11 02 ${OFF}`].map((text) => expect.stringMatching(`<- ${text}$`)),
    ),
  );
  expect(lines).toContainEqual(expect.stringMatching(/-> configuration 80 0e/));
  expect(rig.scope.trace.list().map(({ subject }) => subject)).toEqual([device.id]);
  const { networks, lights } = rig.fleet.store.data;
  for (const key of [networks[0]!.netKey, networks[0]!.appKey, lights[0]!.deviceKey!]) {
    expect(lines.join().replaceAll(' ', '')).not.toContain(key.slice(0, 12));
  }
});

describe('model overrides', () => {
  test('apply at once and survive a restart', async () => {
    const rig = godoxRig();
    const { device } = await rig.ready('Key', { radioId: 0 });
    await expect(rig.fleet.configure(device, { model: 'TL31' })).rejects.toThrow('TL31');
    await rig.fleet.configure(device, { model: 'ul60bi', maxKelvin: 6000 });
    expect(device.capabilities.color).toBeUndefined();
    await rig.restart();
    expect(rig.registry.find('Key').capabilities.whiteTemperature).toEqual({ minKelvin: 2800, maxKelvin: 6000 });
  });

  test('those of config.json win, and a wrong one is reported and ignored', async () => {
    const overrides = [
      { id: 'a4-c1-38-00-00-01', minKelvin: 2000 },
      { id: 'fill', model: 'TL31' },
      { id: 'Hair', model: 'TL60' },
    ];
    const rig = godoxRig({ overrides });
    const [key, fill] = [await rig.ready('Key'), await rig.ready('Fill')];
    expect([key, fill].map(({ device }) => device.capabilities.whiteTemperature?.minKelvin)).toEqual([2000, 2700]);
    await expect(rig.fleet.configure(key.device, { minKelvin: 3000 })).rejects.toThrow('set in config.json');
    expect(rig.log.lines.filter((line) => line.includes('TL31'))).toHaveLength(1);
    expect(rig.doctor().slice(1)).toMatchObject(
      ['TL31', 'Hair'].map((word) => ({ message: expect.stringContaining(word) })),
    );
  });
});

import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedStrip, type StripOptions } from '../../dev/simulators/strips/simulated-strip.ts';
import { start } from '../../src/drivers/strip/start.ts';
import { radioRig } from './rig.ts';

const ADDRESS = '72:16:03:00:11:22';
const ID = 'strip-721603001122';
const CLI = { source: 'cli' } as const;
const BLUE = { hue: 240, saturation: 100, brightness: 100 };
const ASK = 'ef 01 77';
const ELK = {
  on: '7e 00 04 f0 00 01 ff 00 ef',
  blue: '7e 00 05 03 00 00 ff 00 ef',
  full: '7e 00 01 64 ff 00 ff 00 ef',
};

async function desk(options: Partial<StripOptions> = {}, settings: object = {}) {
  const rig = await radioRig();
  const strip = await SimulatedStrip.add(rig.air, { address: ADDRESS, ...options });
  const call = await rig.startPart(start, { strips: [{ name: 'Desk', address: '72-16-03-00-11-22', ...settings }] });
  const device = rig.registry.get(ID)!;
  const ready = () => eventually(() => expect(device.available).toBe(true));
  if (options.kind !== 'melk') await ready();
  return { ...rig, strip, device, call, ready };
}

describe('driving', () => {
  test('nothing is switched at the start, and then only what changed is sent', async () => {
    const { strip, device, log } = await desk({ kind: 'elk' }, { framesPerSecond: '30' });
    expect(device.descriptor).toMatchObject({ writeOnly: true, slow: true, info: { model: 'ELK-BLEDOM' } });
    expect(device.capabilities.animation).toEqual({ framesPerSecond: 30, fades: true });
    expect([strip.frames, strip.subscriptions]).toEqual([[], 0]);

    await device.set(BLUE, CLI);
    expect(strip.frames.splice(0)).toEqual([ELK.on, ELK.blue, ELK.full]);
    await device.set(BLUE, CLI);
    await device.set({ brightness: 50 }, CLI);
    expect(strip.frames.splice(0)).toEqual(['7e 00 05 03 00 00 80 00 ef']);
    // Its remote control may have switched it off.
    await device.set({ on: true }, CLI);
    await device.set({ on: false }, CLI);
    expect(strip.frames).toEqual([ELK.on, '7e 00 04 00 00 00 ff 00 ef']);
    expect(log.lines).toEqual([]);
  });

  test.each<[string, Partial<StripOptions>, string[]]>([
    [
      'a Triones that cannot notify',
      { notifies: false, writeProperties: ['write'] },
      ['cc 23 33', '56 00 00 ff 00 f0 aa'],
    ],
    ['an LEDBLE that speaks Triones', { kind: 'ledblue' }, [ASK, 'cc 23 33', '56 00 00 ff 00 f0 aa']],
    [
      'an LEDBLE that does not',
      { kind: 'led-lamp' },
      ['7e ff 04 01 ff ff ff ff ef', '7e ff 05 03 00 00 ff ff ef', '7e ff 01 64 ff ff ff ff ef'],
    ],
    [
      'the second ELK-BLEDOM',
      { kind: 'elk', atHandle14: true },
      ['7e 04 04 f0 00 01 ff 00 ef', '7e 07 05 03 00 00 ff 0a ef', '7e 04 01 64 01 ff 02 01 ef'],
    ],
  ])('%s is told by its characteristics', async (_name, options, frames) => {
    const { strip, device } = await desk(options);
    await device.set(BLUE, CLI);
    expect(strip.frames).toEqual(frames);
  });

  test('a MELK is logged in to on every connection, and can be switched off by black', async () => {
    const { strip, device, skip } = await desk({ kind: 'melk' }, { offIsBlack: true });
    strip.ignoresPower = true;
    const login = async () => {
      for (const frame of ['7e 07 83', '7e 04 04']) {
        await eventually(() => expect(strip.frames).toContain(frame));
        await skip(900);
      }
    };
    await Promise.all([login(), device.set({ on: false }, CLI)]);
    const frames = ['7e 07 83', '7e 04 04', '7e 00 05 03 00 00 00 00 ef', '7e 04 01 64 01 ff ff 00 ef'];
    expect(strip.frames.splice(0)).toEqual(frames);
    strip.peripheral.disconnect();
    await login();
    await eventually(() => expect(strip.frames).toEqual(frames));
    expect(strip.subscriptions).toBe(0);
  });

  test('a strip that its remote switched off stays off for Adaptive Lighting, but not for a new command', async () => {
    const { strip, device, skip } = await desk({ kind: 'elk' });
    await device.set({ kelvin: 4000 }, CLI);
    strip.state.on = false;
    await skip(120_000);
    await eventually(() => expect(strip.peripheral.connected).toBe(false));
    await device.set({ kelvin: 2700 }, { source: 'adaptive-lighting' });
    expect(strip.state).toMatchObject({ on: false, rgb: [255, 165, 87] });

    await device.set(BLUE, CLI);
    strip.state = { ...strip.state, on: false, rgb: [255, 0, 0] };
    await skip(11_000);
    await device.set(BLUE, CLI);
    expect(strip.state).toMatchObject({ on: true, rgb: [0, 0, 255] });
  });

  test('four strips share two links, and each gets its colour', async () => {
    const { air, registry, startPart, log } = await radioRig({ maxLinks: 2 });
    const addresses = [1, 2, 3, 4].map((number) => `72:16:03:00:00:0${number}`);
    const strips = await Promise.all(addresses.map((address) => SimulatedStrip.add(air, { address, kind: 'elk' })));
    await startPart(start, { strips: addresses.map((address) => ({ address })) });
    await Promise.all(registry.list().map((device) => device.set(BLUE, CLI)));
    expect(strips.map(({ frames }) => frames)).toEqual(Array(4).fill([ELK.on, ELK.blue, ELK.full]));
    expect([air.adapter.counts.mostLinks, log.lines]).toEqual([2, []]);
  });

  test('a write is tried again when the link fails to establish', async () => {
    const { strip, device, log } = await desk({ kind: 'elk' });
    strip.peripheral.controller.failingConnects = 1;
    strip.peripheral.disconnect();
    await device.set(BLUE, CLI);
    expect(strip.state).toMatchObject({ on: true, rgb: [0, 0, 255] });
    expect(log.lines).toEqual([]);
  });

  test('a write that is withdrawn while it waits behind a status request is never sent', async () => {
    const { strip, device, scope, skip } = await desk({ writeProperties: ['write'] });
    strip.peripheral.stalled = true;
    const asked = () => scope.trace.list()[0]!.exchanges.filter(({ text }) => text.endsWith(ASK));
    await skip(15_000);
    await eventually(() => expect(asked()).toHaveLength(2));
    const caller = new AbortController();
    const write = device.set(BLUE, CLI, { signal: caller.signal });
    await turn();
    caller.abort();
    await expect(write).rejects.toMatchObject({ delivery: 'not-sent' });
    strip.peripheral.stalled = false;
    await device.set({ on: false }, CLI);
    expect(strip.frames.filter((frame) => frame !== ASK)).toEqual(['cc 24 33']);
  });

  test('every operation on the link is traced with the strip', async () => {
    const { strip, device, scope } = await desk();
    await device.set({ on: false }, CLI);
    strip.cutPower();
    await eventually(() => {
      const { exchanges } = scope.trace.list().find(({ subject }) => subject === ID)!;
      expect(exchanges.slice(0, 7).map(({ direction, text }) => `${direction} ${text}`)).toEqual([
        expect.stringContaining(`sent connect to ${ADDRESS}`),
        expect.stringContaining('received connected, MTU 23'),
        'sent subscribe ffd4',
        `sent write ffd9: ${ASK}`,
        'received notification ffd4: 66 15 24 41 20 00 ff ff ff 00 06 99',
        'sent write ffd9: cc 24 33',
        'received disconnected. The device went out of range or lost power.',
      ]);
    });
  });

  test('a strip that keeps hanging up is tried less and less often', async () => {
    const { strip, device, skip, clock } = await desk({ kind: 'elk' });
    await device.set(BLUE, CLI);
    strip.dropsLink = true;
    strip.peripheral.disconnect();
    const times: number[] = [];
    strip.onFrame = () => (times[strip.peripheral.connections] ??= clock.monotonic());
    await eventually(async () => {
      await skip(200, { scanning: false });
      expect(times.length).toBeGreaterThanOrEqual(7);
    });
    expect(times[6]! - times[5]!).toBeGreaterThan(3000);
  });
});

describe('read-back', () => {
  test('follows the remote control, but a trailing status undoes nothing', async () => {
    const { strip, device, skip, radio, air } = await desk();
    const beacon = await air.addPeripheral({ address: '00:00:00:00:00:01', advertising: {}, services: [] });
    // What the strip has sent reaches the driver before a later advertisement does.
    const delivered = () => radio.find(({ address }) => address === beacon.address);
    expect(device.state).toMatchObject({ on: false, saturation: 0, brightness: 100 });
    await device.set({ hue: 37, saturation: 61, brightness: 3 }, CLI);
    strip.peripheral.notify('ffd4', Buffer.from('661524412000ffffff000699', 'hex'));
    await delivered();
    expect(device.state.on).toBe(true);
    strip.frames.splice(0);
    await skip(15_000);
    await delivered();
    await skip(16_000);
    await eventually(() => expect(strip.frames).toEqual([ASK]));
    await delivered();
    expect(device.state).toMatchObject({ on: true, hue: 37, saturation: 61, brightness: 3 });

    strip.state.rgb = [0, 128, 0];
    await eventually(async () => {
      if (strip.frames.length < 2) await skip(15_000);
      expect(device.state).toMatchObject({ on: true, hue: 120, saturation: 100, brightness: 50 });
    });
    await device.set({ hue: 37, saturation: 61, brightness: 3 }, CLI);
    expect(strip.state.rgb).toEqual([8, 6, 3]);
  });

  test('is every few seconds for a strip that must stay on, even after its link was released', async () => {
    const { strip, device, skip } = await desk();
    device.closelyWatched = true;
    await skip(120_000);
    await eventually(() => expect(strip.peripheral.connected).toBe(false));
    for (const on of [true, false]) {
      strip.state.on = on;
      await skip(4000);
      await eventually(() => expect(device.state.on).toBe(on));
    }
    expect(strip.peripheral.connections).toBe(2);
  });

  test('goes on in brief polls once the link is released for the phone app', async () => {
    const { strip, device, skip } = await desk();
    await skip(120_000);
    await eventually(() => expect(strip.peripheral.connected).toBe(false));
    strip.state.on = true;
    await skip(20_000);
    await eventually(() => expect([device.state.on, strip.peripheral.connected]).toEqual([true, false]));
    expect(new Set(strip.frames)).toEqual(new Set([ASK]));
  });

  test('is asked for as soon as a status can be believed again after a command', async () => {
    const { strip, device, skip } = await desk();
    await device.set({ on: false }, CLI);
    strip.state.on = true;
    await skip(28_000);
    // Long enough for the poll that was due; the next regular one is 15 s away.
    await delay(50);
    await skip(2000);
    await eventually(() => expect(device.state.on).toBe(true), 10_000);
  });
});

describe('the last state', () => {
  test('comes back after a power cut, with one log line each way', async () => {
    const { strip, device, log, skip, searchInVain } = await desk({ kind: 'elk' });
    await device.set(BLUE, CLI);
    await device.paint({ hue: 0, saturation: 100 }, CLI);
    strip.cutPower();
    await searchInVain();
    await eventually(() => expect(device.available).toBe(false));
    await expect(device.paint(BLUE, CLI)).rejects.toThrow('was not found');
    device.endPainting();

    strip.frames.splice(0);
    strip.restorePower();
    await skip(1000, { scanning: false });
    await eventually(() => expect(strip.frames).toEqual([ELK.on, ELK.blue, ELK.full]));
    await eventually(() => {
      expect(log.lines).toEqual([
        expect.stringMatching(/^warn: Desk is not responding. 72:16:03:00:11:22 was not found/),
        'info: Desk is responding again.',
      ]);
    });
  });

  test('is the frame that was showing, during an animation', async () => {
    const { strip, device, air } = await desk({ kind: 'elk' });
    await device.paint({ on: true, ...BLUE }, CLI);
    await eventually(() => expect(strip.frames).toHaveLength(3));
    process.kill(air.hostPid!, 'SIGKILL');
    await eventually(() => expect(strip.frames.slice(3)).toEqual([ELK.on, ELK.blue, ELK.full]));
  });

  test('survives a restart, which sends nothing', async () => {
    const { strip, device, air, folder, scope } = await desk({ kind: 'elk' });
    await device.set(BLUE, CLI);
    await scope.close();
    strip.frames.splice(0);

    const next = await radioRig({ air, folder });
    await next.startPart(start, { strips: [{ address: ADDRESS }] });
    const again = next.registry.get(ID)!;
    await eventually(() => expect(again.available).toBe(true));
    expect([again.name, again.state, strip.frames]).toEqual(['Desk', expect.objectContaining(BLUE), []]);
    strip.peripheral.disconnect();
    await eventually(() => expect(strip.frames).toEqual([ELK.on, ELK.blue, ELK.full]));
  });
});

describe('adopting', () => {
  test('a strip is tested, added, set up, kept over a restart and forgotten', async () => {
    const { air, registry, startPart, skip, scope, folder } = await radioRig();
    const strip = await SimulatedStrip.add(air, { address: ADDRESS, name: 'QHM-F439' });
    strip.state.rgb = [9, 0, 0];
    const call = await startPart(start);
    const shown: unknown[] = [];
    const result = await call('strips.test', { address: '721603001122' }, ({ showing }) => {
      shown.push([showing, strip.state.rgb]);
      void skip(900);
    });
    expect(result).toEqual({ family: 'triones', model: 'QHM', readBack: true });
    expect(shown).toEqual([
      ['red', [255, 0, 0]],
      ['green', [0, 255, 0]],
      ['blue', [0, 0, 255]],
    ]);
    expect([strip.state.on, strip.state.rgb, registry.list()]).toEqual([false, [10, 0, 0], []]);

    expect(await call('strips.adopt', { address: ADDRESS })).toMatchObject({
      id: ID,
      name: 'QHM-F439',
      available: true,
    });
    await expect(call('strips.adopt', { address: ADDRESS })).rejects.toThrow('already been added, as QHM-F439');
    await registry.get(ID)!.set({ hue: 0, saturation: 100, brightness: 100 }, CLI);
    await expect(call('strips.configure', { device: ID, settings: { model: 'X' } })).rejects.toThrow('must be one of');
    await call('strips.configure', { device: ID, settings: { order: 'GRB' } });
    await eventually(() => expect(strip.state.rgb).toEqual([0, 255, 0]));
    await scope.close();

    const next = await radioRig({ air, folder });
    const callNext = await next.startPart(start);
    expect(await callNext('strips.settings', { device: ID })).toMatchObject({
      settings: { order: 'GRB' },
      configured: false,
    });
    await eventually(() => expect(next.registry.get(ID)!.available).toBe(true));
    await next.registry.forget(next.registry.get(ID)!);
    await eventually(() => expect(strip.peripheral.connected).toBe(false));
    expect(await callNext('strips.adopt', { address: ADDRESS, name: 'Shelf' })).toMatchObject({ name: 'Shelf' });
  });

  test('something that is not a strip is refused and let go', async () => {
    const { air, startPart, registry } = await radioRig();
    const other = await air.addPeripheral({ address: ADDRESS, advertising: { name: 'LEDnetWF' }, services: [] });
    const call = await startPart(start);
    await expect(call('strips.adopt', { address: 'desk' })).rejects.toThrow('"address" must be a Bluetooth address');
    await expect(call('strips.adopt', { address: ADDRESS })).rejects.toThrow('is an unsupported kind');
    expect([other.connected, registry.list()]).toEqual([false, []]);
  });

  test('a strip in the config is changed and removed only there, and is not lost with its entry', async () => {
    const { device, call, registry, scope, air, folder } = await desk();
    await expect(call('strips.configure', { device: 'desk', settings: {} })).rejects.toThrow('config.json');
    await expect(registry.setPreferences(device, { name: 'Other' })).rejects.toThrow('config.json');
    await expect(registry.forget(device)).rejects.toThrow('config.json');
    await scope.close();

    const next = await radioRig({ air, folder });
    await next.startPart(start);
    expect(next.registry.get(ID)!.availability).toMatchObject({ reason: expect.stringContaining('hearth forget') });
    expect(next.radio.status.state).toBe('idle');
  });
});

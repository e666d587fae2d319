import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedSpeaker, type SpeakerOptions } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { advertisedBy, identifySpeaker } from '../../src/drivers/boom/protocol.ts';
import type { Advertisement } from '../../src/transports/bluetooth/radio.ts';
import { start } from '../../src/drivers/boom/start.ts';
import { radioRig } from './rig.ts';

const ADDRESS = 'C0:28:8D:00:11:22';
const ID = 'boom-c0288d001122';
const CLI = { source: 'cli' } as const;
const ON = '00 00 00 00 00 00 01';
const OFF = '00 00 00 00 00 00 02';

async function bathroom(options: Partial<SpeakerOptions> = {}, entry: object = {}) {
  const rig = await radioRig();
  const speaker = await SimulatedSpeaker.add(rig.air, { address: ADDRESS, ...options });
  await rig.startPart(start, { speakers: [{ name: 'Bathroom', address: ADDRESS, ...entry }] });
  const device = rig.registry.get(ID)!;
  await eventually(() => expect(device.available).toBe(true));

  /** Shortens the pauses between attempts, during which the radio does not scan. */
  async function hurried<T>(work: Promise<T>) {
    let done = false;
    const result = work.catch((error: Error) => error).finally(() => (done = true));
    await eventually(async () => {
      if (!done) await rig.skip(rig.air.adapter.scanning ? 30 : 250);
      expect(done).toBe(true);
    });
    return result;
  }
  return { ...rig, speaker, device, hurried };
}

describe('an advertisement', () => {
  const heard = (hex: string, rest = {}): Advertisement => {
    const manufacturerData = Buffer.from(hex.replaceAll(' ', ''), 'hex');
    return {
      address: ADDRESS,
      rssi: -60,
      connectable: true,
      serviceUuids: [],
      serviceData: [],
      manufacturerData,
      ...rest,
    };
  };
  const playing = '03 00 01 10 64 00 40 02 00 00 00 00 00 00 c0 28 8d 00 11 22 28';

  test('gives the state, the battery and the address', () => {
    expect(advertisedBy(heard(playing))).toEqual({ on: true, battery: 100, address: ADDRESS });
    expect(advertisedBy(heard('03 00 01 10 64 00 00 02 00 1a 7d 00 33 44 c0 28 8d 00 11 22 28'))?.on).toBe(false);
    expect(advertisedBy(heard('03 00 01 10 64 00 40 02'))).toBeUndefined();
    expect(advertisedBy(heard(playing.replace('03 00', '4c 00')))).toBeUndefined();
  });

  test('names the speaker, by its real address on macOS', () => {
    expect(identifySpeaker(heard(playing, { address: 'a'.repeat(32) }))).toMatchObject({
      kind: 'speaker',
      address: ADDRESS,
    });
    expect(identifySpeaker(heard('', { serviceUuids: ['fe61'] }))?.kind).toBe('speaker');
    expect(identifySpeaker(heard('', { name: 'MEGABOOM 3' }))?.kind).toBe('speaker');
    expect(identifySpeaker(heard('', { name: 'BLUE LAMP' }))).toBeUndefined();
  });

  test('of any content gives no impossible battery', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 27, size: 'max' }), (rest) => {
      return (advertisedBy(heard(`03000110${Buffer.from(rest).toString('hex')}`))?.battery ?? 0) <= 100;
    });
    fc.assert(property, { seed: 3 });
  });
});

test('a BOOM 3 is followed without a single connection, and silence is not "off"', async () => {
  const { speaker, device, skip, searchInVain } = await bathroom();
  expect(device.state).toEqual({ on: false, battery: 91 });
  speaker.set({ state: 0x20, battery: 40 });
  await skip(20_000, { scanning: false });
  await eventually(() => expect(device.state).toEqual({ on: true, battery: 40 }));
  expect(speaker.peripheral.connections).toBe(0);

  speaker.peripheral.inRange = false;
  await skip(20_000, { scanning: false });
  await searchInVain();
  await skip(5000, { scanning: false });
  expect(device.available).toBe(true);
  await searchInVain();
  await eventually(() => expect([device.available, device.state.on]).toEqual([false, true]));
});

test('a BOOM 3 that must stay on is listened to more often', async () => {
  const { speaker, device, skip } = await bathroom();
  device.closelyWatched = true;
  for (const [state, ms] of [
    [0x20, 20_000],
    [0, 7000],
  ]) {
    speaker.set({ state });
    await skip(ms, { scanning: false });
    await eventually(() => expect(device.state.on).toBe(state !== 0));
  }
});

test('a BOOM 2 is read rarely, and never written to by itself', async () => {
  const { speaker, device, skip, hurried } = await bathroom({ model: 'BOOM 2' });
  expect(device.state).toEqual({ on: false, battery: 91 });
  speaker.set({ state: 0x40 });
  // Unheard at first, or the scan could be over before it is seen.
  speaker.peripheral.inRange = false;
  await skip(200_000, { scanning: false });
  await skip(0, { scanning: true });
  speaker.peripheral.inRange = true;
  await skip(0, { scanning: false });
  expect(speaker.peripheral.connections).toBe(1);
  await skip(100_000);
  await eventually(() => expect(device.state.on).toBe(true));
  expect(speaker.frames).toEqual([]);

  await hurried(device.set({ on: false }, CLI));
  expect([speaker.frames, device.state.on, speaker.peripheral.connected]).toEqual([[OFF], false, false]);
});

test('a read that fails is tried again soon, not after five minutes', async () => {
  const { air, startPart, registry, skip } = await radioRig();
  const speaker = await SimulatedSpeaker.add(air, { address: ADDRESS, model: 'BOOM 2' });
  speaker.set({ state: 0x40 });
  speaker.peripheral.controller.failingConnects = 1;
  await startPart(start, { speakers: [{ address: ADDRESS }] });
  const device = registry.get(ID)!;
  await eventually(() => expect(device.available).toBe(true));
  expect(device.state.on).toBeUndefined();
  await skip(5000);
  await eventually(() => expect(device.state.on).toBe(true));
});

test('the command names the host, and is never a toggle', async () => {
  const { speaker, device } = await bathroom({}, { host: '001a7d003344' });
  speaker.set({ state: 0x20 });
  await device.set({ on: true }, CLI);
  await device.set({ on: true }, CLI);
  expect(speaker.frames).toEqual(['00 1a 7d 00 33 44 01', '00 1a 7d 00 33 44 01']);
  expect([speaker.on, device.state.on]).toEqual([true, true]);
});

test('of repeated taps, the latest wins, one connection at a time', async () => {
  const { speaker, device, air } = await bathroom();
  await Promise.all([true, false, true, false].map((on) => device.set({ on }, CLI)));
  expect(speaker.frames).toEqual([ON, OFF]);
  expect(air.adapter.counts).toMatchObject({ connects: 2, overlappingConnects: 0 });
});

test('a dropped connection and an ignored command are both tried again', async () => {
  const { speaker, device, hurried, log } = await bathroom();
  speaker.peripheral.controller.failingConnects = 1;
  speaker.ignoredCommands = 1;
  await hurried(device.set({ on: true }, CLI));
  expect([speaker.frames, speaker.on, log.lines]).toEqual([[ON, ON], true, []]);
});

test('a speaker that stays off is shown as off, with the reason', async () => {
  const { speaker, device, hurried, log } = await bathroom({ model: 'BOOM 2' });
  speaker.ignoredCommands = Infinity;
  expect(await hurried(device.set({ on: true }, CLI))).toMatchObject({ code: 'refused' });
  expect([speaker.frames.length, device.expected.on]).toEqual([3, false]);
  expect(log.lines).toEqual([
    'warn: Could not set Bathroom. The speaker took the command but stayed off; enable remote power in the UE app.',
  ]);
});

test("when the vendor's app blocks off, the switch goes back to on and the log says so", async () => {
  const { speaker, device, hurried, log } = await bathroom();
  speaker.set({ appOpen: true });
  await device.set({ on: true }, CLI);
  await hurried(device.set({ on: false }, CLI));
  expect([device.expected.on, device.available]).toEqual([true, true]);
  expect(log.lines).toEqual([
    expect.stringMatching(/^warn: Could not set Bathroom\. .* Close the UE app on the phone/),
  ]);
});

test('a command is checked even if the next connection drops', async () => {
  const { speaker, device, hurried, log } = await bathroom({ model: 'BOOM 2' });
  speaker.ignoredCommands = 1;
  speaker.dropsAfterCommand = 1;
  await hurried(device.set({ on: true }, CLI));
  expect([speaker.frames, speaker.on, log.lines]).toEqual([[ON, ON], true, []]);
});

test('a command that cannot be checked is logged, and the speaker is soon asked again', async () => {
  const { speaker, device, hurried, skip, log } = await bathroom({ model: 'BOOM 2' });
  speaker.ignoredCommands = 1;
  speaker.dropsAfterCommand = 3;
  await hurried(device.set({ on: true }, CLI));
  expect([speaker.on, device.state.on]).toEqual([false, true]);
  expect(log.lines).toEqual([
    'warn: Bathroom took the command but did not say whether it is on; Home assumes so until the speaker answers.',
  ]);
  await skip(20_000, { scanning: false });
  await eventually(() => expect(device.state.on).toBe(false));
});

test('a command that failed may have arrived, so the speaker is soon asked', async () => {
  const { speaker, device, hurried, skip } = await bathroom({ model: 'BOOM 2' });
  speaker.peripheral.controller.failingConnects = 3;
  await hurried(device.set({ on: true }, CLI));
  expect(device.state.on).toBe(false);
  speaker.set({ state: 0x40 });
  await skip(20_000, { scanning: false });
  await eventually(() => expect(device.state.on).toBe(true));
});

test('a mistyped address is reported as not found, and nothing is tried', async () => {
  const { air, startPart, searchInVain, log } = await radioRig();
  await startPart(start, { speakers: [{ address: ADDRESS }, { address: ADDRESS.toLowerCase() }] });
  await searchInVain();
  await eventually(() => {
    expect(log.lines).toEqual([
      `warn: ${ADDRESS} is in config.json twice; the first entry is used.`,
      expect.stringContaining(`UE Boom 1122 is not responding. ${ADDRESS} was not found`),
    ]);
  });
  expect(air.adapter.counts.connects).toBe(0);
});

test('a speaker is tested and adopted, and anything else is refused', async () => {
  const { air, startPart, registry } = await radioRig();
  const speaker = await SimulatedSpeaker.add(air, { address: ADDRESS });
  const other = await air.addPeripheral({
    address: '88:C6:26:00:00:01',
    advertising: { name: 'WONDERBOOM' },
    services: [],
  });
  const call = await startPart(start);
  await expect(call('speakers.adopt', { address: other.address })).rejects.toThrow('does not offer remote power');
  expect(await call('speakers.test', { address: ADDRESS })).toEqual({ name: 'UE BOOM 3', on: true, battery: 91 });
  expect(registry.list()).toEqual([]);

  expect(await call('speakers.adopt', { address: ADDRESS })).toMatchObject({ name: 'UE BOOM 3', state: { on: true } });
  const settings = await call('speakers.configure', { device: ID, host: '0:1a:7d:0:33:44' });
  expect(settings).toEqual({ host: '00:1A:7D:00:33:44', configured: false });
  await registry.get(ID)!.set({ on: false }, CLI);
  expect(speaker.frames).toEqual([ON, '00 1a 7d 00 33 44 02']);
});

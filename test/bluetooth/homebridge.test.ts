import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { type Controller, NO_RESPONSE } from '../../dev/harness/controller.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';

let air: VirtualRadio;
let bridge: Bridge;
let home: Controller;
let strip: SimulatedStrip;
let speaker: SimulatedSpeaker;
const plug = new SimulatedPlug({ name: 'Kettle' });

const availability = async () => {
  const devices = await bridge.control.call('devices.list', {});
  return Object.fromEntries(devices.map(({ name, available }) => [name, available]));
};

beforeAll(async () => {
  air = await VirtualRadio.start({ paced: true });
  strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22', name: 'QHM-1122' });
  speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  await plug.start();
  bridge = await Bridge.start({
    env: air.env,
    config: {
      wemo: { hosts: [plug.address] },
      strips: [{ name: 'Desk', address: '72:16:03:00:11:22' }],
      speakers: [{ name: 'Bathroom', address: 'c0-28-8d-00-11-22', host: '001A7D003344' }],
    },
  });
  home = await bridge.controller();
  await eventually(async () => expect(await availability()).toEqual({ Desk: true, Bathroom: true, Kettle: true }));
});

afterAll(async () => {
  await bridge?.dispose();
  await Promise.all([air?.stop(), plug.stop()]);
});

test('starting asks the strip for its state, and switches nothing', () => {
  expect(new Set([...strip.frames, ...speaker.frames])).toEqual(new Set(['ef 01 77']));
});

test('a strip is a colour light with Adaptive Lighting, which fades to what Home asks for', async () => {
  const bulb = (await home.accessory('Desk')).services.find(({ type }) => type === 'Lightbulb')!;
  const { On, Brightness, Hue, Saturation, ColorTemperature } = bulb.characteristics;
  expect(bulb.characteristics).toHaveProperty('CharacteristicValueTransitionControl');

  expect(await home.write({ [Hue!.id]: 240, [On!.id]: true, [Saturation!.id]: 100, [Brightness!.id]: 50 })).toBe(0);
  await eventually(() => expect(strip.frames.at(-1)).toBe('56 00 00 80 00 f0 aa'));
  expect(strip.frames.filter((frame) => frame === 'cc 23 33')).toHaveLength(1);
  // A white that follows a colour at once is taken for Home's own echo.
  await eventually(async () => {
    await home.write({ [ColorTemperature!.id]: 250 });
    expect(await home.read(ColorTemperature!.id)).toEqual({ status: 0, value: 250 });
  });
  await eventually(() => expect(strip.frames.at(-1)).toBe('56 80 67 53 00 f0 aa'));
  expect(await home.write({ [On!.id]: false })).toBe(0);
  await eventually(() => expect(strip.frames.at(-1)).toBe('cc 24 33'));
});

test('a speaker is a switch first, with a Speaker and a Battery and no volume', async () => {
  const { services } = await home.accessory('Bathroom');
  // HAP has two names for the Speaker's UUID.
  const types = services.map(({ type }) => type.replace('Television', ''));
  expect(types.sort()).toEqual(['AccessoryInformation', 'Battery', 'Speaker', 'Switch']);
  expect(services.find(({ primary }) => primary)?.type).toBe('Switch');
  await expect(home.find('Bathroom', 'Volume')).rejects.toThrow();

  expect(await home.write({ [await home.find('Bathroom', 'On')]: true })).toBe(0);
  await eventually(() => expect(speaker.frames).toEqual(['00 1a 7d 00 33 44 01']));
  const read = async (name: string) => (await home.read(await home.find('Bathroom', name))).value;
  expect([await read('Active'), await read('Mute'), await read('BatteryLevel')]).toEqual([1, 0, 91]);
});

test('the command line names what is nearby, and adopts a strip without a restart', async () => {
  const shelf = await SimulatedStrip.add(air, { address: 'BE:FF:20:00:33:44', kind: 'elk' });
  await air.addPeripheral({ address: '00:00:00:00:00:01', advertising: { name: 'Odd\u001b[2J' }, services: [] });
  const advertising = { name: 'GD_LED', serviceUuids: ['1827'] };
  await air.addPeripheral({ address: 'A4:C1:38:00:00:01', advertising, services: [] });

  const { stdout } = await bridge.hearth('scan', '--seconds', '1');
  expect(stdout).toMatch(/^BE:FF:20:00:33:44 +ELK-BLEDOM +LED strip \(ELK\) +-60 dBm +add with "hearth adopt"$/m);
  expect(stdout).toMatch(/^C0:28:8D:00:11:22 +UE BOOM 3 +UE Boom speaker +-60 dBm +added as Bathroom$/m);
  expect(stdout).toMatch(/^A4:C1:38:00:00:01 +GD_LED +Godox light .*hearth provision"$/m);
  expect(stdout).toMatch(/00:00:00:00:00:01 +Odd \[2J +Unknown device +-60 dBm\n$/);

  const adopted = await bridge.hearth('adopt', 'beff20003344', '--name', 'Shelf');
  expect(adopted).toEqual({ code: 0, stdout: 'Shelf was added as strip-beff20003344.\n', stderr: '' });
  expect(shelf.frames).toEqual([]);
  expect(await home.write({ [await home.find('Shelf', 'On')]: true })).toBe(0);
  await eventually(() => expect(shelf.frames).toContain('7e 00 04 f0 00 01 ff 00 ef'));
});

test('a renamed strip is refused, can be inspected, and is tried once its family is given', async () => {
  const porch = await SimulatedStrip.add(air, { address: '72:16:03:00:77:88', kind: 'sp110e', name: 'Porch' });
  const refused = await bridge.hearth('adopt', porch.address);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining(`"hearth inspect ${porch.address}"`) });
  const { stdout } = await bridge.hearth('inspect', porch.address);
  expect(stdout).toMatch(/^Name: Porch$[^]*^ffe0 +ffe1 +\d+ +.*notify$/m);
  expect(porch.frames).toEqual([]);
  const tried = await bridge.hearth('adopt', porch.address, '--family', 'SP110E', '--test');
  expect(tried.stdout).toBe('It was driven as SP110E.\n');
});

test('"adopt --test" tries a strip or a speaker, and adds neither', async () => {
  const stairs = await SimulatedStrip.add(air, { address: '72:16:03:00:55:66', name: 'QHM-5566' });
  const garden = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:55:66' });
  const results = await Promise.all([
    bridge.hearth('adopt', '72:16:03:00:55:66', '--test'),
    bridge.hearth('adopt', garden.address, '--test', '--host', '001A7D003344'),
  ]);
  expect(results).toEqual([
    {
      code: 0,
      stdout: 'It was driven as QHM.\n',
      stderr: 'It should now be red.\nIt should now be green.\nIt should now be blue.\n',
    },
    { code: 0, stdout: 'The speaker is on.\n', stderr: '' },
  ]);
  expect(stairs.frames).toEqual(
    expect.arrayContaining(['56 ff 00 00 00 f0 aa', '56 00 ff 00 00 f0 aa', '56 00 00 ff 00 f0 aa']),
  );
  expect(garden.frames).toEqual(['00 1a 7d 00 33 44 01']);
  expect(Object.keys(await availability()).sort()).toEqual(['Bathroom', 'Desk', 'Kettle', 'Shelf']);
});

test('an effect outlives the radio process, and Wemo control does not wait for it', async () => {
  await bridge.control.call('effects.play', { devices: ['Desk'], effect: { mode: 'rainbow' } });
  const colorsSince = (count: number) =>
    new Set(strip.frames.slice(count).filter((each) => each.startsWith('56'))).size;
  const before = strip.count;
  await eventually(() => expect(colorsSince(before)).toBeGreaterThan(5));
  const kettle = await home.find('Kettle', 'On');

  // Frozen first, so that the plug is certainly switched while the radio is out.
  const pid = air.hostPid!;
  process.kill(pid, 'SIGSTOP');
  expect([await home.write({ [kettle]: true }), plug.on]).toEqual([0, true]);
  process.kill(pid, 'SIGKILL');
  expect([await home.write({ [kettle]: false }), plug.on]).toEqual([0, false]);

  await eventually(() => expect([pid, undefined]).not.toContain(air.hostPid));
  const after = strip.count;
  await eventually(() => expect(colorsSince(after)).toBeGreaterThan(5));
  await bridge.control.call('effects.stop', {});
});

test('without an adapter there is one log line, No Response for its devices, and a remedy from the doctor', async () => {
  const bluetoothLine = async () =>
    (await bridge.control.call('system.doctor', {})).find(({ check }) => check === 'Bluetooth');
  expect(await bluetoothLine()).toMatchObject({ status: 'ok' });
  air.condition = 'no-bluetooth';
  await bridge.restart('SIGKILL');
  home = await bridge.controller();
  await eventually(() => expect(bridge.log).toContain('There is no Bluetooth adapter.'));
  expect(await bluetoothLine()).toMatchObject({ status: 'problem', remedy: expect.stringContaining('--network=host') });

  for (const name of ['Desk', 'Shelf', 'Bathroom']) {
    const on = await home.find(name, 'On');
    expect([await home.read(on), await home.write({ [on]: true })]).toEqual([{ status: NO_RESPONSE }, NO_RESPONSE]);
  }
  expect([await home.write({ [await home.find('Kettle', 'On')]: true }), plug.on]).toEqual([0, true]);
  expect(bridge.log.match(/bluetooth|noble|not responding/gim)).toHaveLength(2);

  air.condition = 'up';
  expect(await bluetoothLine()).toMatchObject({ status: 'ok' });
  await eventually(async () => expect(Object.values(await availability())).toEqual([true, true, true, true]));
});

test('the radio process ends when Homebridge is killed, and frees its devices', async () => {
  await eventually(() => expect(strip.peripheral.connected).toBe(true));
  const pid = air.hostPid!;
  await bridge.stop('SIGKILL');
  await eventually(() => expect([air.hosts.size, strip.peripheral.connected]).toEqual([0, false]));
  await eventually(() => expect(isRunning(pid)).toBe(false));
});

/** An orphan that nobody has reaped yet still answers a signal, so Linux is asked for its state. */
function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

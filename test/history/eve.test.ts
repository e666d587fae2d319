import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import * as hap from '@homebridge/hap-nodejs';
import { Bridge } from '../../dev/harness/bridge.ts';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { readsFrom, statusFrame } from '../../src/history/eve/frames.ts';
import { EveGraphs } from '../../src/history/eve/graphs.ts';
import { readOldHistory } from '../../src/history/eve/old-file.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';
import { HOUR, METER, MINUTE, type Rig, startRig } from './rig.ts';

// The expected bytes are those of fakegato-history 0.6.7, for entries at this Unix time and 600 s later.
const FIRST = 1_767_225_600;
const REFERENCE = '15 01000000 01000000 81 80f0052f 00000000000000';
const VECTORS = {
  Dryer: [
    '04 0102 0202 0702 0f03',
    '14 02000000 00000000 1f 0000 0000 0000 0000 0000',
    '14 03000000 58020000 1f 0000 0000 d204 0000 0000',
  ],
  Hall: ['02 1301 1c01', '0b 02000000 00000000 02 01', '0b 03000000 58020000 02 00'],
  Window: ['01 0601', '0b 02000000 00000000 01 01', '0b 03000000 58020000 01 00'],
};

const uuid = (id: string) => `${id}-079E-48FF-8F27-9C2605A29F52`;
const hex = (...parts: string[]) => parts.join('').replaceAll(' ', '');
const request = (from: number) => Buffer.from([1, 0x14, from, 0, 0, 0, 0]).toString('base64');

/** Gives each device the bare service that its accessory would have. */
async function graph(rig: Rig, kinds: Record<string, string>) {
  const accessories = Object.entries(kinds).map(([name, kind]) => {
    const service = new hap.Service(name, uuid('E863F007'), kind);
    const props = { format: hap.Formats.DATA, perms: [hap.Perms.PAIRED_READ] };
    const status = service.addCharacteristic(new hap.Characteristic('Status', uuid('E863F116'), props));
    return { context: { deviceId: rig.registry.find(name).id }, services: [service], status };
  });
  await new EveGraphs(rig.history, { hap } as any, () => accessories as any).sync();
  return () => accessories.map(({ status }) => status.value);
}

test('what was recorded is served byte for byte, after a restart, to each paired controller at its own pace', async () => {
  const rig = await startRig({ clock: new ManualClock((FIRST - 600) * 1000) });
  const dryer = rig.addDevice('Dryer', { ...METER, info: { model: 'A/B' } }).device;
  const hall = rig.addDevice('Hall', { kind: 'sensor', capabilities: { motion: true } }).device;
  const window = rig.addDevice('Window', { kind: 'sensor', capabilities: { contact: true } }).device;
  rig.addDevice('Lamp');
  await graph(rig, { Dryer: 'energy', Hall: 'motion', Window: 'door' });
  dryer.report({ watts: 0 });
  hall.report({ motion: true });
  window.report({ contactOpen: true });
  await rig.pass(15 * MINUTE);
  dryer.report({ watts: 246.8 });
  hall.markUnavailable('Gone.');
  window.markUnavailable('Gone.');
  await rig.pass(5 * MINUTE);
  hall.report({ motion: false });
  window.report({ contactOpen: false });
  const { folder } = await rig.stop();

  const bridge = await Bridge.create();
  afterThisTest(() => bridge.dispose());
  cpSync(folder, path.join(bridge.storage, 'hearth'), { recursive: true });
  await bridge.start();
  await bridge.control.call('history.list', {});
  const [phone, tablet] = [await bridge.controller(), await bridge.controller()];
  const read = async (id: string, by = phone) =>
    Buffer.from(String((await by.read(id)).value), 'base64').toString('hex');

  for (const [name, [signature = '', second = '', third = '']] of Object.entries(VECTORS)) {
    const find = (id: string) => phone.find(name, uuid(id));
    const [status, asking, entries] = [await find('E863F116'), await find('E863F11C'), await find('E863F117')];
    expect(await read(status)).toBe(hex('58020000 00000000 80f0052f', signature, '0400 c00f 00000000 00000000 0101'));
    expect(await phone.write({ [await find('E863F121')]: 'gPAFLw==', [asking]: request(0) })).toBe(0);
    await tablet.write({ [asking]: request(3) });
    expect([await read(entries), await read(entries)]).toEqual([hex(REFERENCE, second, third), '00']);
    expect([await read(entries, tablet), await read(entries, tablet)]).toEqual([hex(third), '00']);
    await phone.write({ [asking]: request(4) });
    expect(await read(entries)).toBe('00');
    expect(await phone.write({ [asking]: 'AQ==' })).toBe(hap.HAPStatus.INVALID_VALUE_IN_REQUEST);
  }

  const counter = async (id: string) => (await phone.read(await phone.find('Window', uuid(id)))).value;
  expect([await counter('E863F129'), await counter('E863F118')]).toEqual([1, 600]);
  await phone.write({ [await phone.find('Window', uuid('E863F112'))]: 1 });
  await eventually(async () => expect(await counter('E863F129')).toBe(0));
  expect((await phone.read(await phone.find('Dryer', 'Model'))).value).toBe('A-B');
  expect((await phone.accessory('Lamp')).services).toHaveLength(2);
  expect(bridge.log).not.toMatch(/warning|Unexpected/i);
});

test('a quiet sensor writes nothing, and its numbers are the same after a restart', async () => {
  let rig = await startRig();
  rig.addDevice('Window', { capabilities: { contact: true } }).device.report({ contactOpen: false });
  const status = await graph(rig, { Window: 'door' });
  await rig.pass(13 * MINUTE);
  rig.registry.find('Window').report({ contactOpen: true });
  await rig.pass(10 * MINUTE);
  const files = rig.files();
  await rig.pass(50 * HOUR);
  const before = status();
  rig = await startRig(await rig.stop());
  expect([(await graph(rig, { Window: 'door' }))(), rig.files()]).toEqual([before, files]);
});

test("after a stop, a sensor's graph goes on from a change in the middle of a slot", async () => {
  let rig = await startRig();
  const { device } = rig.addDevice('Window', { capabilities: { contact: true } });
  device.report({ contactOpen: false });
  await graph(rig, { Window: 'door' });
  await rig.pass(13 * MINUTE);
  device.report({ contactOpen: true });
  const next = await rig.stop();
  await next.clock.advance(20 * MINUTE);
  rig = await startRig(next);
  await graph(rig, { Window: 'door' });
  // The reference, 12:10, 12:13, 12:20 and 12:30.
  expect(rig.history.recorder.eveOf('test-window')?.carry).toMatchObject({ last: 5, openSeconds: 17 * 60 });
});

test('a full log serves its oldest record as the reference, and a read holds eleven records', () => {
  const entries = [3, 4, 5, 6, 7, 8].map((number, index) => ({ number, at: FIRST + index * 600, value: index % 2 }));
  const extent = { reference: FIRST, at: FIRST + 3000, last: 8 };
  expect(statusFrame('switch', extent, 4).toString('hex')).toBe(
    hex('b80b0000 00000000 80f0052f 010e01 0400 0400 05000000 00000000 0101'),
  );
  for (const from of [1, 5]) {
    expect(readsFrom(from, { kind: 'switch', extent, entries }, 4).map((read) => read.toString('hex'))).toEqual([
      hex(
        '15 05000000 01000000 81 80f0052f 00000000000000 0b 06000000 08070000 01 01',
        '0b 07000000 60090000 01 00 0b 08000000 b80b0000 01 01',
      ),
    ]);
  }
  const twelve = Array.from({ length: 12 }, (_, index) => ({ number: index + 2, at: FIRST, value: 0 }));
  const reads = readsFrom(1, { kind: 'switch', extent: { ...extent, last: 13 }, entries: twelve });
  expect(reads.map(({ length }) => length)).toEqual([21 + 10 * 11, 2 * 11]);
});

test("another plugin's entries keep their numbers and reference, and a bad file is refused", async () => {
  const folder = path.join(scratchFolder(), 'persist');
  mkdirSync(folder);
  const history = [
    'noValue',
    { time: FIRST, setRefTime: 1 },
    { time: FIRST, power: 9000 },
    { time: FIRST + 600, power: 1.26 },
  ];
  const text = JSON.stringify({ firstEntry: 0, lastEntry: 3, refTime: FIRST - 978_307_200, history });
  for (const content of [text, `\ufeff${text}\r\n`]) {
    writeFileSync(path.join(folder, 'old-host_Big_Dryer_persist.json'), content);
    expect(await readOldHistory(folder, 'Big_Dryer', 'energy')).toEqual({
      carry: { reference: FIRST, last: 3, at: FIRST + 600 },
      entries: [
        { number: 2, at: FIRST, value: 65_535 },
        { number: 3, at: FIRST + 600, value: 13 },
      ],
    });
  }
  expect((await readOldHistory(folder, 'Big_Dryer', 'switch'))?.entries).toEqual([]);
  expect(await readOldHistory(folder, 'Dryer', 'energy')).toBeUndefined();
  for (const content of ['', text.slice(0, -9), '[]', ' '.repeat(2 ** 21)]) {
    writeFileSync(path.join(folder, 'old-host_Big_Dryer_persist.json'), content);
    await expect(readOldHistory(folder, 'Big_Dryer', 'energy')).rejects.toThrow();
  }
});

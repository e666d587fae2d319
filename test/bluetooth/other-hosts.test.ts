import { EventEmitter } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { adapterFindings } from '../../src/bluetooth/adapter-findings.ts';
import { Speaker } from '../../src/drivers/boom/speaker.ts';
import { systemClock } from '../../src/support/clock.ts';
import { explainFault } from '../../src/transports/bluetooth/faults.ts';
import type { Report } from '../../src/transports/bluetooth/messages.ts';
import { chooseAdapter, listAdapters } from '../../src/transports/bluetooth/noble/adapters.ts';
import { Central } from '../../src/transports/bluetooth/noble/central.ts';
import { offers, PROVISIONING_SERVICE, PROXY_SERVICE } from '../../src/transports/mesh/codecs/advertising.ts';
import { scratchFolder } from '../support/home.ts';

const Noble = createRequire(import.meta.url)('@stoprocent/noble/lib/noble.js');
const MAC_ID = '5f2c9a0e1b7d4c3a8e6f0a1b2c3d4e5f';

/** Imitates what noble's macOS binding tells: ids for addresses, the payload size for the MTU, and no handles. */
class MacBindings extends EventEmitter {
  written: string[] = [];
  private later(event: string, ...args: unknown[]) {
    setImmediate(() => this.emit(event, ...args));
  }
  start = () => this.emit('stateChange', 'poweredOn');
  startScanning() {
    this.later('discover', MAC_ID, '', 'unknown', true, { localName: 'QHM-1122', serviceUuids: ['FFD5'] }, -50);
    this.later('scanStart');
  }
  connect(id: string) {
    this.later('onMtu', id, 20);
    this.later('connect', id);
  }
  discoverServices = (id: string) => this.later('servicesDiscover', id, ['ffd5']);
  discoverCharacteristics(id: string, service: string) {
    this.later('characteristicsDiscover', id, service, [{ uuid: 'ffd9', properties: ['writeWithoutResponse'] }]);
  }
  write(id: string, service: string, uuid: string, data: Buffer) {
    this.written.push(data.toString('hex'));
    this.later('write', id, service, uuid);
  }
}

test('on a binding that hides addresses and backlogs, a device is reached by its id', async () => {
  const bindings = new MacBindings();
  const noble = new Noble(bindings);
  const reports: Report[] = [];
  const central = new Central(noble, (report) => reports.push(report));
  expect(noble.state).toBe('poweredOn');
  await central.scan({ on: true });
  expect(reports).toMatchObject([{ advertisement: { address: MAC_ID, name: 'QHM-1122', serviceUuids: ['ffd5'] } }]);

  await central.connect({ link: 1, address: MAC_ID });
  expect(await central.discover({ link: 1 })).toMatchObject({ mtu: 23, characteristics: [{ uuid: 'ffd9' }] });
  for (const byte of [1, 2]) await central.write({ link: 1, uuid: 'ffd9', data: Buffer.of(byte), withResponse: false });
  await central.flush({ link: 1 });
  expect(bindings.written).toEqual(['01', '02']);
});

test('on macOS a speaker is recognised by the address in its advertisement', async () => {
  const manufacturerData = Buffer.from('0300011064004002000000000000c0288d00112228', 'hex');
  const heard = { address: MAC_ID, manufacturerData };
  const radio = { find: async (matches: (each: unknown) => boolean) => [heard].find(matches) } as never;
  const listen = (address: string) =>
    new Speaker({ radio, clock: systemClock, address }).listen(new AbortController().signal);
  expect(await listen('C0:28:8D:00:11:22')).toEqual({ on: true, battery: 100 });
  await expect(listen('C0:28:8D:00:11:23')).rejects.toMatchObject({ code: 'not-found' });
});

test('a remedy names the very executable that needs the permission', () => {
  const execPath = '/opt/my node/bin/node';
  for (const [fault, detail] of [['no-permission'], ['crashed', 'SIGABRT']] as const) {
    expect(explainFault(fault, { platform: 'darwin', execPath }, detail).remedy).toContain(`Add ${execPath} under`);
  }
  expect(explainFault('no-permission', { platform: 'linux', execPath }).remedy).toContain(
    `setcap cap_net_raw+eip '${execPath}'`,
  );
});

test('a mesh light is what its service data says, not what BlueZ remembers of its last connection', () => {
  const heard = { serviceUuids: ['1827'], serviceData: [{ uuid: '1828', data: Buffer.alloc(9) }] } as never;
  expect([offers(heard, PROVISIONING_SERVICE), offers(heard, PROXY_SERVICE)]).toEqual([false, true]);
});

test('without a choice, the lowest adapter is taken on dbus, and an only adapter on hci', () => {
  const folder = scratchFolder();
  for (const name of ['hci10', 'hci2', 'hci2:64']) mkdirSync(path.join(folder, name));
  expect([listAdapters(folder), listAdapters(path.join(folder, 'none'))]).toEqual([[2, 10], []]);
  expect(chooseAdapter({ binding: 'dbus' }, [2, 10])).toBe(2);
  expect([chooseAdapter({}, [1]), chooseAdapter({}, [0, 1]), chooseAdapter({ adapter: 3 }, [1])]).toEqual([
    1,
    undefined,
    3,
  ]);
  expect(explainFault('powered-off', { platform: 'linux', execPath: 'node' }, 'hci1').remedy).toContain('hci1 up');
});

test("the doctor gives the remedy for the kernel's warnings once there are many", () => {
  const after = (packetsPastKernel: number) => adapterFindings({ recentCrashes: ['SIGKILL'], packetsPastKernel });
  expect([after(500), after(10_000)]).toMatchObject([[], [{ remedy: expect.stringContaining('dbus') }]]);
});

import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import { Speaker } from '../../src/drivers/boom/speaker.ts';
import { systemClock } from '../../src/support/clock.ts';
import { explainFault } from '../../src/transports/bluetooth/faults.ts';
import type { Report } from '../../src/transports/bluetooth/messages.ts';
import { Central } from '../../src/transports/bluetooth/noble/central.ts';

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
  expect(explainFault('no-permission', { platform: 'linux', execPath }).remedy).toContain(`+eip '${execPath}'`);
});

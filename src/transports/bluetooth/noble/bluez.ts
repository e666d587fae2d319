import { createRequire } from 'node:module';
import type * as DBus from '@jellybrick/dbus-next';
import { addressDigits } from '../../../support/bluetooth-address.ts';
import type { Advertisement } from '../radio.ts';
import { shortUuid } from './short-uuid.ts';

// BlueZ's D-Bus API, for what noble's dbus binding does not tell. BlueZ lists every device that it remembers, but gives
// `RSSI` only for those heard in the present scan. A device is heard once in a scan, often before noble listens.

const BLUEZ = 'org.bluez';
const DEVICE = 'org.bluez.Device1';
const OBJECT_MANAGER = 'org.freedesktop.DBus.ObjectManager';
const BUS = { destination: 'org.freedesktop.DBus', path: '/org/freedesktop/DBus', interface: 'org.freedesktop.DBus' };
const SIGNALS = [
  `sender='${BLUEZ}',interface='${OBJECT_MANAGER}'`,
  `sender='${BLUEZ}',member='PropertiesChanged',arg0='${DEVICE}'`,
  `sender='${BUS.destination}',member='NameOwnerChanged',arg0='${BLUEZ}'`,
];
const ADVERTISED = ['Name', 'ServiceData', 'ManufacturerData'];

type Variants<Value = unknown> = Record<string, DBus.Variant<Value>>;
type Interfaces = Partial<Record<string, Variants>>;

interface Device {
  Address?: string;
  Name?: string;
  RSSI?: number;
  Connected?: boolean;
  UUIDs?: string[];
  ServiceData?: Variants<Buffer>;
  ManufacturerData?: Variants<Buffer>;
}

export class Bluez {
  /** The numbers of its adapters, lowest first. */
  adapters: number[] = [];
  /** The adapter whose devices count. */
  adapter = 0;
  /** `id` is noble's. `changed` is false if only the signal is new. */
  onHeard: (id: string, changed: boolean) => void = () => undefined;
  // The very copy that noble loads.
  private readonly dbus = createRequire(import.meta.url)('dbus-next') as typeof DBus;
  private readonly bus = this.dbus.systemBus();
  private readonly onLost: (error: unknown) => void;
  /** By object path. */
  private readonly devices = new Map<string, Device>();

  constructor(onLost: (error: unknown) => void) {
    this.onLost = onLost;
    (this.bus as NodeJS.EventEmitter).on('error', onLost);
    this.bus.on('message', (message) => this.onSignal(message));
  }

  async load(): Promise<void> {
    for (const rule of SIGNALS) {
      await this.call({ ...BUS, member: 'AddMatch', signature: 's', body: [`type='signal',${rule}`] });
    }
    const [objects] = await this.call({ path: '/', interface: OBJECT_MANAGER, member: 'GetManagedObjects' });
    for (const [path, interfaces] of Object.entries(objects as Record<string, Interfaces>)) {
      const number = /\/hci(\d+)$/.exec(path)?.[1];
      if (number !== undefined) this.adapters.push(Number(number));
      // A signal can overtake this reply.
      if (interfaces[DEVICE]) this.devices.set(path, { ...unwrap(interfaces[DEVICE]), ...this.devices.get(path) });
    }
    this.adapters.sort((a, b) => a - b);
  }

  /** Nothing for a device that is only remembered. One that has a link is silent but can be used, and has 0 dBm. */
  advertisementOf(id: string): Omit<Advertisement, 'address'> | undefined {
    const [, device] = this.find(id) ?? [];
    if (!device || (device.RSSI === undefined && !device.Connected)) return undefined;
    const { Name: name, RSSI: rssi = 0, UUIDs = [], ServiceData = {}, ManufacturerData = {} } = device;
    const makers = Object.entries(ManufacturerData).flatMap(([company, { value }]) => [
      Buffer.of(Number(company) & 0xff, Number(company) >> 8),
      value,
    ]);
    return {
      name,
      rssi,
      connectable: true,
      serviceUuids: UUIDs.map(shortUuid),
      serviceData: Object.entries(ServiceData).map(([uuid, { value }]) => ({ uuid: shortUuid(uuid), data: value })),
      manufacturerData: makers.length > 0 ? Buffer.concat(makers) : undefined,
    };
  }

  /** Also cancels a connect. It takes 2 to 3 s, and never fails. */
  async disconnect(address: string): Promise<void> {
    const [path] = this.find(addressDigits(address)) ?? [];
    if (path) await this.call({ path, interface: DEVICE, member: 'Disconnect' }).catch(() => undefined);
  }

  private find(id: string): [string, Device] | undefined {
    return [...this.devices].find(([path, device]) => this.idOf(path, device) === id);
  }

  private idOf(path: string, { Address: address }: Device): string | undefined {
    return address !== undefined && path.includes(`/hci${this.adapter}/`) ? addressDigits(address) : undefined;
  }

  private async call(message: DBus.MessageLike): Promise<unknown[]> {
    return (await this.bus.call(new this.dbus.Message({ destination: BLUEZ, ...message })))?.body ?? [];
  }

  private onSignal({ destination, member, path, body }: DBus.Message): void {
    // Any program can address a signal to us. BlueZ broadcasts its own.
    if (destination) return;
    if (member === 'NameOwnerChanged') {
      const [, formerOwner] = body as string[];
      if (formerOwner) this.onLost(new Error('bluetoothd has stopped'));
    } else if (member === 'PropertiesChanged') {
      const [, changed, withdrawn] = body as [string, Variants, string[]];
      this.update(path, { ...unwrap(changed), ...Object.fromEntries(withdrawn.map((name) => [name, undefined])) });
    } else if (member === 'InterfacesAdded') {
      const [added, interfaces] = body as [string, Interfaces];
      if (interfaces[DEVICE]) this.update(added, unwrap(interfaces[DEVICE]));
    } else if (member === 'InterfacesRemoved') {
      const [removed, interfaces] = body as [string, string[]];
      if (interfaces.includes(DEVICE)) this.devices.delete(removed);
    }
  }

  private update(path: string, news: Device): void {
    const device = { ...this.devices.get(path), ...news };
    this.devices.set(path, device);
    const id = this.idOf(path, device);
    const changed = ADVERTISED.some((name) => name in news);
    if (id !== undefined && (changed || news.RSSI !== undefined)) this.onHeard(id, changed);
  }
}

function unwrap(variants: Variants): Device {
  return Object.fromEntries(Object.entries(variants).map(([name, { value }]) => [name, value]));
}

import type { Noble, Peripheral } from '@stoprocent/noble';
import { addressDigits, parseBluetoothAddress } from '../../../support/bluetooth-address.ts';
import type { Advertisement } from '../radio.ts';
import type { Bluez } from './bluez.ts';
import { usesHci } from './internals.ts';
import { shortUuid } from './short-uuid.ts';

const REPEAT_ADVERTISEMENT_MS = 200;

interface Entry {
  peripheral: Peripheral;
  reportedAt: number;
  name?: string;
  everConnected?: boolean;
}

/** Keeps the devices that noble discovers, and reports what each advertises now. */
export class Discoveries {
  private readonly report: (advertisement: Advertisement) => void;
  private readonly bluez?: Bluez;
  private readonly entries = new Map<string, Entry>();
  private scanning = false;

  constructor(noble: Noble, report: (advertisement: Advertisement) => void, bluez?: Bluez) {
    this.report = report;
    this.bluez = bluez;
    noble.on('discover', (peripheral) => {
      const entry = this.entries.get(peripheral.id) ?? { peripheral, reportedAt: -Infinity };
      this.entries.set(peripheral.id, entry);
      this.onHeard(entry);
      // The hci binding merges every packet into this object, so old advertised data would never go away.
      if (usesHci(noble)) {
        Object.assign(peripheral.advertisement, { serviceUuids: [], serviceData: [], manufacturerData: undefined });
      }
    });
    if (!bluez) return;
    bluez.onHeard = (id, changed) => {
      const entry = this.entries.get(id);
      // During another program's scan, noble's own record of the device is out of date, and a connect would trust it.
      if (!entry || !this.scanning) return;
      // BlueZ will not say it again.
      if (changed) entry.reportedAt = -Infinity;
      this.onHeard(entry);
    };
  }

  /** In a new scan, each device is reported as soon as it is heard. */
  setScanning(on: boolean): void {
    this.scanning = on;
    for (const entry of this.entries.values()) entry.reportedAt = -Infinity;
  }

  takeForConnect(address: string): Peripheral {
    const entry = this.entries.get(addressDigits(address));
    if (!entry) throw new Error('not heard since the radio started');
    entry.everConnected = true;
    return entry.peripheral;
  }

  private onHeard(entry: Entry): void {
    const { id, state } = entry.peripheral;
    const now = performance.now();
    if (now - entry.reportedAt < REPEAT_ADVERTISEMENT_MS) return;
    // What BlueZ tells of a device to which we have a link is from before that link.
    if (this.bluez && state !== 'disconnected' && state !== 'error') return;
    const said = this.bluez ? this.bluez.advertisementOf(id) : advertisementOf(entry.peripheral);
    if (!said) return;
    // After a connection, BlueZ gives the name in the GATT table until it hears a complete one. Drivers go by the latter.
    if (!(this.bluez && entry.everConnected)) entry.name = said.name?.replace(/\0.*/s, '').trim() || undefined;
    entry.reportedAt = now;
    this.report({ ...said, address: parseBluetoothAddress(id) ?? id, name: entry.name });
  }
}

function advertisementOf({ advertisement, rssi, connectable }: Peripheral): Omit<Advertisement, 'address'> {
  const said: Partial<Peripheral['advertisement']> = advertisement;
  return {
    name: said.localName,
    rssi,
    connectable,
    serviceUuids: (said.serviceUuids ?? []).map(shortUuid),
    serviceData: (said.serviceData ?? []).map(({ uuid, data }) => ({ uuid: shortUuid(uuid), data })),
    manufacturerData: said.manufacturerData ?? undefined,
  };
}

import type { Characteristic, HAP, Service } from 'homebridge';

export interface Known<Make> {
  /** HAP's class name, which is what flows call it. */
  name: string;
  uuid: string;
  Class: Make;
}

export type KnownService = Known<new (displayName: string, subtype?: string) => Service>;
export type KnownCharacteristic = Known<new () => Characteristic>;

/** Class names of Homebridge 1 that old flows use, and what Homebridge 2 calls them. */
const RENAMED_SERVICES = new Map([
  ['BatteryService', 'Battery'],
  ['Slat', 'Slats'],
  ['Relay', 'CloudRelay'],
  ['CameraEventRecordingManagement', 'CameraRecordingManagement'],
  ['TunneledBTLEAccessoryService', 'Tunnel'],
]);

/** HAP's classes by name and by UUID. Indexing HAP itself with a name would also find `on` and `prototype`. */
class Classes<Make> {
  private readonly byName = new Map<unknown, Known<Make>>();
  private readonly byUuid = new Map<string, Known<Make>>();

  constructor(holder: object, renamed = new Map<string, string>()) {
    for (const [name, Class] of Object.entries(holder) as [string, unknown][]) {
      if (typeof Class !== 'function' || !('UUID' in Class)) continue;
      const known = { name, uuid: String(Class.UUID), Class: Class as Make };
      this.byName.set(name, known);
      if (!renamed.has(name)) this.byUuid.set(known.uuid, known);
    }
    for (const [oldName, name] of renamed) {
      const known = this.byName.get(name);
      if (known) this.byName.set(oldName, known);
    }
  }

  named(name: unknown): Known<Make> | undefined {
    return this.byName.get(name);
  }

  withUuid(uuid: string): Known<Make> | undefined {
    return this.byUuid.get(uuid);
  }
}

export class Catalogue {
  readonly hap: HAP;
  readonly services: Classes<KnownService['Class']>;
  readonly characteristics: Classes<KnownCharacteristic['Class']>;

  constructor(hap: HAP) {
    this.hap = hap;
    this.services = new Classes(hap.Service, RENAMED_SERVICES);
    this.characteristics = new Classes(hap.Characteristic);
  }
}

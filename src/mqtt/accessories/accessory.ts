import type { Characteristic, PlatformAccessory, Service } from 'homebridge';
import { truncate } from '../../support/text.ts';
import type { AccessoryHost } from './host.ts';
import { contextOf } from './record.ts';
import { MqttService, serviceName, type ServicePlan } from './service.ts';

/** The keys of requests, and the characteristics that they stand for. */
export const INFORMATION = {
  manufacturer: 'Manufacturer',
  model: 'Model',
  serialnumber: 'SerialNumber',
  firmwarerevision: 'FirmwareRevision',
} as const;

export type Information = Record<keyof typeof INFORMATION, string>;

export const INFORMATION_KEYS = Object.keys(INFORMATION) as (keyof Information)[];

/** An accessory that a flow added: its HomeKit side, and the names that the flow knows it by. */
export class MqttAccessory {
  readonly host: AccessoryHost;
  readonly platform: PlatformAccessory;
  readonly name: string;
  readonly services = new Map<string, MqttService>();
  /** Set by the flow, and not stored. */
  reachable = true;
  /** The bridge did not accept the accessory. */
  refused = false;

  constructor(host: AccessoryHost, platform: PlatformAccessory) {
    this.host = host;
    this.platform = platform;
    const { name = platform.displayName, types, firmware } = contextOf(platform);
    this.name = name;
    this.inform({ firmwarerevision: firmware ?? this.information.firmwarerevision });

    const { hap, services } = host.catalogue;
    const spellings = new Map(types);
    for (const service of platform.services) {
      if (service.UUID === hap.Service.AccessoryInformation.UUID) continue;
      const type = spellings.get(serviceName(service)) ?? services.withUuid(service.UUID)?.name ?? service.UUID;
      this.wire({ hap: service, type, optional: new Set() });
    }
    platform.on('identify', () => host.flows.tell('identify', { name, ...this.information }));
  }

  get responding(): boolean {
    return this.reachable && this.host.flows.online;
  }

  get information(): Information {
    const values = INFORMATION_KEYS.map((key) => [key, this.informationCharacteristic(key).value ?? '']);
    return Object.fromEntries(values) as Information;
  }

  inform(changes: Partial<Information>): void {
    for (const key of INFORMATION_KEYS) {
      const value = changes[key];
      if (value !== undefined) this.informationCharacteristic(key).updateValue(truncate(value, 64));
    }
  }

  addService(plan: ServicePlan): void {
    this.platform.addService(plan.hap);
    this.wire(plan);
  }

  removeService(service: MqttService): void {
    service.release();
    this.platform.removeService(service.hap);
    this.services.delete(service.name);
  }

  release(): void {
    for (const service of this.services.values()) service.release();
  }

  /** Stores in the context what HAP's own form of the accessory does not keep. */
  stamp(revision: number): void {
    const types = [...this.services.values()].map(({ name, type }): [string, string] => [name, type]);
    const firmware = this.information.firmwarerevision;
    Object.assign(this.platform.context, { name: this.name, types, firmware, revision });
  }

  private wire(plan: ServicePlan): void {
    const service = new MqttService(this, plan);
    this.services.set(service.name, service);
  }

  private informationCharacteristic(key: keyof Information): Characteristic {
    const { hap } = this.host.catalogue;
    const service = this.platform.getService(hap.Service.AccessoryInformation) as Service;
    return service.getCharacteristic(hap.Characteristic[INFORMATION[key]]);
  }
}

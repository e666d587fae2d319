import type { Characteristic, Service } from 'homebridge';
import type { MqttAccessory } from './accessory.ts';
import type { Catalogue, KnownService } from './catalogue.ts';
import { applyProps } from './props.ts';
import { displayName } from './record.ts';
import { Slot } from './slot.ts';

/** A service that is not yet part of an accessory, so that a refusal leaves nothing behind. */
export interface ServicePlan {
  hap: Service;
  /** As the flow spelled it. */
  type: string;
  optional: Set<Characteristic>;
}

/** Keys of the request that name a characteristic of this service add it, or change its properties. */
export function planService(
  catalogue: Catalogue,
  { Class }: KnownService,
  { name, type }: { name: string; type: string },
  request: Record<string, unknown>,
): ServicePlan {
  const hap = new Class(displayName(name), name);
  const optional = new Set<Characteristic>();
  for (const [key, given] of Object.entries(request)) {
    const known = catalogue.characteristics.named(key);
    if (!known || key === 'Name') continue;
    let characteristic = hap.characteristics.find(({ UUID }) => UUID === known.uuid);
    if (!characteristic && hap.optionalCharacteristics.some(({ UUID }) => UUID === known.uuid)) {
      characteristic = hap.addCharacteristic(new known.Class());
      optional.add(characteristic);
    }
    if (characteristic) applyProps(characteristic, known, given);
  }
  return { hap, type, optional };
}

export class MqttService {
  readonly accessory: MqttAccessory;
  readonly hap: Service;
  readonly name: string;
  readonly type: string;
  /** By HAP class name. */
  readonly slots = new Map<string, Slot>();

  constructor(accessory: MqttAccessory, { hap, type, optional }: ServicePlan) {
    this.accessory = accessory;
    this.hap = hap;
    this.name = serviceName(hap);
    this.type = type;
    for (const characteristic of hap.characteristics) this.wire(characteristic, optional.has(characteristic));
  }

  /** The slots that are listed to flows. */
  get listed(): Slot[] {
    return [...this.slots.values()].filter(({ name }) => name !== 'Name');
  }

  add(characteristic: Characteristic): Slot {
    return this.wire(this.hap.addCharacteristic(characteristic), true);
  }

  release(): void {
    for (const slot of this.slots.values()) slot.cancelWaiting();
  }

  private wire(characteristic: Characteristic, blank: boolean): Slot {
    const known = this.accessory.host.catalogue.characteristics.withUuid(characteristic.UUID);
    // A characteristic that Homebridge 2 no longer has can still come with an accessory that was taken over.
    const name = known?.name ?? characteristic.displayName.replaceAll(' ', '');
    const slot = new Slot(this, name, characteristic, blank);
    this.slots.set(name, slot);
    return slot;
  }
}

/** Before version 0.3, homebridge-mqtt gave a service no subtype. */
export function serviceName(service: Service): string {
  return service.subtype ?? service.displayName;
}

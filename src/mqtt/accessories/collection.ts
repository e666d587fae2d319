import type { API, Characteristic } from 'homebridge';
import type { AccessoryCache } from '../../homekit/accessory-cache.ts';
import { Emitter } from '../../support/emitter.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import { type Information, MqttAccessory } from './accessory.ts';
import { Catalogue } from './catalogue.ts';
import type { AccessoryHost, Flows, Origin } from './host.ts';
import { AccessoryStore } from './accessory-store.ts';
import { displayName } from './record.ts';
import type { MqttService, ServicePlan } from './service.ts';
import type { Slot } from './slot.ts';

export interface CollectionOptions {
  api: API;
  cache: AccessoryCache;
  storage: Storage;
  scope: Scope;
  flows: Flows;
}

/**
 * The accessories that flows added, by name. A change is in memory at once, and on the bridge with its batch. While
 * Homebridge's disk cannot be written, a change of structure throws and changes nothing.
 */
export class Collection {
  readonly catalogue: Catalogue;
  /** An accessory was added or removed, or its structure, information or reachability changed. */
  readonly changes: Emitter<MqttAccessory>;
  readonly values: Emitter<{ slot: Slot; origin: Origin }>;
  /** A write from Home could not be passed to the flow. */
  readonly failedWrites: Emitter<Slot>;
  private readonly api: API;
  private readonly cache: AccessoryCache;
  private readonly host: AccessoryHost;
  private readonly store: AccessoryStore;
  private readonly byName = new Map<string, MqttAccessory>();

  constructor({ api, cache, storage, scope, flows }: CollectionOptions) {
    this.api = api;
    this.cache = cache;
    this.catalogue = new Catalogue(api.hap);
    this.changes = new Emitter(scope.log);
    this.values = new Emitter(scope.log);
    this.failedWrites = new Emitter(scope.log);
    this.store = new AccessoryStore({ scope, cache, storage, onApplied: (accessories) => this.announce(accessories) });
    this.host = {
      scope,
      flows,
      catalogue: this.catalogue,
      onValue: (slot, origin) => {
        this.store.noteValue(slot.service.accessory.platform);
        this.values.emit({ slot, origin });
      },
      onFailedWrite: (slot) => this.failedWrites.emit(slot),
    };
    for (const platform of this.store.cached()) {
      const accessory = new MqttAccessory(this.host, platform);
      this.byName.set(accessory.name, accessory);
      if (this.store.isUnsaved(platform)) this.store.note(accessory, 'keep');
    }
  }

  get size(): number {
    return this.byName.size;
  }

  /** Settles when every change so far is on disk; undefined if it already is. */
  get saving(): Promise<void> | undefined {
    return this.store.saving;
  }

  /** Why the structure cannot be changed now, if so. */
  get obstacle(): string | undefined {
    return this.cache.obstacle();
  }

  get(name: string): MqttAccessory | undefined {
    return this.byName.get(name);
  }

  /** Only those that the bridge has accepted. */
  all(): MqttAccessory[] {
    this.store.apply();
    return [...this.byName.values()];
  }

  add(name: string, information: Information, service: ServicePlan): MqttAccessory {
    this.cache.throwIfObstacle();
    // homebridge-mqtt derives the UUID from the bare name, so a flow that adds it again gets the same identity.
    const platform = new this.api.platformAccessory(displayName(name), this.api.hap.uuid.generate(name));
    platform.context = { name };
    const accessory = new MqttAccessory(this.host, platform);
    accessory.inform(information);
    accessory.addService(service);
    this.byName.set(name, accessory);
    this.changed(accessory);
    return accessory;
  }

  addService(accessory: MqttAccessory, plan: ServicePlan): void {
    this.cache.throwIfObstacle();
    accessory.addService(plan);
    this.changed(accessory);
  }

  addCharacteristic(service: MqttService, characteristic: Characteristic): Slot {
    this.cache.throwIfObstacle();
    const slot = service.add(characteristic);
    this.changed(service.accessory);
    return slot;
  }

  changed(accessory: MqttAccessory): void {
    this.store.note(accessory, 'keep');
  }

  remove(accessory: MqttAccessory): void {
    this.cache.throwIfObstacle();
    accessory.release();
    this.byName.delete(accessory.name);
    this.store.note(accessory, 'remove');
  }

  removeService(service: MqttService): void {
    this.cache.throwIfObstacle();
    service.accessory.removeService(service);
    this.changed(service.accessory);
  }

  setReachable(accessory: MqttAccessory, reachable: boolean): void {
    if (accessory.reachable === reachable) return;
    accessory.reachable = reachable;
    if (!this.store.isPending(accessory)) this.changes.emit(accessory);
  }

  private announce(accessories: MqttAccessory[]): void {
    for (const { name, refused } of accessories) if (refused) this.byName.delete(name);
    for (const accessory of accessories) this.changes.emit(accessory);
  }
}

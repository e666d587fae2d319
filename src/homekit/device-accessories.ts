import type { API, Characteristic, PlatformAccessory } from 'homebridge';
import { blink, canBlink } from '../devices/blink.ts';
import type { Device } from '../devices/device.ts';
import { changesDeviceList, type DeviceEvent } from '../devices/events.ts';
import type { Registry } from '../devices/registry.ts';
import { messageOf } from '../support/errors.ts';
import { PLUGIN_NAME } from '../support/package-info.ts';
import type { Scope } from '../support/scope.ts';
import { STORAGE_RETRY_MS } from '../support/storage.ts';
import type { AccessoryCache } from './accessory-cache.ts';
import { Binder } from './binder.ts';
import { noResponse } from './hap-values.ts';
import { categoryOf, MAPPINGS } from './mappings/index.ts';
import { describeAccessory } from './mappings/information.ts';
import { safeName } from './names.ts';

interface Shown {
  binder: Binder;
  /** Everything that the accessory's structure depends on. */
  shape: string;
}

/** Keeps one accessory on the bridge for each device that is not hidden. */
export class DeviceAccessories {
  private readonly api: API;
  private readonly cache: AccessoryCache;
  private readonly registry: Registry;
  private readonly scope: Scope;
  private readonly shown = new Map<string, Shown>();
  private readonly outdated = new Set<string>();
  private readonly refused = new Set<string>();
  private readonly silenced = new WeakMap<PlatformAccessory, Characteristic[]>();
  private waitingForDisk = false;

  constructor(options: { api: API; cache: AccessoryCache; registry: Registry; scope: Scope }) {
    this.api = options.api;
    this.cache = options.cache;
    this.registry = options.registry;
    this.scope = options.scope;
  }

  start(): void {
    // A cached accessory whose device is not known, say after the device list was lost, keeps its room and its
    // automations until the device is found again.
    for (const accessory of this.cache.all()) {
      const id = deviceIdOf(accessory);
      if (id !== undefined && !this.registry.get(id)) this.silence(accessory);
    }
    for (const device of this.registry.all()) this.outdated.add(device.id);
    this.sync();
    this.scope.onClose(this.registry.on((event) => this.handle(event)));
  }

  /** Accessories that stand for no known device, by device id. */
  orphans(): { id: string; name: string }[] {
    return this.cache.all().flatMap((accessory) => {
      const id = deviceIdOf(accessory);
      return id === undefined || this.registry.get(id) ? [] : [{ id, name: accessory.displayName }];
    });
  }

  removeOrphan(id: string): void {
    this.cache.throwIfObstacle();
    this.outdated.add(id);
    this.sync();
  }

  private handle(event: DeviceEvent): void {
    const { id, descriptor } = event.device;
    if (descriptor.shownByDriver) return;
    if (changesDeviceList(event)) {
      if (this.outdated.size === 0) this.scope.after(0, () => this.syncWhenSafe());
      this.outdated.add(id);
    } else {
      this.shown.get(id)?.binder.handle(event);
    }
  }

  private syncWhenSafe(): void {
    const obstacle = this.cache.obstacle();
    if (obstacle === undefined) this.sync();
    else {
      if (!this.waitingForDisk) {
        this.scope.log.error(`${obstacle} Until then, new and changed devices stay out of Home.`);
      }
      this.scope.after(STORAGE_RETRY_MS, () => this.syncWhenSafe());
    }
    this.waitingForDisk = obstacle !== undefined;
  }

  private sync(): void {
    const added: PlatformAccessory[] = [];
    const changed: PlatformAccessory[] = [];
    const gone: PlatformAccessory[] = [];
    const byDevice = new Map(this.cache.all().map((accessory) => [deviceIdOf(accessory), accessory]));
    for (const id of this.outdated) {
      const device = this.registry.get(id);
      const cached = byDevice.get(id);
      if (!device || device.preferences.hide || device.descriptor.shownByDriver || device.kind === 'hub') {
        this.shown.get(id)?.binder.release();
        this.shown.delete(id);
        if (cached) gone.push(cached);
        continue;
      }
      if (!cached && this.cache.withheld.has(id)) continue;
      const accessory = cached ?? this.create(device);
      if (this.build(accessory, device)) (cached ? changed : added).push(accessory);
    }
    this.outdated.clear();
    this.cache.unregister(gone);
    this.cache.update(changed);
    for (const accessory of this.cache.register(added)) {
      const id = deviceIdOf(accessory) ?? '';
      this.shown.delete(id);
      this.refused.add(id);
    }
    if (gone.length > 0 && this.refused.size > 0) {
      for (const id of this.refused) this.outdated.add(id);
      this.refused.clear();
      this.sync();
    }
  }

  private create(device: Device): PlatformAccessory {
    const { hap, platformAccessory } = this.api;
    const origin = this.registry.originOf(device.id);
    const uuid = origin?.uuid ?? hap.uuid.generate(`${PLUGIN_NAME}:${device.id}`);
    const accessory = new platformAccessory(safeName(device.name), uuid, categoryOf(hap, device));
    if (origin) accessory.context.origin = origin;
    return accessory;
  }

  /** Returns whether anything had to be done. */
  private build(accessory: PlatformAccessory, device: Device): boolean {
    const { address: _address, hub: _hub, ...info } = device.descriptor.info;
    const shape = JSON.stringify([device.name, device.kind, device.capabilities, device.preferences.showAs, info]);
    const before = this.shown.get(device.id);
    if (before?.shape === shape && before.binder.device === device) return false;
    before?.binder.release();
    this.endSilence(accessory);

    const binder = new Binder(this.api.hap, accessory, device, () => this.cache.obstacle() === undefined);
    this.shown.set(device.id, { binder, shape });
    accessory.context.deviceId = device.id;
    accessory.removeAllListeners('identify');
    accessory.on('identify', () => {
      this.scope.log.info(`Identify: ${device.name}.`);
      // The model logs a write that fails.
      if (canBlink(device)) blink(device).catch(() => undefined);
    });
    for (const mapping of [describeAccessory, ...MAPPINGS]) {
      try {
        mapping(binder);
      } catch (error) {
        // HAP refuses a 101st service, for example. The rest of the accessory still works.
        this.scope.log.error(`Part of ${device.name} is missing from Home: ${messageOf(error)}`);
      }
    }
    binder.prune();
    binder.push();
    return true;
  }

  private silence(accessory: PlatformAccessory): void {
    const { hap } = this.api;
    const fail = (): never => {
      throw noResponse(hap);
    };
    const characteristics = accessory.services
      .filter((service) => service.UUID !== hap.Service.AccessoryInformation.UUID)
      .flatMap((service) => service.characteristics)
      .filter(({ props }) => props.format !== 'string');
    for (const characteristic of characteristics) characteristic.onGet(fail).onSet(fail);
    this.silenced.set(accessory, characteristics);
  }

  /** Mappings replace the handlers of only those characteristics that they bind. */
  private endSilence(accessory: PlatformAccessory): void {
    for (const characteristic of this.silenced.get(accessory) ?? []) {
      characteristic.removeOnGet().removeOnSet();
      // HAP repeats the last error to each read of a characteristic that has no handler.
      characteristic.statusCode = this.api.hap.HAPStatus.SUCCESS;
    }
    this.silenced.delete(accessory);
  }
}

function deviceIdOf(accessory: PlatformAccessory): string | undefined {
  const id: unknown = accessory.context.deviceId;
  return typeof id === 'string' ? id : undefined;
}

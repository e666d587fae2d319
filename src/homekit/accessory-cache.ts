import type { API, PlatformAccessory } from 'homebridge';
import { HearthError, messageOf } from '../support/errors.ts';
import type { Logger } from '../support/logger.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../support/package-info.ts';
import { writeObstacle } from '../support/write-obstacle.ts';

/** Hearth's accessories on the bridge. Homebridge rewrites its whole cache file on each call, so pass batches. */
export class AccessoryCache {
  /** The ids of devices that another plugin still shows in Home. Hearth adds no accessory for them. */
  readonly withheld = new Set<string>();
  private readonly api: API;
  private readonly log: Logger;
  private readonly accessories = new Map<string, PlatformAccessory>();
  private toldOfLimit = false;

  constructor(api: API, log: Logger) {
    this.api = api;
    this.log = log;
  }

  restore(accessory: PlatformAccessory): void {
    this.accessories.set(accessory.UUID, accessory);
  }

  get(uuid: string): PlatformAccessory | undefined {
    return this.accessories.get(uuid);
  }

  all(): PlatformAccessory[] {
    return [...this.accessories.values()];
  }

  /**
   * Why no accessory, service or characteristic may be added or removed now, as a sentence. A second after such a change
   * HAP rewrites its pairing files in place: on a read-only disk that stops Homebridge, and on a full one it can unpair it.
   */
  obstacle(): string | undefined {
    const folder = this.api.user.persistPath();
    const obstacle = writeObstacle(folder);
    return obstacle && `${folder} ${obstacle}.`;
  }

  throwIfObstacle(): void {
    const obstacle = this.obstacle();
    if (obstacle !== undefined) throw new HearthError('storage', obstacle);
  }

  /** Returns the accessories that the bridge refused, which are kept out of its cache too. */
  register(accessories: PlatformAccessory[]): PlatformAccessory[] {
    if (accessories.length === 0) return [];
    let failure: unknown;
    try {
      this.api.registerPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, accessories);
    } catch (error) {
      failure = error;
    }
    const refused: PlatformAccessory[] = [];
    for (const accessory of accessories) {
      if (accessory._associatedHAPAccessory.bridged) this.restore(accessory);
      else refused.push(accessory);
    }
    if (failure !== undefined) this.undo(refused, messageOf(failure));
    return refused;
  }

  /** Saves changed names, services or context. */
  update(accessories: PlatformAccessory[]): void {
    const registered = accessories.filter((accessory) => this.accessories.get(accessory.UUID) === accessory);
    if (registered.length > 0) this.api.updatePlatformAccessories(registered);
  }

  unregister(accessories: PlatformAccessory[]): void {
    const registered = accessories.filter((accessory) => this.accessories.get(accessory.UUID) === accessory);
    for (const accessory of registered) this.accessories.delete(accessory.UUID);
    if (registered.length > 0) this.withdraw(registered);
  }

  private undo(refused: PlatformAccessory[], reason: string): void {
    this.withdraw(refused);
    if (!/more than \d+ accessories/i.test(reason)) {
      this.log.error(`Homebridge refused an accessory: ${reason}`);
    } else if (!this.toldOfLimit) {
      this.toldOfLimit = true;
      this.log.error(
        'This bridge has reached the HomeKit limit of 149 accessories, so some devices are missing from Home. ' +
          'Hide devices that you do not need, or give other plugins child bridges. A plugin that changes bridge, ' +
          'Hearth included, loses the rooms and automations of all its accessories.',
      );
    }
  }

  private withdraw(accessories: PlatformAccessory[]): void {
    try {
      this.api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, accessories);
    } catch {
      // Homebridge lists an accessory before the bridge accepts it. Withdrawing a refused one takes it off that list
      // and then throws; an empty call does the save that the throw skipped.
      this.api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, []);
    }
  }
}

import type {
  API,
  DynamicPlatformPlugin,
  Logging,
  MatterAccessory,
  PlatformAccessory,
  PlatformConfig,
} from 'homebridge';
import { AccessoryCache } from './homekit/accessory-cache.ts';
import { systemClock } from './support/clock.ts';
import { plainLogger } from './support/logger.ts';
import { Scope } from './support/scope.ts';
import { prepareHearth } from './host/start.ts';
import { Ownership } from './host/ownership.ts';

/** Ties Hearth's lifetime to Homebridge's. */
export class HearthPlatform implements DynamicPlatformPlugin {
  private readonly accessories: AccessoryCache;
  private readonly cachedMatter: MatterAccessory[] = [];

  constructor(log: Logging, config: PlatformConfig, api: API) {
    const scope = new Scope(systemClock, plainLogger(log));
    this.accessories = new AccessoryCache(api, scope.log);
    const launch = { scope, api, block: config, accessories: this.accessories, cachedMatter: this.cachedMatter };
    const start = prepareHearth(launch);
    const ownership = new Ownership(launch);
    api.on('didFinishLaunching', () => scope.run(() => ownership.whenOwned(start)));
    api.on('shutdown', () => void scope.close().then(() => ownership.release()));
  }

  configureAccessory(accessory: PlatformAccessory): void {
    this.accessories.restore(accessory);
  }

  configureMatterAccessory(accessory: MatterAccessory): void {
    this.cachedMatter.push(accessory);
  }
}

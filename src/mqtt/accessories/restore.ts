import type { API, HAP, PlatformAccessory } from 'homebridge';
import type { AccessoryCache } from '../../homekit/accessory-cache.ts';
import { noResponse } from '../../homekit/hap-values.ts';
import { messageOf } from '../../support/errors.ts';
import type { Logger } from '../../support/logger.ts';
import type { Storage } from '../../support/storage.ts';
import { Catalogue } from './catalogue.ts';
import { ACCESSORIES_FILE, type AccessoryRecord, catchUp, contextOf, isMqttAccessory, rebuild } from './record.ts';

export interface RestoreOptions {
  api: API;
  cache: AccessoryCache;
  storage: Storage;
  log: Logger;
}

/**
 * Puts every MQTT accessory on the bridge. It is synchronous because the bridge is published straight after
 * `didFinishLaunching`, and HAP then forgets the aid and iids of whatever is missing.
 */
export function restoreAccessories(options: RestoreOptions): void {
  const { api, cache, storage, log } = options;
  const inCache = (): PlatformAccessory[] => cache.all().filter(isMqttAccessory);
  if (!storage.has(ACCESSORIES_FILE.name) && inCache().length === 0) return;
  const catalogue = new Catalogue(api.hap);
  const register = (records: AccessoryRecord[]): number => {
    const built = records.flatMap((record) => {
      try {
        return rebuild(api, catalogue, record);
      } catch (error) {
        log.error(`An MQTT accessory could not be restored; add it again. ${messageOf(error)}`);
        return [];
      }
    });
    return built.length - cache.register(built).length;
  };

  // Homebridge replaces a corrupt cache with a copy from its last start. The revisions tell which side is older.
  const { revision = -1, accessories: records = [] } = storage.file(ACCESSORIES_FILE).loadOrLog().data ?? {};
  const stored = new Map(records.map((record) => [record.UUID, record.context.revision]));
  const isBehind = (accessory: PlatformAccessory): boolean => {
    // One without a revision is fresh from homebridge-mqtt's cache, which is older than any record of it.
    const cached = contextOf(accessory).revision ?? (stored.has(accessory.UUID) ? -1 : Infinity);
    return cached <= revision && cached !== stored.get(accessory.UUID);
  };
  cache.unregister(inCache().filter(isBehind));
  for (const record of records) {
    const cached = cache.get(record.UUID);
    if (cached) catchUp(cached, record);
  }
  const missing = records.filter(({ UUID }) => !cache.get(UUID));
  const restored = register(missing);
  if (restored > 0) log.info(`MQTT accessories that Homebridge's cache lacked and were restored: ${restored}.`);

  for (const accessory of inCache()) refuseWrites(api.hap, accessory);
}

/** Until the MQTT module has loaded and put its own handlers in place, HAP would report every write as done. */
function refuseWrites(hap: HAP, accessory: PlatformAccessory): void {
  for (const service of accessory.services) {
    if (service.UUID === hap.Service.AccessoryInformation.UUID) continue;
    for (const characteristic of service.characteristics) {
      characteristic.onSet(() => Promise.reject(noResponse(hap)));
    }
  }
}

import type { API, HAP, PlatformAccessory } from 'homebridge';
import type { AccessoryCache } from '../../homekit/accessory-cache.ts';
import { noResponse } from '../../homekit/hap-values.ts';
import { messageOf } from '../../support/errors.ts';
import type { Logger } from '../../support/logger.ts';
import type { Storage } from '../../support/storage.ts';
import { Catalogue } from './catalogue.ts';
import { ACCESSORIES_FILE, type AccessoryRecord, catchUp, contextOf, isMqttAccessory, rebuild } from './record.ts';
import { findOrphans, type OriginalCaches, recordOfOriginal } from './takeover.ts';

export interface RestoreOptions {
  api: API;
  cache: AccessoryCache;
  storage: Storage;
  log: Logger;
  originals: OriginalCaches;
}

/**
 * Puts every MQTT accessory on the bridge. It is synchronous because the bridge is published straight after
 * `didFinishLaunching`, and HAP then forgets the aid and iids of whatever is missing. A child bridge is published just
 * before instead; but one that comes from homebridge-mqtt is empty at that moment, and an empty bridge forgets nothing.
 */
export function restoreAccessories(options: RestoreOptions): void {
  const { api, cache, storage, log, originals } = options;
  const inCache = (): PlatformAccessory[] => cache.all().filter(isMqttAccessory);
  if (originals.size === 0 && !storage.has(ACCESSORIES_FILE.name) && inCache().length === 0) return;
  const catalogue = new Catalogue(api.hap);
  const register = <Source>(sources: Source[], read: (source: Source) => AccessoryRecord): number => {
    const built = sources.flatMap((source) => {
      try {
        return rebuild(api, catalogue, read(source));
      } catch (error) {
        log.error(`An MQTT accessory could not be restored; add it again. ${messageOf(error)}`);
        return [];
      }
    });
    return built.length - cache.register(built).length;
  };

  // Homebridge replaces a corrupt cache with a copy from its last start. The revisions tell which side is older.
  const { revision = -1, accessories: records = [] } = loadStored(storage, log) ?? {};
  const stored = new Map(records.map((record) => [record.UUID, record.context.revision]));
  const isBehind = (accessory: PlatformAccessory): boolean => {
    const cached = contextOf(accessory).revision ?? Infinity;
    return cached <= revision && cached !== stored.get(accessory.UUID);
  };
  cache.unregister(inCache().filter(isBehind));
  for (const record of records) {
    const cached = cache.get(record.UUID);
    if (cached) catchUp(cached, record);
  }
  const missing = records.filter(({ UUID }) => !cache.get(UUID));
  const restored = register(missing, (record) => record);
  if (restored > 0) log.info(`MQTT accessories that Homebridge's cache lacked and were restored: ${restored}.`);

  const orphans = findOrphans(api, originals).filter(({ UUID }) => !cache.get(String(UUID)));
  const taken = register(orphans, recordOfOriginal);
  if (taken > 0) log.info(`Accessories taken over from homebridge-mqtt, with their rooms and automations: ${taken}.`);

  for (const accessory of inCache()) refuseWrites(api.hap, accessory);
}

function loadStored(storage: Storage, log: Logger): { revision: number; accessories: AccessoryRecord[] } | undefined {
  try {
    return storage.file(ACCESSORIES_FILE).load().data;
  } catch (error) {
    log.error(messageOf(error));
    return undefined;
  }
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

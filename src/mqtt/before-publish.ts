import type { API } from 'homebridge';
import { restoreAccessories } from './accessories/restore.ts';
import { type OriginalCaches, readOriginalCaches } from './accessories/takeover.ts';
import { messageOf } from '../support/errors.ts';
import type { BeforePublish } from '../host/module.ts';

/** Reads homebridge-mqtt's cached accessories before Homebridge drops them, and restores MQTT's accessories later. */
export function prepareRestore(api: API): BeforePublish {
  const caches = readOriginalCaches(api);
  return ({ config, storage, accessories: cache, scope: { log } }) => {
    // Someone who removes homebridge-mqtt and gives Hearth no broker wants those accessories gone.
    const originals: OriginalCaches = config.mqtt.url === undefined ? new Map<string, never>() : caches;
    try {
      restoreAccessories({ api, cache, storage, log, originals });
    } catch (error) {
      log.error(`The MQTT accessories could not be restored: ${messageOf(error)}`);
    }
    caches.clear();
    return undefined;
  };
}

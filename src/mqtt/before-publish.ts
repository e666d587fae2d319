import type { API } from 'homebridge';
import { restoreAccessories } from './accessories/restore.ts';
import { type OriginalCaches, readOriginalCaches } from './accessories/takeover.ts';
import { messageOf } from '../support/errors.ts';
import type { PartContext } from '../host/module.ts';

export type RestoreMqtt = (context: Pick<PartContext, 'config' | 'storage' | 'accessories' | 'scope'>) => void;

/**
 * The share of MQTT that cannot wait for its part to load. Call this while the platform is constructed, and its result
 * during `didFinishLaunching`.
 */
export function prepareMqttRestore(api: API): RestoreMqtt {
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
  };
}

import type { API } from 'homebridge';
import { restoreAccessories } from './accessories/restore.ts';
import { messageOf } from '../support/errors.ts';
import type { BeforePublish } from '../host/module.ts';

export function prepareRestore(api: API): BeforePublish {
  return ({ storage, accessories: cache, scope: { log } }) => {
    try {
      restoreAccessories({ api, cache, storage, log });
    } catch (error) {
      log.error(`The MQTT accessories could not be restored: ${messageOf(error)}`);
    }
    return undefined;
  };
}

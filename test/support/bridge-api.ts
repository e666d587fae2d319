import * as hap from '@homebridge/hap-nodejs';
import { PlatformAccessory } from '../../node_modules/homebridge/dist/platformAccessory.js';

/** Homebridge's API over a HAP bridge in this process, so that the clock can be moved. */
export function bridgeApi(folder: string) {
  const bridge = new hap.Bridge('Bridge', hap.uuid.generate('bridge'));
  const owner = { _associatedPlugin: 'homebridge-hearth', _associatedPlatform: 'Hearth' };
  const inner = (list: any[]) => list.map((each) => Object.assign(each, owner)._associatedHAPAccessory);
  const api: any = {
    hap,
    user: { persistPath: () => folder, storagePath: () => folder, configPath: () => `${folder}/config.json` },
    platformAccessory: PlatformAccessory,
    registerPlatformAccessories: (_plugin: string, _alias: string, list: any[]) =>
      bridge.addBridgedAccessories(inner(list)),
    unregisterPlatformAccessories: (_plugin: string, _alias: string, list: any[]) =>
      bridge.removeBridgedAccessories(inner(list)),
    updatePlatformAccessories: () => undefined,
  };
  return { api, bridge, inner };
}

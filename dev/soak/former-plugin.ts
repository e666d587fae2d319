import type { API, DynamicPlatformPlugin, Logging, PlatformConfig } from 'homebridge';

export interface FormerAccessory {
  name: string;
  /** What the plugin makes the UUID from. */
  key: string;
  service: 'Outlet' | 'Lightbulb' | 'Switch';
  subtype?: string;
  context: Record<string, unknown>;
}

/** Stands in for a plugin that Hearth takes over from: it registers the `accessories` of its block, and no more. */
export function formerPlugin(name: string, alias: string): (api: API) => void {
  class Platform implements DynamicPlatformPlugin {
    constructor(_log: Logging, config: PlatformConfig, api: API) {
      const accessories = config.accessories as FormerAccessory[];
      api.on('didFinishLaunching', () => {
        const built = accessories.map(({ name, key, service, subtype, context }) => {
          const accessory = new api.platformAccessory(name, api.hap.uuid.generate(key));
          const added = accessory.addService(new api.hap.Service[service](name, subtype));
          if (service === 'Lightbulb') added.addCharacteristic(api.hap.Characteristic.Brightness);
          return Object.assign(accessory, { context });
        });
        api.registerPlatformAccessories(name, alias, built);
      });
    }

    configureAccessory(): void {
      throw new Error('The stand-in starts only once.');
    }
  }
  return (api) => api.registerPlatform(name, alias, Platform);
}

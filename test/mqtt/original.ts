import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Bridge } from '../../dev/harness/bridge.ts';

/**
 * A stand-in that fills Homebridge's cache the way homebridge-mqtt does: the same plugin and platform names, the bare
 * name as the seed of the UUID, the service name as the subtype, and the types in the context.
 */
const PLUGIN = `
module.exports = (api) => api.registerPlatform('homebridge-mqtt', 'mqtt', class {
  cached = 0;
  configureAccessory() { this.cached++; }
  constructor() {
    api.on('didFinishLaunching', () => {
      if (this.cached) return;
      const { Service, Characteristic, uuid } = api.hap;
      const make = (name, context) => Object.assign(new api.platformAccessory(name, uuid.generate(name)), { context });

      const lamp = make('flex_lamp', { service_types: { light: 'Lightbulb', removed: 'Switch' } });
      lamp.getService(Service.AccessoryInformation).setCharacteristic(Characteristic.Model, 'esp32');
      const light = lamp.addService(Service.Lightbulb, 'light', 'light').setCharacteristic(Characteristic.On, true);
      light.getCharacteristic(Characteristic.ColorTemperature).setProps({ minValue: 153, maxValue: 370 });
      light.getCharacteristic(Characteristic.Brightness).updateValue(65);

      const sensor = make('multi_sensor', { service_types: { temp: 'TemperatureSensor', cell: 'BatteryService' } });
      sensor.addService(Service.Battery, 'cell', 'cell');
      const temp = sensor.addService(Service.TemperatureSensor, 'temp', 'temp');
      temp.updateCharacteristic(Characteristic.CurrentTemperature, 21.57);
      // One of a kind that HAP has no class for.
      temp.addCharacteristic(new Characteristic('Link Quality', uuid.generate('link'), { format: 'uint8', perms: ['pr'] }));

      const early = make('early_plug', { service_name: 'Outlet' });
      early.addService(Service.Outlet, 'early_plug');

      api.registerPlatformAccessories('homebridge-mqtt', 'mqtt', [early, sensor, lamp]);
    });
  }
});`;

/** Returns its folder. */
export function installOriginal(bridge: Bridge) {
  const folder = path.join(bridge.pluginFolder, 'homebridge-mqtt');
  const manifest = {
    name: 'homebridge-mqtt',
    version: '1.0.1',
    keywords: ['homebridge-plugin'],
    engines: { homebridge: '*' },
  };
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  writeFileSync(path.join(folder, 'index.js'), PLUGIN);
  return folder;
}

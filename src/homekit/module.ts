import type { Device } from '../devices/device.ts';
import type { Module } from '../host/module.ts';
import { DeviceAccessories } from './device-accessories.ts';
import { checkNames } from './names.ts';

export const homekit: Module = {
  title: 'HomeKit',
  // After the modules that restore accessories of their own.
  order: 100,
  prepare:
    (api) =>
    ({ accessories, registry, scope }) => {
      const home = new DeviceAccessories({ api, cache: accessories, registry, scope });
      home.start();
      const shown = (): Device[] =>
        registry.list().filter(({ preferences, descriptor }) => !preferences.hide && !descriptor.shownByDriver);
      return { home, check: () => checkNames(shown().map(({ name }) => name)) };
    },
};

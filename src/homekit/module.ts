import type { Module } from '../host/module.ts';
import { DeviceAccessories } from './device-accessories.ts';

export const homekit: Module = {
  title: 'HomeKit',
  // After the modules that restore accessories of their own.
  order: 100,
  prepare:
    (api) =>
    ({ accessories, registry, scope }) => {
      const home = new DeviceAccessories({ api, cache: accessories, registry, scope });
      home.start();
      return { home };
    },
};

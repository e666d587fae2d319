import type { Module } from '../../host/module.ts';
import type { WemoApi } from './api.ts';
import { fadeSeconds, motionHoldSeconds, noEvents, wemo as section } from './config.ts';
import type { StartedWemo } from './start.ts';
import { dibby } from './take-over/dibby.ts';
import { homebridgeWemo } from './take-over/homebridge-wemo.ts';
import type { WemoToolsApi } from './tools/api.ts';

const config = { wemo: section };
const deviceConfig = { noEvents, motionHoldSeconds, fadeSeconds };

export const wemo: Module<{
  api: WemoApi;
  config: typeof config;
  deviceConfig: typeof deviceConfig;
  service: StartedWemo;
}> = {
  title: 'Wemo',
  order: 10,
  config,
  deviceConfig,
  driver: 'wemo',
  formerPlugins: [homebridgeWemo, dibby],
  wanted: ({ config }) => config.wemo.discovery || config.wemo.hosts.length > 0,
  unused: 'Discovery is off, and no address is given.',
  cli: { order: 50, load: () => import('./cli/index.ts') },
  load: () => import('./start.ts'),
};

/** Set-up, firmware rules and the long press, which most homes never load. */
export const wemoTools: Module<{ api: WemoToolsApi }> = {
  title: 'Wemo tools',
  order: 11,
  wanted: ({ config, storage }) => config.wemo.longPress.length > 0 || storage.has('wemo-long-press'),
  load: () => import('./tools/start.ts'),
};

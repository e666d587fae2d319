import type { Module } from '../../host/module.ts';
import type { GodoxApi } from './api.ts';
import * as config from './config.ts';
import { godoxTl } from './take-over.ts';

export const godox: Module<{ api: GodoxApi; config: typeof config }> = {
  title: 'Godox',
  order: 40,
  config,
  driver: 'godox',
  formerPlugins: [godoxTl],
  wanted: ({ config, storage }) =>
    config.godox.autoProvision || config.godox.autoProvisionOnStartup || storage.has('mesh'),
  bluetooth: () => import('./nearby.ts'),
  cli: { order: 30, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};

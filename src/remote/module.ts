import type { Module } from '../host/module.ts';
import type { RemoteApi } from './api.ts';
import * as config from './config.ts';

export const remote: Module<{ api: RemoteApi; config: typeof config }> = {
  title: 'Web remote',
  order: 90,
  config,
  wanted: ({ config }) => config.remote.enabled,
  load: () => import('./start.ts'),
};

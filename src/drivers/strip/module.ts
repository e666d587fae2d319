import type { Module } from '../../host/module.ts';
import type { StripsApi } from './api.ts';
import * as config from './config.ts';

export const strips: Module<{ api: StripsApi; config: typeof config }> = {
  title: 'LED strips',
  order: 20,
  config,
  driver: 'strip',
  wanted: ({ config }) => config.strips.length > 0,
  bluetooth: () => import('./nearby.ts'),
  load: () => import('./start.ts'),
};

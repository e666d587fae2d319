import type { Module } from '../host/module.ts';
import type { HistoryApi } from './api.ts';
import * as config from './config.ts';
import type { StartedHistory } from './start.ts';

export const history: Module<{ api: HistoryApi; config: typeof config; service: StartedHistory }> = {
  title: 'History',
  order: 80,
  config,
  always: true,
  cli: { order: 45, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};

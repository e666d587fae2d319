import type { Module } from '../host/module.ts';
import type { RulesApi } from './api.ts';
import type { StartedRules } from './start.ts';
import * as config from './config.ts';

export const rules: Module<{ api: RulesApi; config: typeof config; service: StartedRules }> = {
  title: 'Rules',
  order: 70,
  config,
  driver: 'rules',
  // The running state may hold the end of an "on for 20 minutes" in a home that has no rules.
  wanted: ({ storage }) => storage.has('rules') || storage.has('rules-state'),
  cli: { order: 40, load: () => import('./cli/index.ts') },
  load: () => import('./start.ts'),
};

import type { Module } from '../host/module.ts';
import type { MatterApi } from './api.ts';
import * as deviceConfig from './config.ts';
import { HOW_TO_TURN_ON, offeredMatter } from './offer.ts';

export const matter: Module<{ api: MatterApi; deviceConfig: typeof deviceConfig }> = {
  title: 'Matter',
  order: 110,
  deviceConfig,
  unused: `It is off. ${HOW_TO_TURN_ON}`,
  wanted: ({ api }) => offeredMatter(api) !== undefined,
  cli: { order: 70, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};

import type { Module } from '../host/module.ts';
import type { EffectsApi } from './api.ts';
import type { StartedEffects } from './start.ts';
import * as config from './config.ts';

export const effects: Module<{ api: EffectsApi; config: typeof config; service: StartedEffects }> = {
  title: 'Effects',
  order: 60,
  config,
  wanted: ({ config, storage, registry }) =>
    config.effects.presets.length > 0 ||
    config.effects.customModes !== undefined ||
    storage.has('presets') ||
    storage.has('owed-looks') ||
    registry.all().some(({ capabilities }) => capabilities.animation?.fades ?? capabilities.presets?.length),
  cli: { order: 10, load: () => import('./cli/index.ts') },
  load: () => import('./start.ts'),
};

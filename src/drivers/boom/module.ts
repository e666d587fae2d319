import type { Module } from '../../host/module.ts';
import type { SpeakersApi } from './api.ts';
import * as config from './config.ts';
import { homebridgeUeboom } from './take-over.ts';

export const speakers: Module<{ api: SpeakersApi; config: typeof config }> = {
  title: 'Speakers',
  order: 30,
  config,
  driver: 'boom',
  formerPlugins: [homebridgeUeboom],
  wanted: ({ config }) => config.speakers.length > 0,
  bluetooth: () => import('./nearby.ts'),
  load: () => import('./start.ts'),
};

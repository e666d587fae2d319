import type { Module } from '../host/module.ts';
import { homebridgeMqtt } from './accessories/takeover.ts';
import type { MqttApi } from './api.ts';
import { prepareRestore } from './before-publish.ts';
import type { StartedMqtt } from './start.ts';
import * as config from './config.ts';

export const mqtt: Module<{ api: MqttApi; config: typeof config; service: StartedMqtt }> = {
  title: 'MQTT',
  order: 80,
  config,
  unused: 'No broker is set.',
  // Without a broker its accessories must still say "No Response".
  wanted: ({ config, accessories }) =>
    config.mqtt.url !== undefined || accessories.all().some(({ context }) => !('deviceId' in context)),
  prepare: prepareRestore,
  formerPlugins: [homebridgeMqtt],
  cli: { order: 60, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};

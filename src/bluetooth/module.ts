import type { Module } from '../host/module.ts';
import type { BluetoothApi } from './api.ts';
import type { StartedBluetooth } from './start.ts';
import * as config from './config.ts';

export const bluetooth: Module<{ api: BluetoothApi; config: typeof config; service: StartedBluetooth }> = {
  title: 'Bluetooth',
  order: 50,
  config,
  wanted: ({ config }) => Boolean(config.bluetooth.proxies?.length),
  unused: 'Not in use; "hearth scan" tries the adapter.',
  cli: { order: 20, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};

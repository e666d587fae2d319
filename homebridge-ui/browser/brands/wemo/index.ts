import { call } from '../../link/api.ts';
import type { Brand } from '../brand.ts';
import { FirmwareRulesView, holdsRules } from './firmware-rules.tsx';
import { WemoSettings } from './settings.tsx';
import { WifiSetup } from './wifi-setup.tsx';

export const wemo: Brand = {
  driver: 'wemo',
  label: 'Wemo',
  products: 'Belkin Wemo',
  icon: 'outlet',
  network: {
    scan: async (options) => (await call('wemo.scan', {}, options)).note,
    add: (address, signal) => call('wemo.add', { address }, { signal }),
  },
  notFoundHint: 'A Wemo on another subnet must be added by address.',
  otherWay: { title: 'Put a Wemo on Wi-Fi', hint: 'For one that is new or reset', View: WifiSetup },
  Settings: WemoSettings,
  canPoll: true,
  rulesView: { title: 'On Wemos', appliesTo: holdsRules, View: FirmwareRulesView },
  importHint: 'An export of Dibby Wemo Manager works too, as does its own dibby-wemo.json.',
};

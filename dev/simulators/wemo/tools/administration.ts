import { SimulatedInsight } from '../switches.ts';
import type { SimulatedWemo } from '../wemo.ts';
import type { RulesStore } from './rules-store.ts';

export interface AdministrationOptions {
  signalPercent?: number;
  /** Makes it a HomeKit model. */
  homeKitCode?: string;
  /** Cleared by a reset. */
  rules?: RulesStore;
}

/** Gives a simulated Wemo renaming, reset, signal strength, a HomeKit code and, on an Insight, the standby threshold. */
export function addAdministration(wemo: SimulatedWemo, options: AdministrationOptions = {}): void {
  const { signalPercent = 82, homeKitCode, rules } = options;
  wemo.addAction(
    'basicevent',
    'ChangeFriendlyName',
    ({ FriendlyName = '' }) => {
      wemo.name = FriendlyName;
      return {};
    },
    { in: ['FriendlyName'] },
  );
  wemo.addAction(
    'basicevent',
    'ReSetup',
    ({ Reset = '' }) => {
      if (!['1', '2', '5'].includes(Reset)) throw new Error('Invalid argument.');
      if (Reset !== '5') {
        wemo.name = 'Wemo';
        rules?.clear();
      }
      // Without its Wi-Fi settings it is off the network.
      if (Reset !== '1') wemo.faults.intercept = () => 'drop';
      return { Reset: wemo.rtos ? 'reset_remote' : 'success' };
    },
    { in: ['Reset'] },
  );
  if (!wemo.rtos) {
    wemo.addAction('basicevent', 'GetSignalStrength', () => ({ SignalStrength: signalPercent }), {
      out: ['SignalStrength'],
    });
  }
  if (homeKitCode !== undefined) {
    wemo.fields.hkSetupCode = homeKitCode;
    wemo.addAction('basicevent', 'GetHKSetupInfo', () => ({ HKSetupCode: homeKitCode }), { out: ['HKSetupCode'] });
    wemo.addAction('basicevent', 'getHKSetupState', () => ({ HKSetupDone: 0 }), { out: ['HKSetupDone'] });
  }
  if (wemo instanceof SimulatedInsight) addThreshold(wemo);
}

function addThreshold(insight: SimulatedInsight): void {
  const names = ['PowerThreshold'];
  insight.addAction('insight', 'GetPowerThreshold', () => ({ PowerThreshold: insight.standbyMilliwatts }), {
    out: names,
  });
  insight.addAction(
    'insight',
    'SetPowerThreshold',
    ({ PowerThreshold = '' }) => {
      if (!/^\d+$/.test(PowerThreshold)) throw new Error('Invalid argument.');
      insight.standbyMilliwatts = Number(PowerThreshold);
      return {};
    },
    { in: names },
  );
}

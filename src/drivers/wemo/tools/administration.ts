import { HearthError } from '../../../support/errors.ts';
import { clamp, parseNumber } from '../../../support/numbers.ts';
import { findService } from '../../../transports/upnp/description.ts';
import { failedWith } from '../../../transports/upnp/errors.ts';
import type { Fields } from '../../../transports/upnp/xml.ts';
import type { WemoLink } from '../link.ts';
import { isRtos } from './firmware.ts';

/** The argument of `ReSetup`, and what it clears. */
export const RESETS = {
  data: { code: 1, clears: 'its name, icon and rules' },
  wifi: { code: 5, clears: 'its Wi-Fi settings' },
  everything: { code: 2, clears: 'its name, icon, rules and Wi-Fi settings' },
};
export type ResetScope = keyof typeof RESETS;

export interface Settings {
  /** The name that the device itself holds. */
  ownName: string;
  /** Absent where the firmware does not tell. */
  signalPercent?: number;
  /** Insight only. */
  standbyWatts?: number;
  hasHomeKitCode: boolean;
}

export async function readSettings(link: WemoLink): Promise<Settings> {
  const description = await link.refresh();
  const { SignalStrength = '' } = isRtos(description) ? {} : await ask(link, 'basicevent', 'GetSignalStrength');
  const signal = parseNumber(SignalStrength);
  return {
    ownName: description.friendlyName,
    signalPercent: signal === undefined ? undefined : clamp(signal, 0, 100),
    standbyWatts: findService(description, 'insight') && (await readStandby(link)),
    hasHomeKitCode: Boolean(description.fields.hkSetupCode),
  };
}

export async function rename(link: WemoLink, name: string): Promise<string> {
  await link.call('basicevent', 'ChangeFriendlyName', { FriendlyName: name }, { repeatable: true });
  const { friendlyName } = await link.refresh();
  const { FriendlyName: held = friendlyName } = await ask(link, 'basicevent', 'GetFriendlyName');
  if (held !== name) throw new HearthError('refused', `The device calls itself "${held}" instead; try a plainer name.`);
  return held;
}

export async function setStandby(link: WemoLink, watts: number): Promise<number> {
  if (!findService(await link.describe(), 'insight')) {
    throw new HearthError('unsupported', 'Only an Insight has a standby threshold.');
  }
  const milliwatts = Math.round(watts * 1000);
  await link.call('insight', 'SetPowerThreshold', { PowerThreshold: milliwatts }, { repeatable: true });
  const held = await readStandby(link);
  if (held === milliwatts / 1000) return held;
  const instead = held === undefined ? 'does not confirm the new threshold' : `kept a threshold of ${held} W`;
  throw new HearthError('refused', `The Insight ${instead}; try another value.`);
}

export async function readHomeKitCode(link: WemoLink): Promise<{ code: string; paired?: boolean }> {
  const { HKSetupCode } = await ask(link, 'basicevent', 'GetHKSetupInfo');
  const code = [HKSetupCode, (await link.describe()).fields.hkSetupCode].find(Boolean);
  if (!code) {
    throw new HearthError('unsupported', 'This model has no HomeKit code of its own; it joins Home through Hearth.');
  }
  const { HKSetupDone } = await ask(link, 'basicevent', 'getHKSetupState');
  return { code, paired: HKSetupDone ? HKSetupDone === '1' : undefined };
}

/** Never sent twice. Resolves with a sentence for the user. */
export async function reset(link: WemoLink, scope: ResetScope): Promise<string> {
  const { code, clears } = RESETS[scope];
  const next = scope === 'data' ? '' : ' "hearth wemo setup" joins it to Wi-Fi again.';
  await link.connect();
  try {
    const { Reset = '' } = await link.call('basicevent', 'ReSetup', { Reset: code });
    if (['success', 'reset_remote'].includes(Reset)) return `The device is clearing ${clears}.${next}`;
  } catch (error) {
    if (!failedWith(error, 'silent', 'dropped')) throw error;
    throw new HearthError(
      'timeout',
      'The device did not answer the reset but may have obeyed it; check before repeating it.',
    );
  }
  throw new HearthError('refused', 'The device declined the reset; use its button instead.');
}

async function readStandby(link: WemoLink): Promise<number | undefined> {
  const milliwatts = parseNumber((await ask(link, 'insight', 'GetPowerThreshold')).PowerThreshold ?? '');
  return milliwatts === undefined ? undefined : milliwatts / 1000;
}

/** For an action that some firmware lacks: the results are then empty. */
function ask(link: WemoLink, service: string, action: string): Promise<Fields> {
  return link.call(service, action, {}, { repeatable: true }).catch((error: unknown) => {
    if (failedWith(error, 'fault', 'bad-reply')) return {};
    throw error;
  });
}

import { canBlink } from '../devices/blink.ts';
import type { Capabilities, Kind } from '../devices/capabilities.ts';
import type { Device } from '../devices/device.ts';
import type { Descriptor } from '../devices/driver.ts';
import type { Preferences } from '../devices/preferences.ts';
import type { Registry } from '../devices/registry.ts';
import type { DeviceState } from '../devices/state.ts';

export const NOT_HEARD_YET = 'It has not been heard from since the start.';

/** A device as clients see it. This is the format of `hearth devices --json`. */
export interface DeviceView {
  id: string;
  name: string;
  kind: Kind;
  available: boolean;
  /** Why it is not available. */
  reason?: string;
  state: DeviceState;
  driver: string;
  capabilities: Capabilities;
  info: Descriptor['info'] & { signal?: string };
  preferences: Preferences;
  /** The preferences that `config.json` sets, which cannot be changed from here. */
  fixedByConfig: (keyof Preferences)[];
  canBlink: boolean;
}

export function viewOf(device: Device, registry: Registry): DeviceView {
  const { id, name, kind, available, availability, capabilities, descriptor, state, signal, preferences } = device;
  const reason = 'reason' in availability ? availability.reason : NOT_HEARD_YET;
  return {
    id,
    name,
    kind,
    available,
    reason: available ? undefined : reason,
    state: capabilities.power ? { on: false, ...state } : state,
    driver: descriptor.driver,
    capabilities,
    info: { ...descriptor.info, signal },
    preferences,
    fixedByConfig: Object.keys(registry.configuredFor(descriptor)) as (keyof Preferences)[],
    canBlink: canBlink(device),
  };
}

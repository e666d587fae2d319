import type { Device } from '../../devices/device.ts';
import { LOW_BATTERY_PERCENT } from '../../devices/state-keys.ts';
import type { EndpointPlan } from '../plan.ts';

const CHARGE_LEVELS = { ok: 0, warning: 1 };
const ACTIVE = 1;
/** Each push of energy is an event to every controller. */
const ENERGY_EVERY_MS = 60_000;

export function battery({ capabilities }: Device): EndpointPlan['clusters'] {
  if (!capabilities.battery) return {};
  return {
    powerSource: {
      initial: { status: ACTIVE, order: 0, description: 'Battery', batReplacementNeeded: false, batReplaceability: 0 },
      read: ({ battery: percent }) => ({
        // In half per cents.
        batPercentRemaining: percent === undefined ? null : Math.round(percent * 2),
        batChargeLevel: (percent ?? 100) <= LOW_BATTERY_PERCENT ? CHARGE_LEVELS.warning : CHARGE_LEVELS.ok,
      }),
    },
  };
}

/** In milliwatts and milliwatt-hours. */
export function energy({ capabilities }: Device): EndpointPlan['clusters'] {
  if (!capabilities.energy) return {};
  return {
    electricalPowerMeasurement: {
      read: ({ watts }) => ({ activePower: watts === undefined ? null : Math.round(watts * 1000) }),
    },
    electricalEnergyMeasurement: {
      read: ({ kwhTotal = 0 }) => ({ cumulativeEnergyImported: { energy: Math.round(kwhTotal * 1e6) } }),
      pushEveryMs: ENERGY_EVERY_MS,
    },
  };
}

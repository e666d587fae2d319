import type { HAP } from 'homebridge';
import type { Press } from '../devices/state.ts';

/** A press's index is its value of ProgrammableSwitchEvent. */
export const PRESSES: readonly Press[] = ['single', 'double', 'long'];

/** What Home shows as "No Response". */
export function noResponse(hap: HAP): Error {
  return new hap.HapStatusError(hap.HAPStatus.SERVICE_COMMUNICATION_FAILURE);
}

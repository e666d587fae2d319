import type { Capabilities } from '../devices/capabilities.ts';
import type { DeviceState } from '../devices/state.ts';
import { infoOf, keysWhere } from '../devices/state-keys.ts';

// The settings page imports this file, so it stays free of libraries.

/** A state key that holds a number. */
export type Reading = {
  [Key in keyof DeviceState]-?: DeviceState[Key] extends number | undefined ? Key : never;
}[keyof DeviceState];

export const READINGS = keysWhere(({ type }) => type === 'number' || type === 'integer') as Reading[];

/** A device, or the page's view of one. */
export interface Sensing {
  capabilities: Capabilities;
  state: DeviceState;
}

const NOUNS: Partial<Record<string, string>> = {
  celsius: 'temperature',
  targetCelsius: 'target temperature',
  kelvin: 'colour temperature',
  watts: 'power',
  lux: 'light level',
  kwhToday: 'energy today',
  kwhTotal: 'energy in all',
  onSecondsToday: 'time on today',
  cookMinutes: 'cooking time left',
};

export function nounFor(reading: Reading): string {
  return NOUNS[reading] ?? reading.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

export function describeLevel(reading: Reading, level: number): string {
  const unit = infoOf(reading)?.unit ?? '';
  return `${level}${['', '%', '°'].includes(unit) ? '' : ' '}${unit}`;
}

export function reports({ capabilities, state }: Sensing, key: keyof DeviceState): boolean {
  const capability = infoOf(key)?.capability as keyof Capabilities | undefined;
  return state[key] !== undefined || (capability !== undefined && capabilities[capability] !== undefined);
}

/** How far a reading must go back before it can cross its level again. */
export function usualHysteresis(reading: Reading, level: number): number {
  const unit = infoOf(reading)?.unit;
  if (unit === '°C') return 0.5;
  return unit === '%' ? 2 : Math.abs(level) / 10;
}

import type { DeviceState } from './state.ts';
import { infoOf } from './state-keys.ts';

/** Leaves out null values: "no effect" is worth saying of a change, but not of a whole state. */
export function summariseState(state: DeviceState): string {
  return summarise(Object.fromEntries(Object.entries(state).filter(([, value]) => value !== null)));
}

/** A desired state, or a change of state, in a few words. */
export function summarise(state: DeviceState): string {
  const entries = Object.entries(state).filter(([key]) => key !== 'colorMode');
  return entries.map(([key, value]) => describeValue(key, value)).join(', ');
}

/** One key's value in words, such as `brightness 40%`. The page has its own `phrase` and `format` for numbers. */
export function describeValue(
  key: string,
  value: DeviceState[keyof DeviceState],
  phrase = infoOf(key)?.phrase,
  format = (number: number): string => String(number),
): string {
  const { words, unit = '' } = infoOf(key) ?? {};
  const label = key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const saying = (text: string): string => (phrase ?? `${label} #`).replace('#', () => text);
  if (value === null) return `no ${label}`;
  if (typeof value === 'boolean') return words?.[Number(value)] ?? saying(value ? 'yes' : 'no');
  if (typeof value === 'number') return saying(describeAmount(value, unit, format));
  return saying(typeof value === 'object' && 'name' in value ? value.name : String(value));
}

/** A number with its unit, and no more digits than people care for: `475 W`, `0.25 kWh`, `1 h 5 min`. */
export function describeAmount(value: number, unit: string, format: (number: number) => string = String): string {
  if (unit === 's' && value >= 60) {
    const [hours, minutes] = [Math.floor(value / 3600), Math.floor(value / 60) % 60];
    return [hours > 0 && `${hours} h`, minutes > 0 && `${minutes} min`].filter(Boolean).join(' ');
  }
  const isWhole = ['%', '°', 'K', 's'].includes(unit) || (['W', 'lx'].includes(unit) && value >= 10);
  const rounded = Number(value.toFixed(isWhole ? 0 : unit === 'kWh' ? 2 : 1));
  return `${format(rounded)}${['', '%', '°'].includes(unit) ? '' : ' '}${unit}`;
}

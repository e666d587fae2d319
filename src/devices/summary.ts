import type { DeviceState } from './state.ts';

const WORDS: Record<string, [whenFalse: string, whenTrue: string]> = {
  on: ['off', 'on'],
  motion: ['no motion', 'motion'],
  contactOpen: ['closed', 'open'],
  inUse: ['idle', 'in use'],
};

/** `#` stands for the value. */
const PHRASES: Record<string, string> = {
  brightness: 'brightness #%',
  hue: 'hue #°',
  saturation: 'saturation #%',
  kelvin: '# K',
  watts: '# W',
  kwhToday: '# kWh today',
  kwhTotal: '# kWh in all',
  onSecondsToday: 'on for # s today',
  battery: 'battery #%',
  celsius: '# °C',
  targetCelsius: 'target # °C',
  humidity: 'humidity #%',
  targetHumidity: 'target humidity #%',
  cookMinutes: '# min left',
  filterLife: 'filter #%',
};

/** That an effect has ended is news as a change, but not as part of a state. */
export function summariseState(state: DeviceState): string {
  return summarise(Object.fromEntries(Object.entries(state).filter(([, value]) => value !== null)));
}

/** A wish, or a change of state, in a few words. */
export function summarise(state: DeviceState): string {
  return Object.entries(state)
    .filter(([key]) => key !== 'colorMode')
    .map(([key, value]) => {
      const label = key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
      if (typeof value === 'boolean') return WORDS[key]?.[Number(value)] ?? `${label} ${value ? 'yes' : 'no'}`;
      if (typeof value === 'number') {
        return (PHRASES[key] ?? `${label} #`).replace('#', String(Number(value.toFixed(3))));
      }
      if (value === null) return `no ${label}`;
      return `${label} ${typeof value === 'object' && 'name' in value ? value.name : String(value)}`;
    })
    .join(', ');
}

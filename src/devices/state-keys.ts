// The settings page imports this file, so it stays free of libraries. state.ts turns the rows into schemas.

/** All that Hearth knows about one key of a device's state. */
export interface StateKeyInfo {
  /** A list is the words that the value may be. The named types are defined in state.ts. */
  type: 'boolean' | 'number' | 'integer' | 'word' | 'text' | 'id' | 'rgbw' | 'builtInEffect' | readonly string[];
  range?: readonly [min: number, max: number];
  unit?: string;
  /** What a device that has this key declares. Naming a new capability here defines it. */
  capability?: string;
  /** Whether the key can be set as well as read, or the only value that it can be set to. */
  settable?: true | { to: number | true };
  /** A request, which is never part of a device's state. */
  writeOnly?: true;
  /** In summaries and sentences. `#` stands for the value with its unit. The default is the key's name, then `#`. */
  phrase?: string;
  words?: readonly [whenFalse: string, whenTrue: string];
  /** On a device's card: a phrase, or true for the usual wording. Cards list the readings in the table's order. */
  card?: string | true;
  /** Its changes are not worth a line of activity or a prompt save. `by-itself`: unless someone set it. */
  drifts?: true | 'by-itself';
  /** It would be wrong after a restart, so it is not stored. */
  transient?: true;
}

export const MAX_COOK_MINUTES = 24 * 60;
export const LOW_BATTERY_PERCENT = 20;

const percent = { type: 'number', range: [0, 100], unit: '%' } as const;
const meter = { type: 'number', capability: 'energy', drifts: true } as const;
const celsius = { type: 'number', unit: '°C' } as const;
const settable = true;

/** A new sensor reading takes a row here and a mapping in homekit/mappings. */
export const STATE_KEYS = {
  on: { type: 'boolean', capability: 'power', settable, words: ['off', 'on'] },
  brightness: { ...percent, capability: 'brightness', settable },
  hue: { type: 'number', range: [0, 360], unit: '°', capability: 'color', settable },
  saturation: { ...percent, capability: 'color', settable },
  kelvin: { type: 'number', range: [1000, 20_000], unit: 'K', capability: 'whiteTemperature', settable, phrase: '#' },
  rgbw: { type: 'rgbw', capability: 'rgbw', settable },
  builtInEffect: { type: 'builtInEffect', capability: 'builtInEffects', settable },
  /** The id of the preset that is showing; null for none. */
  preset: { type: 'id', capability: 'presets', settable, transient: true },
  doorTarget: { type: ['open', 'closed'], capability: 'door', settable },
  /** One of `modes`. Choosing one starts the appliance; while the appliance is off, this is its last mode. */
  mode: { type: 'word', capability: 'modes', settable },
  /** The nearest of `humiditySteps` is used. */
  targetHumidity: { ...percent, capability: 'humiditySteps', settable },
  targetCelsius: { ...celsius, range: [0, 40], capability: 'thermostat', settable, phrase: 'target #' },
  /** 0 is no timer. */
  cookMinutes: {
    type: 'integer',
    range: [0, MAX_COOK_MINUTES],
    unit: 'min',
    capability: 'cookTimer',
    settable,
    phrase: '# left',
    drifts: 'by-itself',
  },
  ionizer: { type: 'boolean', capability: 'ionizer', settable },
  /** Which of the colour keys is showing; the others keep their last values. */
  colorMode: { type: ['color', 'white', 'rgbw', 'built-in-effect'] },
  /** The mode that the mode engine is playing; null for none. */
  effect: { type: 'id', transient: true },
  /** On, and drawing more than the standby threshold. */
  inUse: { type: 'boolean', capability: 'energy', words: ['idle', 'in use'] },
  watts: { ...meter, unit: 'W', phrase: '#' },
  kwhToday: { ...meter, unit: 'kWh', phrase: '# today' },
  kwhTotal: { ...meter, unit: 'kWh', phrase: '# in all' },
  onSecondsToday: { ...meter, unit: 's', phrase: 'on for # today' },
  door: { type: ['open', 'closed', 'opening', 'closing', 'stopped'], capability: 'door', card: '#' },
  motion: { type: 'boolean', capability: 'motion', words: ['no motion', 'motion'], card: true, transient: true },
  contactOpen: { type: 'boolean', capability: 'contact', words: ['closed', 'open'], card: true },
  battery: { ...percent, capability: 'battery', drifts: true },
  /** What a coffee maker is doing or waiting for, in a few words. */
  status: { type: 'text', card: '#' },
  celsius: { ...celsius, capability: 'temperature', phrase: '#', card: true, drifts: true },
  humidity: { ...percent, capability: 'humidity', card: '# humidity', drifts: true },
  lux: { type: 'number', unit: 'lx', capability: 'lightLevel', phrase: '#', card: true, drifts: true },
  leak: { type: 'boolean', capability: 'leak', words: ['dry', 'leak'], card: true },
  water: { type: ['ok', 'low', 'empty'], card: true },
  airQuality: { type: ['good', 'moderate', 'poor'], card: 'air #' },
  filterExpired: { type: 'boolean', capability: 'filter', card: 'change the filter' },
  /** Setting it says that a new filter is in. */
  filterLife: { ...percent, capability: 'filter', settable: { to: 100 }, phrase: 'filter #', card: true, drifts: true },
  resetEnergy: { type: 'boolean', capability: 'energy', settable: { to: true }, writeOnly: true },
} as const satisfies Record<string, StateKeyInfo>;

export type StateKey = keyof typeof STATE_KEYS;

/** Undefined for a key that is not in the table. */
export function infoOf(key: string): StateKeyInfo | undefined {
  return (STATE_KEYS as Record<string, StateKeyInfo>)[key];
}

export function keysWhere(test: (info: StateKeyInfo) => unknown): StateKey[] {
  return (Object.keys(STATE_KEYS) as StateKey[]).filter((key) => test(STATE_KEYS[key]));
}

/** A garage door counts as open until it has closed. */
export function isOpen({ door, contactOpen }: { door?: string; contactOpen?: boolean }): boolean | undefined {
  return door === undefined ? contactOpen : door !== 'closed';
}

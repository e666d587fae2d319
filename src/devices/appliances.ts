import * as z from 'zod';

export const APPLIANCE_KINDS = ['garage', 'cooker', 'coffee', 'humidifier', 'purifier', 'heater'] as const;

export const MAX_COOK_MINUTES = 24 * 60;

const present = z.literal(true).optional();
const percent = z.number().min(0).max(100);

/** Every appliance but the garage door also has `power`. */
export const applianceCapabilities = {
  door: present,
  /** The ways in which it can run, gentlest first. "Off" is not among them: that is `on: false`. */
  modes: z.array(z.string()).optional(),
  /** The humidities that it can aim for, in percent; 100 means "never stop". */
  humiditySteps: z.array(z.number()).optional(),
  thermostat: z.object({ minCelsius: z.number(), maxCelsius: z.number() }).optional(),
  cookTimer: present,
  ionizer: present,
  filter: present,
};

/** What can be asked of an appliance. */
export const applianceSettings = {
  doorTarget: z.enum(['open', 'closed']).optional(),
  /** One of `modes`. Choosing one starts the appliance; while it is off, the state keeps the last. */
  mode: z.string().max(32).optional(),
  /** The nearest of `humiditySteps` is used. */
  targetHumidity: percent.optional(),
  targetCelsius: z.number().min(0).max(40).optional(),
  /** Time left; 0 is no timer. */
  cookMinutes: z.int().min(0).max(MAX_COOK_MINUTES).optional(),
  ionizer: z.boolean().optional(),
  /** Says that a new filter is in. */
  filterLife: z.literal(100).optional(),
};

/** What an appliance only reports. */
export const applianceReadings = {
  door: z.enum(['open', 'closed', 'opening', 'closing', 'stopped']).optional(),
  humidity: percent.optional(),
  celsius: z.number().optional(),
  water: z.enum(['ok', 'low', 'empty']).optional(),
  airQuality: z.enum(['good', 'moderate', 'poor']).optional(),
  filterLife: percent.optional(),
  filterExpired: z.boolean().optional(),
  /** What a coffee maker is doing or waiting for, in a few words. */
  status: z.string().optional(),
};

/** The capability that each setting needs. */
export const APPLIANCE_NEEDS = {
  doorTarget: 'door',
  mode: 'modes',
  targetHumidity: 'humiditySteps',
  targetCelsius: 'thermostat',
  cookMinutes: 'cookTimer',
  ionizer: 'ionizer',
  filterLife: 'filter',
} as const;

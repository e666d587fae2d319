import * as z from 'zod';
import { applianceReadings, applianceSettings } from './appliances.ts';

const percent = z.number().min(0).max(100);
const byte = z.int().min(0).max(255);

const settings = {
  on: z.boolean().optional(),
  brightness: percent.optional(),
  hue: z.number().min(0).max(360).optional(),
  saturation: percent.optional(),
  kelvin: z.number().min(1000).max(20_000).optional(),
  rgbw: z.tuple([byte, byte, byte, byte]).optional(),
  builtInEffect: z.object({ name: z.string().max(64), speed: percent.optional() }).optional(),
  /** The id of the preset that is showing; null for none. */
  preset: z.string().max(64).nullable().optional(),
  ...applianceSettings,
};

/** What can be asked of a device. A key that is left out stays as it is. */
export const desiredStateSchema = z.object({ ...settings, resetEnergy: z.literal(true).optional() });
export type DesiredState = z.infer<typeof desiredStateSchema>;

export const deviceStateSchema = z.object({
  ...settings,
  /** Which of the colour keys is showing; the others keep their last values. */
  colorMode: z.enum(['color', 'white', 'rgbw', 'built-in-effect']).optional(),
  /** The mode that the engine is playing; null for none. */
  effect: z.string().nullable().optional(),
  /** On, and drawing more than its standby threshold. */
  inUse: z.boolean().optional(),
  watts: z.number().optional(),
  kwhToday: z.number().optional(),
  kwhTotal: z.number().optional(),
  onSecondsToday: z.number().optional(),
  motion: z.boolean().optional(),
  contactOpen: z.boolean().optional(),
  battery: percent.optional(),
  ...applianceReadings,
});
export type DeviceState = z.infer<typeof deviceStateSchema>;

export type Press = 'single' | 'double' | 'long';

/** The ways to say what a light shows. Each displaces the others. */
export const COLOR_KEYS = ['hue', 'saturation', 'kelvin', 'rgbw', 'builtInEffect'] as const;
export const LOOK_KEYS = ['brightness', ...COLOR_KEYS] as const;

/** Readings that drift all day: not worth a line of history or a write to the SD card. */
export const METER_KEYS = [
  'watts',
  'kwhToday',
  'kwhTotal',
  'onSecondsToday',
  'battery',
  'humidity',
  'celsius',
  'filterLife',
] as const;

export function hasAny(state: object, keys: readonly string[]): boolean {
  return keys.some((key) => (state as Record<string, unknown>)[key] !== undefined);
}

/** Also drops keys whose value is undefined. */
export function without<T extends object>(state: T, keys: readonly string[] = []): T {
  // Plain loops here and below: these run several times for each of up to 40,000 reports a second.
  const kept: Partial<T> = {};
  for (const key in state) if (state[key] !== undefined && !keys.includes(key)) kept[key] = state[key];
  return kept as T;
}

export function isEmpty(state: object): boolean {
  return Object.keys(state).length === 0;
}

/** The part of `next` that differs from `current`. */
export function difference(current: DeviceState, next: DeviceState): DeviceState {
  const changes: Record<string, unknown> = {};
  for (const key of Object.keys(next) as (keyof DeviceState)[]) {
    const [old, value] = [current[key], next[key]];
    if (old !== value && (typeof old !== 'object' || JSON.stringify(old) !== JSON.stringify(value))) {
      changes[key] = value;
    }
  }
  return changes;
}

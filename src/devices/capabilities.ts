import * as z from 'zod';
import { STATE_KEYS, type StateKey } from './state-keys.ts';

const APPLIANCE_KINDS = ['garage', 'cooker', 'coffee', 'humidifier', 'purifier', 'heater'] as const;

/**
 * `relay` is a switch with something unknown behind it, perhaps a door opener. `hub` stands in for devices that are yet
 * to be paired with it, and is not in Home.
 */
export const kindSchema = z.enum([
  'outlet',
  'switch',
  'light',
  'relay',
  'sensor',
  'speaker',
  'hub',
  ...APPLIANCE_KINDS,
]);
export type Kind = z.infer<typeof kindSchema>;

const present = z.literal(true).optional();

type Declared = Extract<(typeof STATE_KEYS)[StateKey], { capability: string }>['capability'];
const declared = Object.values(STATE_KEYS).flatMap((info) => ('capability' in info ? [info.capability] : []));

/**
 * What a device can do. Rules, effects, HomeKit and the screens look at this and never at the brand. Each capability
 * that a state key names is a plain flag; only those that carry details, or have no state key, are listed here.
 */
export const capabilitiesSchema = z.object({
  ...(Object.fromEntries(declared.map((name) => [name, present])) as Record<Declared, typeof present>),
  whiteTemperature: z.object({ minKelvin: z.number(), maxKelvin: z.number() }).optional(),
  /** Effects that the light plays by itself. */
  builtInEffects: z.array(z.string()).optional(),
  /** How fast the mode engine may send frames, and whether it should fade ordinary changes for this light. */
  animation: z.object({ framesPerSecond: z.number(), fades: z.boolean().optional() }).optional(),
  /** Looks that the user saved for this light; each is a switch in Home. */
  presets: z.array(z.object({ id: z.string(), name: z.string() })).optional(),
  button: present,
  /** The ways in which an appliance can run, gentlest first. "Off" is not among them: that is `on: false`. */
  modes: z.array(z.string()).optional(),
  /** The humidities that a humidifier can aim for, in percent; 100 means "never stop". */
  humiditySteps: z.array(z.number()).optional(),
  thermostat: z.object({ minCelsius: z.number(), maxCelsius: z.number() }).optional(),
});
export type Capabilities = z.infer<typeof capabilitiesSchema>;

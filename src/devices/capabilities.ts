import * as z from 'zod';
import { APPLIANCE_KINDS, applianceCapabilities } from './appliances.ts';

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

/** What a device can do. Rules, effects, HomeKit and the screens look at this and never at the brand. */
export const capabilitiesSchema = z.object({
  power: present,
  brightness: present,
  color: present,
  whiteTemperature: z.object({ minKelvin: z.number(), maxKelvin: z.number() }).optional(),
  rgbw: present,
  /** Effects that the light plays by itself. */
  builtInEffects: z.array(z.string()).optional(),
  /** How fast the mode engine may send frames, and whether it should fade ordinary changes for this light. */
  animation: z.object({ framesPerSecond: z.number(), fades: z.boolean().optional() }).optional(),
  /** Looks that the user saved for this light; each is a switch in Home. */
  presets: z.array(z.object({ id: z.string(), name: z.string() })).optional(),
  energy: present,
  motion: present,
  contact: present,
  button: present,
  battery: present,
  ...applianceCapabilities,
});
export type Capabilities = z.infer<typeof capabilitiesSchema>;

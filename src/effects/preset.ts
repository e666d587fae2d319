import * as z from 'zod';
import { MAX_NAME_LENGTH } from '../devices/preferences.ts';
import { desiredStateSchema } from '../devices/state.ts';
import { effectChoiceSchema } from './choice.ts';

/** A HomeKit accessory can have 100 services, and each preset takes one. */
export const MAX_PRESETS = 90;

const lookSchema = desiredStateSchema.pick({
  brightness: true,
  hue: true,
  saturation: true,
  kelvin: true,
  rgbw: true,
  builtInEffect: true,
});

/** Something saved for lights to show: either an `effect` or a fixed `look`. */
export const presetSchema = z.object({
  /** The identity of its switches in Home. It stays when the preset is renamed or edited. */
  id: z.string().min(1).max(64),
  name: z.string().trim().min(1).max(MAX_NAME_LENGTH),
  /** The ids or names of the lights that get its switch. Empty: every light that can show it. */
  devices: z.array(z.string().max(200)).max(200).default([]),
  effect: effectChoiceSchema.optional(),
  look: lookSchema.strict().optional(),
});
export type Preset = z.output<typeof presetSchema>;

/** Without an `id` it is a new preset. */
export const presetDraftSchema = presetSchema.partial({ id: true }).strict();
export type PresetDraft = z.input<typeof presetDraftSchema>;

export interface PresetView extends Preset {
  /** The preset comes from `config.json`, and can be changed only there. */
  fixedByConfig: boolean;
  /** The ids of the lights that have its switch now. */
  shownOn: string[];
  /** Why it cannot be played, or why a light that it names lacks its switch. */
  problem?: string;
}

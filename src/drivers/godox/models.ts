import * as z from 'zod';
import { HearthError } from '../../support/errors.ts';
import { comparable, truncate } from '../../support/text.ts';
import { CATALOGUE, type EffectSet, NEWER, OLDER, REPORTS_BATTERY } from './catalogue.ts';

export interface Model {
  /** Absent until the light has advertised its radio id. */
  name?: string;
  /** Absent on a light with no white mode; the two ends are equal on a daylight one. */
  kelvin?: readonly [min: number, max: number];
  color: boolean;
  /** The frame that carries RGBW, on a light that has that mode. */
  rgbw?: 'f2' | 'f9';
  battery: boolean;
  effects: EffectSet;
}

/** The user's settings for a light, which override what the light advertises. */
export const overrideSchema = z.object({
  model: z.string().max(40).optional(),
  minKelvin: z.int().min(1000).max(20_000).optional(),
  maxKelvin: z.int().min(1000).max(20_000).optional(),
  color: z.boolean().optional(),
  generation: z.enum(['older', 'newer']).optional(),
});
export type ModelOverride = z.infer<typeof overrideSchema>;

const USUAL_KELVIN = [2800, 6500] as const;
/** Too many effects are offered where a light's own are not known: a light ignores those that it lacks. */
const ANY_OF = {
  older: { rgbw: 'f2', effects: OLDER.tube },
  newer: { rgbw: 'f9', effects: NEWER.all },
} as const;

const MODELS = new Map(
  CATALOGUE.flatMap(([modes, minKelvin, maxKelvin, effects, names]) =>
    Object.entries(names).map(([id, name]): [number, Model & { name: string }] => [
      Number(id),
      {
        name,
        kelvin: maxKelvin > 0 ? [minKelvin, maxKelvin] : undefined,
        color: modes !== 'power' && modes !== 'white',
        rgbw: modes === 'rgbw-f2' ? 'f2' : modes === 'rgbw-f9' ? 'f9' : undefined,
        battery: REPORTS_BATTERY.includes(Number(id)),
        effects,
      },
    ]),
  ).sort(([a], [b]) => a - b),
);

export const MODEL_NAMES = [...new Set([...MODELS.values()].map(({ name }) => name))].sort();

export function modelName(radioId: number | undefined): string | undefined {
  return radioId === undefined ? undefined : MODELS.get(radioId)?.name;
}

/** Ignores case, spacing and a leading "Godox". Throws for a name that is not in the catalogue. */
export function radioIdOf(name: string): number {
  const spelling = (text: string): string => comparable(text).replace(/^godox|[\s-]/g, '');
  const found = [...MODELS].find(([, each]) => spelling(each.name) === spelling(name));
  if (found) return found[0];
  throw new HearthError(
    'invalid',
    `"${truncate(name, 40)}" is not a Godox mesh model that Hearth knows; spell it as on the light, such as TL60.`,
  );
}

export function modelOf(advertisedId: number | undefined, override: ModelOverride = {}): Model {
  const chosenId = override.model === undefined ? advertisedId : radioIdOf(override.model);
  // Of two models with one name, only the advertised id tells which this is.
  const model = catalogued(modelName(chosenId) === modelName(advertisedId) ? advertisedId : chosenId);
  const { minKelvin, maxKelvin, color = model.color, generation } = override;
  const [min, max] = model.kelvin ?? USUAL_KELVIN;
  const kelvin = (minKelvin ?? maxKelvin) ? ([minKelvin ?? min, maxKelvin ?? max] as const) : model.kelvin;
  if (kelvin && kelvin[0] > kelvin[1]) {
    throw new HearthError('invalid', `The warmest white (${kelvin[0]} K) must be below the coolest (${kelvin[1]} K).`);
  }
  // Naming a model's own generation changes nothing: some newer models take the older RGBW frame.
  const chosen = generation && generation !== model.effects.generation ? ANY_OF[generation] : undefined;
  return {
    ...model,
    kelvin: kelvin ?? (model.color && !color ? USUAL_KELVIN : undefined),
    color,
    rgbw: color && model.rgbw ? (chosen?.rgbw ?? model.rgbw) : undefined,
    effects: chosen?.effects ?? model.effects,
  };
}

/** A light with no radio id yet gets the frames of the TL series. An id that is not in the catalogue is a new model. */
function catalogued(radioId: number | undefined): Model {
  const usual = { kelvin: USUAL_KELVIN, color: true, battery: false };
  return radioId === undefined ? { ...usual, ...ANY_OF.older } : (MODELS.get(radioId) ?? { ...usual, ...ANY_OF.newer });
}

import * as z from 'zod';
import { HearthError } from '../../support/errors.ts';
import { comparable, truncate } from '../../support/text.ts';
import { BI_COLOR, COLOR, DAYLIGHT, REPORTS_BATTERY } from './catalogue.ts';

/** Which frames carry effects and RGBW: `f3` and `f2` on older lights, `f7` and `f9` on newer ones. */
export type Generation = 'older' | 'newer';

export interface Model {
  /** Absent until the light has advertised its radio id. */
  name?: string;
  /** Absent on a light with no white mode; the two ends are equal on a daylight one. */
  kelvin?: readonly [min: number, max: number];
  color: boolean;
  rgbw: boolean;
  battery: boolean;
  generation: Generation;
  /** The numbers of the model's older effects, where they are known. */
  olderEffects?: readonly number[];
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
const DAYLIGHT_KELVIN = [5600, 5600] as const;

const ALL_EFFECTS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];
const WITHOUT_MUSIC = ALL_EFFECTS.filter((effect) => effect !== 12);
const BI_COLOR_EFFECTS = [1, 3, 4, 5, 6, 7, 8];
const DAYLIGHT_EFFECTS = [1, 3, 4, 5];
const SOS = 13;

/** The models that are known to be of the older generation. Most of the others are newer, so that is their default. */
const OLDER: (Partial<Model> & { ids: number[] })[] = [
  { ids: [0x02], kelvin: [2700, 6500], olderEffects: WITHOUT_MUSIC },
  { ids: [0x01, 0x18, 0x19], kelvin: [2700, 6500], olderEffects: ALL_EFFECTS },
  { ids: [0x03], olderEffects: WITHOUT_MUSIC },
  { ids: [0x04, 0x05, 0x06, 0x17], kelvin: [2500, 8500], olderEffects: ALL_EFFECTS },
  { ids: [0x07], kelvin: undefined, rgbw: false, olderEffects: ALL_EFFECTS },
  { ids: [0x15, 0x16, 0x1c, 0x1d, 0x1e, 0x20, 0x3f], olderEffects: BI_COLOR_EFFECTS },
  { ids: [0x08], olderEffects: [...BI_COLOR_EFFECTS, SOS] },
  { ids: [0x09, 0x1f], olderEffects: [] },
  { ids: [0x0a, 0x0b, 0x0d, 0x0e, 0x13, 0x14, 0x1a, 0x1b, 0x21], olderEffects: DAYLIGHT_EFFECTS },
  { ids: [0x0c], olderEffects: [...DAYLIGHT_EFFECTS, SOS] },
];

const NAMES: Record<number, string> = { ...COLOR, ...BI_COLOR, ...DAYLIGHT };

export const MODEL_NAMES = [...new Set(Object.values(NAMES))].sort();

export function modelName(radioId: number | undefined): string | undefined {
  return radioId === undefined ? undefined : NAMES[radioId];
}

/** Ignores case, spacing and a leading "Godox". Throws for a name that is not in the catalogue. */
export function radioIdOf(name: string): number {
  const spelling = (text: string): string => comparable(text).replace(/^godox|[\s-]/g, '');
  const found = Object.entries(NAMES).find(([, each]) => spelling(each) === spelling(name));
  if (found) return Number(found[0]);
  throw new HearthError(
    'invalid',
    `"${truncate(name, 40)}" is not a Godox mesh model that Hearth knows; spell it as on the light, such as TL60.`,
  );
}

export function modelOf(advertisedId: number | undefined, override: ModelOverride = {}): Model {
  const model = catalogued(override.model === undefined ? advertisedId : radioIdOf(override.model));
  const { minKelvin, maxKelvin, color = model.color, generation = model.generation } = override;
  const [min, max] = model.kelvin ?? USUAL_KELVIN;
  const kelvin = (minKelvin ?? maxKelvin) ? ([minKelvin ?? min, maxKelvin ?? max] as const) : model.kelvin;
  if (kelvin && kelvin[0] > kelvin[1]) {
    throw new HearthError('invalid', `The warmest white (${kelvin[0]} K) must be below the coolest (${kelvin[1]} K).`);
  }
  return {
    ...model,
    kelvin: kelvin ?? (color ? undefined : USUAL_KELVIN),
    color,
    rgbw: color && model.rgbw,
    generation,
  };
}

function catalogued(radioId: number | undefined): Model {
  const usual = { kelvin: USUAL_KELVIN, color: true, rgbw: true, battery: false };
  // A light with no radio id yet gets the frames of the TL series. An id not in the catalogue is a new model.
  if (radioId === undefined) return { ...usual, generation: 'older' };
  if (!(radioId in NAMES)) return { ...usual, generation: 'newer' };
  const { ids, ...known } = OLDER.find((group) => group.ids.includes(radioId)) ?? {};
  return {
    name: NAMES[radioId],
    kelvin: radioId in DAYLIGHT ? DAYLIGHT_KELVIN : USUAL_KELVIN,
    color: radioId in COLOR,
    rgbw: radioId in COLOR,
    battery: REPORTS_BATTERY.includes(radioId),
    generation: ids ? 'older' : 'newer',
    ...known,
  };
}

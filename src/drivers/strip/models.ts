import type { StripSettings } from './settings.ts';

export type Family = NonNullable<StripSettings['family']>;

/**
 * Frames as hex, with capitals for values: RR GG BB WW are 0 to 255; PP (a level), HH and CC (warm and cold, which sum
 * to 100) are percentages, where 101 acts as 0; MM is an effect and SS its speed. No frame has a checksum. It is not
 * known which firmwares check their padding, so each model gets its own bytes.
 */
export interface Frames {
  on: string;
  off: string;
  color: string;
  effect: string;
  /** The strip's own dimmer, which acts on top of the colour. */
  level?: string;
  white?: string;
  warmCold?: string;
  speed?: string;
}

export interface Model {
  /** The start of the advertised name. */
  name: string;
  family: Family;
  frames: Frames;
  /** By name, with their numbers. */
  effects: ReadonlyMap<string, number>;
}

const COLORS = {
  triones: ['red', 'green', 'blue', 'yellow', 'cyan', 'purple', 'white'],
  elk: ['red', 'green', 'blue', 'yellow', 'cyan', 'magenta', 'white'],
};
const PAIR_FADES = ['red-green fade', 'red-blue fade', 'green-blue fade'];

const from = (first: number, names: string[]): Map<string, number> =>
  new Map(names.map((name, index) => [name, first + index]));
const each = (colors: string[], effect: string): string[] => colors.map((color) => `${color} ${effect}`);
/** Where a number means something else on every model, a name would mislead. */
const numbered = (count: number): Map<string, number> => from(0, [...Array(count).keys()].map(String));

const TRIONES: Model = {
  name: 'Triones',
  family: 'triones',
  frames: {
    on: 'cc 23 33',
    off: 'cc 24 33',
    color: '56 RR GG BB 00 f0 aa',
    white: '56 00 00 00 WW 0f aa',
    // DD is a delay: 1 is fastest and 31 slowest.
    effect: 'bb MM DD 44',
  },
  effects: from(0x25, [
    'rainbow fade',
    ...each(COLORS.triones, 'pulse'),
    ...PAIR_FADES,
    'rainbow strobe',
    ...each(COLORS.triones, 'strobe'),
    'rainbow jump',
  ]),
};

const ELK: Model = {
  name: 'ELK-',
  family: 'elk',
  frames: {
    on: '7e 00 04 f0 00 01 ff 00 ef',
    off: '7e 00 04 00 00 00 ff 00 ef',
    color: '7e 00 05 03 RR GG BB 00 ef',
    level: '7e 00 01 PP ff 00 ff 00 ef',
    warmCold: '7e 00 05 02 HH CC 00 00 ef',
    effect: '7e 00 03 MM 03 00 00 00 ef',
    speed: '7e 00 02 SS 00 00 00 00 ef',
  },
  effects: from(0x87, [
    'three-colour jump',
    'rainbow jump',
    'three-colour fade',
    'rainbow fade',
    ...each(COLORS.elk, 'pulse'),
    ...PAIR_FADES,
    'rainbow blink',
    ...each(COLORS.elk, 'blink'),
  ]),
};

const MELK: Model = {
  name: 'MELK',
  family: 'melk',
  frames: {
    on: '7e 00 04 01 00 00 00 00 ef',
    off: ELK.frames.off,
    color: ELK.frames.color,
    level: '7e 04 01 PP ff 00 ff 00 ef',
    white: '7e 07 05 01 PP ff 02 01 ef',
    warmCold: '7e 06 05 02 HH CC ff 08 ef',
    effect: '7e 05 03 MM 06 ff ff 00 ef',
    speed: '7e 04 02 SS ff ff ff 00 ef',
  },
  effects: numbered(256),
};

/** Beyond power and colour, these come from the Wi-Fi side of the vendor's app, and are unconfirmed over Bluetooth. */
const LED_LAMP: Model = {
  name: 'LED LAMP',
  family: 'led-lamp',
  frames: {
    on: '7e ff 04 01 ff ff ff ff ef',
    off: '7e ff 04 00 ff ff ff ff ef',
    color: '7e ff 05 03 RR GG BB ff ef',
    level: '7e ff 01 PP ff ff ff ff ef',
    white: '7e ff 05 01 PP ff ff ff ef',
    warmCold: '7e ff 05 02 HH CC ff ff ef',
    effect: '7e ff 03 MM 03 ff ff ff ef',
    speed: '7e ff 02 SS ff ff ff ff ef',
  },
  effects: numbered(256),
};

const POWER_04 = { on: '7e 04 04 f0 00 01 ff 00 ef', off: '7e 04 04 00 00 00 ff 00 ef' };
const MELK_LEVEL = { level: MELK.frames.level };
const BLEDOB = {
  on: '7e 07 04 ff 00 01 02 01 ef',
  off: '7e 07 04 00 00 00 02 01 ef',
  color: '7e 07 05 03 RR GG BB 0a ef',
  level: '7e 04 01 PP 01 ff 02 01 ef',
  effect: '7e 07 03 MM 03 ff ff 00 ef',
  speed: '7e 07 02 SS 00 00 00 00 ef',
};

function like(base: Model, names: string[], differences: Partial<Frames> = {}): Model[] {
  return names.map((name) => ({ ...base, name, frames: { ...base.frames, ...differences } }));
}

export const FAMILY_DEFAULTS: Record<Family, Model> = { triones: TRIONES, elk: ELK, melk: MELK, 'led-lamp': LED_LAMP };

/** This version advertises the same name as the first, but has its write characteristic at this handle. */
export const SECOND_BLEDOM = { name: 'ELK-BLEDOM-V2', of: 'ELK-BLEDOM', handle: 13 };

export const MODELS: readonly Model[] = [
  ...Object.values(FAMILY_DEFAULTS),
  ...like(TRIONES, ['QHM-', 'LEDBlue-', 'LEDBLE-', 'BLE-LED']),
  // Addressable. Its speed (VV) and brightness (LL) run to 255.
  ...like({ ...TRIONES, effects: numbered(255) }, ['Dream~'], { effect: '9e 00 MM VV LL 00 e9' }),

  ...like(ELK, ['ELK-BLEDOM']),
  ...like(ELK, ['ELK-BLEDOB', 'ELK-BLEDOM0E'], BLEDOB),
  ...like(ELK, [SECOND_BLEDOM.name], { ...BLEDOB, ...POWER_04 }),
  ...like(ELK, ['ELK-BLEDDM'], { ...POWER_04, ...MELK_LEVEL }),
  ...like(ELK, ['ELK-BLE'], MELK_LEVEL),
  ...like(ELK, ['ELK-BULB', 'ELK-LAMPL'], { ...MELK_LEVEL, on: MELK.frames.on }),
  ...like(ELK, ['ELK-BTC'], { color: '7e 00 05 03 RR GG BB 0a ef', level: '7e 00 01 PP 00 00 00 00 ef' }),
  ...like(ELK, ['XSL-', 'LED LIGHT STRIP'], { on: '7e 04 04 01 00 01 ff 00 ef', off: POWER_04.off }),

  ...like(MELK, ['MODELX']),
  ...like(MELK, ['MELK-OA10', 'MELK-OA21', 'MELK-OC10', 'MELK-OF10'], {
    ...POWER_04,
    level: '7e 04 01 PP 01 ff ff 00 ef',
  }),
  ...like(MELK, ['MELK-OG10'], { on: BLEDOB.on, off: '7e 07 04 00 00 00 02 00 ef' }),

  ...like(LED_LAMP, ['LEDBLE-00-', 'LEDBLE-01-']),
  ...like(LED_LAMP, ['LED-', 'JACKYLED'], {
    on: '7e 04 04 01 ff ff ff 00 ef',
    off: '7e 04 04 00 00 00 00 00 ef',
    level: '7e 04 01 PP ff ff ff 00 ef',
    color: '7e 07 05 03 RR BB GG 00 ef',
  }),
];

/** A model's name as people write it: `QHM`, not `QHM-`. */
export function titleOf({ name }: Model): string {
  return name.replace(/\W$/, '');
}

export function modelTitled(title: string | undefined): Model | undefined {
  return MODELS.find((model) => titleOf(model).toLowerCase() === title?.toLowerCase()) ?? modelNamed(title);
}

/** The model with the longest name that `name` starts with: real names carry suffixes, as in `MELK-OA21 11`. */
export function modelNamed(name: string | undefined, among: readonly Model[] = MODELS): Model | undefined {
  const wanted = name?.trim().toLowerCase() ?? '';
  const matches = among.filter((model) => wanted.startsWith(model.name.toLowerCase()));
  return matches.sort((a, b) => b.name.length - a.name.length)[0];
}

import { LEDNETWF_MODELS } from './lednetwf.ts';
import { each, type Family, type Frames, from, type Model, numbered, PAIR_FADES, TRIONES_EFFECTS } from './model.ts';

const ELK_COLORS = ['red', 'green', 'blue', 'yellow', 'cyan', 'magenta', 'white'];

const TRIONES: Model = {
  name: 'Triones',
  family: 'triones',
  frames: {
    on: 'cc 23 33',
    off: 'cc 24 33',
    color: '56 RR GG BB 00 f0 aa',
    white: '56 00 00 00 WW 0f aa',
    effect: 'bb MM DD 44',
  },
  effects: TRIONES_EFFECTS,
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
    ...each(ELK_COLORS, 'pulse'),
    ...PAIR_FADES,
    'rainbow blink',
    ...each(ELK_COLORS, 'blink'),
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

/** Its commands 1c, 2d, 3c and bb rewrite its set-up and its name, and must never be sent. */
const SP110E: Model = {
  name: 'SP110E',
  family: 'sp110e',
  frames: {
    on: '00 00 00 aa',
    off: '00 00 00 ab',
    color: 'RR GG BB 1e',
    steady: '79 00 00 2c',
    level: 'LL 00 00 2a',
    whiteChannel: 'WW 00 00 69',
    effect: 'MM 00 00 2c',
    speed: 'SB 00 00 03',
  },
  effects: numbered(0x78, 1),
};

/** Its command 05 rewrites its set-up, and must never be sent. Sources disagree on its white, which is mixed instead. */
const LEDDMX: Model = {
  name: 'LEDDMX-',
  family: 'leddmx',
  frames: {
    on: '7b ff 04 01 ff ff ff ff bf',
    off: '7b ff 04 00 ff ff ff ff bf',
    color: '7b ff 07 RR GG BB 00 ff bf',
    level: '7b ff 01 QQ PP 00 ff ff bf',
    effect: '7b ff 03 MM ff ff ff ff bf',
    speed: '7b ff 02 SS ff 00 ff ff bf',
  },
  effects: numbered(0xd2, 1),
};

const BTC = { color: '7e 00 05 03 RR GG BB 0a ef', level: '7e 00 01 PP 00 00 00 00 ef' };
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

/** For a name that is no model's. LEDnetWF has none, since each of its products takes other frames. */
export const FAMILY_DEFAULTS = {
  triones: TRIONES,
  elk: ELK,
  melk: MELK,
  'led-lamp': LED_LAMP,
  sp110e: SP110E,
  leddmx: LEDDMX,
} satisfies Partial<Record<Family, Model>>;

/** This version advertises the same name as the first, but the value of its write characteristic has this handle. */
export const SECOND_BLEDOM = { name: 'ELK-BLEDOM-V2', of: 'ELK-BLEDOM', handle: 14 };

export const MODELS: readonly Model[] = [
  ...Object.values(FAMILY_DEFAULTS),
  ...like(TRIONES, ['QHM-', 'LEDBlue-', 'LEDBLE-', 'BLE-LED']),
  // Addressable.
  ...like({ ...TRIONES, effects: numbered(255) }, ['Dream~'], { effect: '9e 00 MM VV LL 00 e9' }),

  ...like(ELK, ['ELK-BLEDOM']),
  ...like(ELK, ['ELK-BLEDOB', 'ELK-BLEDOM0E'], BLEDOB),
  ...like(ELK, [SECOND_BLEDOM.name], { ...BLEDOB, ...POWER_04 }),
  ...like(ELK, ['ELK-BLEDDM'], { ...POWER_04, ...MELK_LEVEL }),
  ...like(ELK, ['ELK-BLE'], MELK_LEVEL),
  ...like(ELK, ['ELK-BULB', 'ELK-LAMPL'], { ...MELK_LEVEL, on: MELK.frames.on }),
  // The "on" of the other bulbs switches this one off.
  ...like(ELK, ['ELK-BULB2'], { ...MELK_LEVEL, off: MELK.frames.on }),
  ...like(ELK, ['ELK-BTC'], BTC),
  ...like({ ...ELK, effects: new Map(), hasTwoWhites: true }, ['ELK-BTCW'], { ...BTC, color: undefined }),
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

  // Only its power frames were captured.
  ...like(LEDDMX, ['XROCKER']),
  ...LEDNETWF_MODELS,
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

import type { StripSettings } from './settings.ts';

export type Family = NonNullable<StripSettings['family']>;

/**
 * Frames as hex, with capitals for values; a comma separates frames that are sent in turn. It is not known which
 * firmwares check their padding, so each model gets its own bytes.
 *
 * - RR GG BB, WW (white) and WC (cold white) are 0 to 255. HA HB are hue × 128 + saturation.
 * - A level is PP in percent (101 acts as 0), LL of 255 or QQ of 32.
 * - HH and CC are the percentages of warm and cold, and TT is 0 (warm) to 100.
 * - MM is an effect. Its speed is SS (0 to 100), SP (1 to 100), SB (1 to 186), VV (0 to 255) or the delay DD (31 to 1).
 * - ZZ is the low byte of the sum of the bytes before it.
 */
export interface Frames {
  on: string;
  off: string;
  /** Absent on a lamp that has only white LEDs. */
  color?: string;
  effect?: string;
  /** Ends an effect, where a colour is not known to. */
  steady?: string;
  /** The strip's own dimmer, which acts on top of the colour. */
  level?: string;
  white?: string;
  /** White LEDs that shine beside the colour, and so must be set along with it. */
  whiteChannel?: string;
  /** Without `level`, this frame carries the brightness too. */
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
  /** It is known to have warm and cold LEDs, whatever the `white` setting says. */
  hasTwoWhites?: boolean;
}

export const from = (first: number, names: string[]): Map<string, number> =>
  new Map(names.map((name, index) => [name, first + index]));
export const each = (colors: string[], effect: string): string[] => colors.map((color) => `${color} ${effect}`);
/** Where a number means something else on every model, a name would mislead. */
export const numbered = (count: number, first = 0): Map<string, number> =>
  from(
    first,
    Array.from({ length: count }, (_, index) => String(first + index)),
  );

export const PAIR_FADES = ['red-green fade', 'red-blue fade', 'green-blue fade'];
const COLORS = ['red', 'green', 'blue', 'yellow', 'cyan', 'purple', 'white'];

/** The plain LEDnetWF controllers have the same. */
export const TRIONES_EFFECTS = from(0x25, [
  'rainbow fade',
  ...each(COLORS, 'pulse'),
  ...PAIR_FADES,
  'rainbow strobe',
  ...each(COLORS, 'strobe'),
  'rainbow jump',
]);

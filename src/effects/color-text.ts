import { whiteAsColor } from '../devices/white.ts';
import { LONGEST_VALUE, plainText } from '../support/numbers.ts';
import { QUANTITIES } from '../support/quantities.ts';
import { fromHsv, type Rgb, toHsv } from './rgb.ts';

export const COLOR_EXAMPLES = 'teal, #ff8800 or 2700K';

/** The part of chroma-js that reads CSS. It is passed in, so that a caller can load it only when it is needed. */
export interface CssReader {
  (text: string): { rgb(): Rgb };
  valid(text: string): boolean;
}

export type ColorLook = { kelvin: number } | { hue: number; saturation: number; brightness?: number };

const NAMED_WHITES = new Map([
  ['warmwhite', 2700],
  ['neutralwhite', 4000],
  ['coolwhite', 5000],
  ['daylight', 6500],
]);

/** The kelvin of `2700`, `2700 K` or `warm white`. */
function readWhite(text: string): number | undefined {
  const typed = plainText(text);
  const kelvin = NAMED_WHITES.get(typed.replace(/[\s_-]/g, '')) ?? QUANTITIES.kelvin.parse(typed);
  // 002700 and 1e4 are hex.
  const isHex = /^(0|\d+e)/.test(typed);
  return kelvin !== undefined && kelvin >= 1000 && kelvin <= 20_000 && !isHex ? kelvin : undefined;
}

/** Reads a colour as people type it: `teal`, `Light Blue`, `#f80`, `ff8800`, `rgb(255, 136, 0)`, `255,136,0`, `2700K`. */
export function readColor(text: string, css: CssReader): Rgb | undefined {
  if (text.length > LONGEST_VALUE) return undefined;
  const kelvin = readWhite(text);
  if (kelvin !== undefined) {
    const { hue, saturation } = whiteAsColor(kelvin);
    const [red, green, blue] = fromHsv(hue, saturation / 100, 1);
    return [Math.round(red), Math.round(green), Math.round(blue)];
  }
  const typed = plainText(text);
  // Without a #, a short number such as 255 is more likely a level than hex.
  if (/^[1-9]\d{2,3}$/.test(typed)) return undefined;
  const channels = /^(\d{1,3})[\s,;]+(\d{1,3})[\s,;]+(\d{1,3})$/.exec(typed)?.slice(1).map(Number);
  if (channels?.some((channel) => channel > 255)) return undefined;
  const spellings = channels ? [`rgb(${channels.join(',')})`] : [typed, typed.replace(/\s/g, '')];
  const valid = spellings.find((spelling) => css.valid(spelling));
  return valid === undefined ? undefined : css(valid).rgb();
}

/** What to ask of a light for a typed colour. A dark colour dims it; a full one leaves the brightness as it is. */
export function readLook(text: string, css: CssReader): ColorLook | undefined {
  const kelvin = readWhite(text);
  if (kelvin !== undefined) return { kelvin };
  const rgb = readColor(text, css);
  if (!rgb) return undefined;
  const { hue, saturation, value } = toHsv(rgb);
  return {
    hue: Math.round(hue),
    saturation: Math.round(saturation * 100),
    ...(value < 1 && { brightness: Math.ceil(value * 100) }),
  };
}

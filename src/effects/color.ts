// The light build and two additions are a third of chroma-js, which matters to the settings page.
import chroma from 'chroma-js/light';
import 'chroma-js/src/io/named/index.js';
import 'chroma-js/src/interpolator/lch.js';
import { whiteAsColor } from '../devices/white.ts';
import { QUANTITIES } from '../support/quantities.ts';
import { fromHsv, mix, type Rgb, toHsv } from './rgb.ts';

const LONGEST_COLOR = 64;
const GRADIENT_STEPS = 64;

const NAMED_WHITES = new Map([
  ['warmwhite', 2700],
  ['neutralwhite', 4000],
  ['coolwhite', 5000],
  ['daylight', 6500],
]);

/** The kelvin of `2700`, `2700 K` or `warm white`. */
function parseWhite(text: string): number | undefined {
  const kelvin = NAMED_WHITES.get(text.toLowerCase().replace(/[\s_-]/g, '')) ?? QUANTITIES.kelvin.parse(text);
  // 002700 and 0001e4 are hex.
  const isOther = /^\s*(0|\d+e|\d{6})/i.test(text);
  return kelvin !== undefined && kelvin >= 1000 && kelvin <= 20_000 && !isOther ? kelvin : undefined;
}

/** What to ask of a light for a typed colour. A dark colour dims it; a full one leaves the brightness as it is. */
export function lookOfColor(
  text: string,
): { kelvin: number } | { hue: number; saturation: number; brightness?: number } | undefined {
  const kelvin = parseWhite(text);
  if (kelvin !== undefined) return { kelvin };
  const rgb = parseColor(text);
  if (!rgb) return undefined;
  const { hue, saturation, value } = toHsv(rgb);
  return {
    hue: Math.round(hue),
    saturation: Math.round(saturation * 100),
    ...(value < 1 && { brightness: Math.ceil(value * 100) }),
  };
}

/** Reads a colour as people type it: `teal`, `Light Blue`, `#f80`, `ff8800`, `rgb(255, 136, 0)`, `255,136,0`, `2700K`. */
export function parseColor(text: string): Rgb | undefined {
  if (text.length > LONGEST_COLOR) return undefined;
  const typed = text.normalize('NFKC').trim().toLowerCase();
  const kelvin = parseWhite(typed);
  if (kelvin !== undefined) {
    const { hue, saturation } = whiteAsColor(kelvin);
    const [red, green, blue] = fromHsv(hue, saturation / 100, 1);
    return [Math.round(red), Math.round(green), Math.round(blue)];
  }
  // Without a #, a short number such as 255 is more likely a level than hex.
  if (/^[1-9]\d{2,3}$/.test(typed)) return undefined;
  const channels = /^(\d{1,3})[\s,;]+(\d{1,3})[\s,;]+(\d{1,3})$/.exec(typed)?.slice(1).map(Number);
  if (channels?.some((channel) => channel > 255)) return undefined;
  const spellings = channels ? [`rgb(${channels.join(',')})`] : [typed, typed.replace(/\s/g, '')];
  const valid = spellings.find((spelling) => chroma.valid(spelling));
  return valid === undefined ? undefined : chroma(valid).rgb();
}

/** The same hue and saturation at half lightness, where a colour is purest. */
export function purest(color: Rgb): Rgb {
  const [hue, saturation] = chroma(...color).hsl();
  return chroma(hue || 0, saturation, 0.5, 'hsl').rgb(false);
}

/** From 0 to 1 through LCH, which keeps the colours between vivid. Sampled once, so a frame costs no conversion. */
export function gradient(from: Rgb, to: Rgb): (share: number) => Rgb {
  const [start, end] = [chroma(...from), chroma(...to)];
  const stops = Array.from({ length: GRADIENT_STEPS }, (_, step) =>
    step === 0 ? from : chroma.mix(start, end, step / GRADIENT_STEPS, 'lch').rgb(false),
  );
  return (share) => {
    const position = share * GRADIENT_STEPS;
    const step = Math.floor(position);
    return mix(stops[step] ?? to, stops[step + 1] ?? to, position - step);
  };
}

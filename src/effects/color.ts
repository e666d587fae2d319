// The light build and two additions are a third of chroma-js, which matters to the settings page.
import chroma from 'chroma-js/light';
import 'chroma-js/src/io/named/index.js';
import 'chroma-js/src/interpolator/lch.js';
import { readColor } from './color-text.ts';
import { mix, type Rgb } from './rgb.ts';

const GRADIENT_STEPS = 64;

/** Reads a colour as people type it: `teal`, `#f80`, `255,136,0`, `2700K`. */
export function parseColor(text: string): Rgb | undefined {
  return readColor(text, chroma);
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

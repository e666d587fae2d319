import type { Animation } from './mode.ts';
import { between, mix, type Rgb } from './rgb.ts';

/** What a light shows at one moment. `color` includes its brightness; `kelvin` says that it is a white. */
export interface Shade {
  color: Rgb;
  kelvin?: number;
}

export function shadeAt(animation: Animation, elapsedMs: number): Shade {
  return { color: animation.colorAt(elapsedMs), kelvin: animation.kelvinAt?.(elapsedMs) };
}

/** From 0, dark, to 1. */
export function levelOf(color: Rgb): number {
  return Math.max(color[0], color[1], color[2]) / 255;
}

/** Linear in sRGB. A white that meets another white, or darkness, stays a white all the way. */
export function mixShades(from: Shade, to: Shade, share: number): Shade {
  const start = levelOf(from.color) === 0 ? to.kelvin : from.kelvin;
  const end = levelOf(to.color) === 0 ? from.kelvin : to.kelvin;
  const kelvin = start === undefined || end === undefined ? undefined : between(start, end, share);
  return { color: mix(from.color, to.color, share), kelvin };
}

/** Goes from one shade to another in `durationMs`. */
export function glide(from: Shade, to: Shade, durationMs: number): Animation {
  const at = (ms: number): Shade => mixShades(from, to, ms < durationMs ? ms / durationMs : 1);
  const white = at(0).kelvin;
  return {
    colorAt: (ms) => at(ms).color,
    kelvinAt: white === undefined ? undefined : (ms) => at(ms).kelvin ?? white,
    durationMs,
  };
}

export function still(shade: Shade): Animation {
  return glide(shade, shade, 0);
}

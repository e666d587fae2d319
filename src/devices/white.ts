import { clamp } from '../support/numbers.ts';

/** Hue and saturation of black-body light in sRGB, by Kelvin. The hue flips to blue where the saturation is nil. */
const WHITES = [
  [1000, 14, 100],
  [1900, 31, 100],
  [2700, 28, 66],
  [4000, 27, 35],
  [5000, 27, 19],
  [6600, 27, 0],
  [6601, 222, 0],
  [10_000, 222, 20],
  [20_000, 220, 33],
] as const;

/** The range of whites on offer for a light that mixes them from colours. */
export const MIXED_WHITES = { minKelvin: 2000, maxKelvin: 6500 };

/** The nearest colour to a white, for lights that have colour LEDs only. */
export function whiteAsColor(kelvin: number): { hue: number; saturation: number } {
  const index = WHITES.findIndex(([limit]) => limit >= kelvin);
  const to = WHITES.at(index) ?? WHITES[0];
  const from = WHITES[index - 1] ?? to;
  const share = from === to ? 0 : clamp((kelvin - from[0]) / (to[0] - from[0]), 0, 1);
  const between = (a: number, b: number): number => Math.round(a + (b - a) * share);
  return { hue: between(from[1], to[1]), saturation: between(from[2], to[2]) };
}

/** Converts Kelvin to mireds, and back. */
export function reciprocal(value: number): number {
  return Math.round(1e6 / Math.max(1, value));
}

import type { Rgb } from '../support/hsv.ts';

export { fromHsv, type Rgb, toHsv } from '../support/hsv.ts';

export const BLACK: Rgb = [0, 0, 0];

export function between(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** The part of `value` after the point, from 0 up to 1 for negative numbers too. */
export function fraction(value: number): number {
  return value - Math.floor(value);
}

export function mix(from: Rgb, to: Rgb, share: number): Rgb {
  return [between(from[0], to[0], share), between(from[1], to[1], share), between(from[2], to[2], share)];
}

export function dim(color: Rgb, level: number): Rgb {
  return [color[0] * level, color[1] * level, color[2] * level];
}

export function rounded(color: Rgb): Rgb {
  return [Math.round(color[0]), Math.round(color[1]), Math.round(color[2])];
}

export function toHex(color: Rgb): string {
  const pairs = rounded(color).map((channel) => channel.toString(16).padStart(2, '0'));
  return `#${pairs.join('')}`;
}

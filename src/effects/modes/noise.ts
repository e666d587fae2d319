import { between } from '../rgb.ts';

/** Looks random, from 0 up to 1, but is the same for the same seed and step: modes stay pure. */
export function noise(seed: number, step: number): number {
  let bits = Math.imul(seed ^ 0x9e3779b9, 0x85ebca6b) + step;
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Glides from the noise of one step to that of the next. */
export function smoothNoise(seed: number, position: number): number {
  const step = Math.floor(position);
  const share = position - step;
  return between(noise(seed, step), noise(seed, step + 1), share * share * (3 - 2 * share));
}

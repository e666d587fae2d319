import { HearthError } from '../../support/errors.ts';
import { clamp } from '../../support/numbers.ts';
import { purest } from '../color.ts';
import { defineMode } from '../mode.ts';
import { between, BLACK, dim, fraction } from '../rgb.ts';
import { smoothNoise } from './noise.ts';

/** Faster flashing can set off seizures in people with photosensitive epilepsy. */
const SAFE_FLASHES_PER_SECOND = 3;
const CANDLE_KELVIN = 1900;

export const breathe = defineMode({
  name: 'breathe',
  title: 'Breathe',
  description: 'Slowly gets brighter and dimmer.',
  needs: 'brightness',
  params: {
    color: { type: 'color', title: 'Colour', default: '#00a0ff' },
    speed: { type: 'number', title: 'Speed', unit: 'breaths a second', default: 0.2, min: 0.01, max: 3, step: 0.01 },
    lowest: { type: 'number', title: 'Lowest brightness', unit: '%', default: 10, min: 0, max: 100, step: 1 },
  },
  create: ({ color, speed, lowest }) => ({
    colorAt: (ms) => dim(color, between(lowest / 100, 1, Math.cos((Math.PI * speed * ms) / 1000) ** 2)),
  }),
});

export const candle = defineMode({
  name: 'candle',
  title: 'Candle',
  description: 'Flickers like a flame.',
  needs: 'brightness',
  params: {
    color: { type: 'color', title: 'Colour', default: '#ff8a1e' },
    speed: { type: 'number', title: 'Speed', unit: 'times as fast', default: 1, min: 0.1, max: 5, step: 0.1 },
    flicker: { type: 'number', title: 'Flicker', unit: '%', default: 50, min: 0, max: 100, step: 1 },
  },
  create: ({ color: [red, green, blue], speed, flicker }, seed) => ({
    colorAt(ms) {
      const seconds = (speed * ms) / 1000;
      const draught = 0.6 * smoothNoise(seed, seconds * 1.3) + 0.4 * smoothNoise(seed + 1, seconds * 6);
      const level = 1 - (draught * flicker) / 100;
      // A flame gets redder as it gets dimmer.
      const heat = between(0.7, 1, level);
      return dim([red, green * heat, blue * heat], level);
    },
    kelvinAt: () => CANDLE_KELVIN,
  }),
});

export const strobe = defineMode({
  name: 'strobe',
  title: 'Strobe',
  description: 'Flashes.',
  needs: 'brightness',
  params: {
    color: { type: 'color', title: 'Colour', default: '#ffffff' },
    speed: { type: 'number', title: 'Speed', unit: 'flashes a second', default: 2, min: 0.1, max: 15, step: 0.1 },
    flashLimit: {
      type: 'number',
      title: 'Flash limit',
      description: `More than ${SAFE_FLASHES_PER_SECOND} flashes a second can cause seizures.`,
      unit: 'flashes a second',
      default: SAFE_FLASHES_PER_SECOND,
      min: SAFE_FLASHES_PER_SECOND,
      max: 15,
      step: 1,
    },
  },
  create({ color, speed, flashLimit }) {
    if (speed > flashLimit) {
      throw new HearthError(
        'invalid',
        `The strobe is limited to ${flashLimit} flashes a second, as fast flashing can cause seizures; lower its speed or raise its flashLimit.`,
      );
    }
    return { colorAt: (ms) => (fraction((speed * ms) / 1000) < 0.5 ? color : BLACK) };
  },
});

/** rgb-led-driver's double pulse, in its 250 steps: a rise, a dip, a second peak and a long fall. */
function doublePulse(share: number): number {
  const step = share * 250;
  if (step < 50) return Math.log2(1 + step / 50);
  if (step < 100) return Math.exp((2 * (99 - step)) / 49 - 2);
  if (step < 150) return Math.exp((2 * (step - 100)) / 49 - 2);
  return Math.log2(1 + (249 - step) / 100);
}

export const notification = defineMode({
  name: 'notification',
  title: 'Notification',
  description: 'A double pulse, then back to what was there.',
  needs: 'power',
  brightness: 100,
  params: {
    color: { type: 'color', title: 'Colour', default: '#663399' },
    times: { type: 'number', title: 'Times', default: 1, min: 1, max: 100, step: 1 },
    seconds: { type: 'number', title: 'Each lasts', unit: 'seconds', default: 1, min: 0.5, max: 60, step: 0.1 },
  },
  create({ color, times, seconds }) {
    const peak = purest(color);
    const eachMs = seconds * 1000;
    return {
      colorAt: (ms) => dim(peak, clamp(doublePulse(fraction(ms / eachMs)), 0, 1)),
      durationMs: times * eachMs,
      beats: times,
      ending: 'restore',
    };
  },
});

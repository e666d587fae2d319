import { defineMode, type ParamSpec } from '../mode.ts';
import { between, dim, mix, type Rgb } from '../rgb.ts';

const DAY: Rgb = [255, 214, 170];
/** The sky from first light to day, evenly spaced. Red is always full, so only the level sets the brightness. */
const SKY: readonly Rgb[] = [[255, 16, 0], [255, 64, 0], [255, 120, 16], [255, 170, 80], DAY];
const DAWN_KELVIN = 1800;
const DAY_KELVIN = 4000;

const minutes = {
  type: 'number',
  title: 'Duration',
  unit: 'minutes',
  default: 20,
  min: 0.01,
  max: 240,
  step: 0.01,
} satisfies ParamSpec;

/** `height` goes from 0, dark, to 1, day. The eye is most sensitive in the dark, so the level rises slowly at first. */
function skyAt(height: number): Rgb {
  const position = height * (SKY.length - 1);
  const step = Math.floor(position);
  return dim(mix(SKY[step] ?? DAY, SKY[step + 1] ?? DAY, position - step), between(0.01, 1, height ** 2));
}

export const sunrise = defineMode({
  name: 'sunrise',
  title: 'Sunrise',
  description: 'From a red glow to warm daylight, and stays there.',
  needs: 'brightness',
  brightness: 100,
  params: { minutes },
  create(params) {
    const durationMs = params.minutes * 60_000;
    return {
      colorAt: (ms) => skyAt(ms / durationMs),
      kelvinAt: (ms) => between(DAWN_KELVIN, DAY_KELVIN, ms / durationMs),
      durationMs,
    };
  },
});

export const sunset = defineMode({
  name: 'sunset',
  title: 'Sunset',
  description: 'From warm daylight to a red glow, then off.',
  needs: 'brightness',
  params: { minutes },
  create(params) {
    const durationMs = params.minutes * 60_000;
    return {
      colorAt: (ms) => skyAt(1 - ms / durationMs),
      kelvinAt: (ms) => between(DAY_KELVIN, DAWN_KELVIN, ms / durationMs),
      durationMs,
      ending: 'off',
    };
  },
});

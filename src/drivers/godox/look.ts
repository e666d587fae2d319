import type { Capabilities } from '../../devices/capabilities.ts';
import type { DeviceState } from '../../devices/state.ts';
import { clamp } from '../../support/numbers.ts';
import { effectFrame, effectNames } from './built-in-effects.ts';
import { colorFrame, newerRgbwFrame, olderRgbwFrame, whiteFrame } from './frames.ts';
import type { Model } from './models.ts';

/** No safe rate has been published. One program streams 30 commands a second, so a whole network stays within that. */
export const NETWORK_FRAMES_PER_SECOND = 30;
const FRAMES_PER_SECOND = 10;
const DEFAULT_KELVIN = 5600;

/** Two models have no mode whose frame is known, and a guessed frame can leave a light stuck in an effect. */
export function hasLook({ kelvin, color }: Model): boolean {
  return kelvin !== undefined || color;
}

export function capabilitiesOf(model: Model): Capabilities {
  const { kelvin, color, rgbw, battery } = model;
  if (!hasLook(model)) return { power: true };
  const effects = effectNames(model);
  return {
    power: true,
    brightness: true,
    ...(color && { color }),
    ...(kelvin && kelvin[0] < kelvin[1] && { whiteTemperature: { minKelvin: kelvin[0], maxKelvin: kelvin[1] } }),
    ...(rgbw && { rgbw: true }),
    ...(effects.length > 0 && { builtInEffects: effects }),
    ...(battery && { battery }),
    animation: { framesPerSecond: FRAMES_PER_SECOND },
  };
}

/**
 * The one frame that shows `target`: brightness has no command of its own. `assumed` is what had to be filled in,
 * for a light that has never been set, or that is in a mode which its model turns out not to have.
 */
export function lookFrame(model: Model, target: DeviceState): { frame: Buffer; assumed: DeviceState } {
  const { colorMode, builtInEffect, rgbw, hue = 0, saturation = 0, kelvin = DEFAULT_KELVIN } = target;
  const brightness = Math.round(target.brightness ?? 100);
  if (colorMode === 'built-in-effect' && builtInEffect) {
    const frame = effectFrame(model, brightness, builtInEffect);
    if (frame) return { frame, assumed: { brightness } };
  }
  if (colorMode === 'rgbw' && rgbw && model.rgbw) {
    const frame = (model.rgbw === 'f2' ? olderRgbwFrame : newerRgbwFrame)(brightness, rgbw);
    return { frame, assumed: { brightness } };
  }
  if (!model.kelvin || (colorMode === 'color' && model.color)) {
    const frame = colorFrame(brightness, Math.round(hue), Math.round(saturation));
    return { frame, assumed: { brightness, hue, saturation, colorMode: 'color' } };
  }
  const [min, max] = model.kelvin;
  const white = clamp(kelvin, min, max);
  // The light has steps of 100 K, and HomeKit's mireds turn 5600 K into 5587 K, so the nearest step is taken.
  const frame = whiteFrame(brightness, Math.round(white / 100) * 100);
  return { frame, assumed: min < max ? { brightness, kelvin: white, colorMode: 'white' } : { brightness } };
}

import type { Capabilities } from '../../devices/capabilities.ts';
import { lookOf } from '../../devices/desired.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { whiteAsColor } from '../../devices/white.ts';
import { clamp } from '../../support/numbers.ts';
import { BLACK, fromHsv, toHsv } from '../rgb.ts';
import { levelOf, type Shade } from '../shade.ts';

/** The complete look to send after frames have changed a light. Unknown values default to full white. */
export function wholeLook({ brightness, color }: Capabilities, state: DeviceState): DesiredState {
  const unknownColor = color && state.colorMode === undefined;
  return {
    ...(brightness && { brightness: 100 }),
    ...(unknownColor && { hue: state.hue ?? 0, saturation: state.saturation ?? 0 }),
    ...lookOf(state),
  };
}

/** Undefined if the state is not a single colour: an RGBW mix, or a built-in effect. */
export function shadeOf(state: DeviceState): Shade | undefined {
  if (state.on === false) return { color: BLACK };
  if (state.colorMode === 'rgbw' || state.colorMode === 'built-in-effect') return undefined;
  const kelvin = state.colorMode === 'white' ? state.kelvin : undefined;
  const { hue = 0, saturation = 0 } = kelvin === undefined ? state : whiteAsColor(kelvin);
  return { color: fromHsv(hue, saturation / 100, (state.brightness ?? 100) / 100), kelvin };
}

/** As much of a shade as a light can show. Only darkness has brightness 0, and it has no colour. */
export function lookFor({ color, whiteTemperature }: Capabilities, shade: Shade): DesiredState {
  const level = levelOf(shade.color);
  if (level === 0) return { brightness: 0 };
  const brightness = Math.max(1, Math.round(level * 100));
  if (whiteTemperature && shade.kelvin !== undefined) {
    const { minKelvin, maxKelvin } = whiteTemperature;
    return { brightness, kelvin: clamp(Math.round(shade.kelvin / 10) * 10, minKelvin, maxKelvin) };
  }
  if (!color) return { brightness };
  const { hue, saturation } = toHsv(shade.color);
  return { brightness, hue: Math.round(hue) % 360, saturation: Math.round(saturation * 100) };
}

import type { DeviceView } from '../../../src/control/device-view.ts';
import type { Capabilities } from '../../../src/devices/capabilities.ts';
import type { DesiredState, DeviceState } from '../../../src/devices/state.ts';
import { MIXED_WHITES } from '../../../src/devices/white.ts';
import type { Preset } from '../../../src/effects/preset.ts';
import { clamp } from '../../../src/support/numbers.ts';
import { joined, titleOf } from '../kit/wording.ts';

export type Look = NonNullable<Preset['look']>;
export type ColorMode = DeviceState['colorMode'];

interface Colors {
  color: Required<Pick<Look, 'hue' | 'saturation'>>;
  white: Required<Pick<Look, 'kelvin'>>;
  rgbw: Required<Pick<Look, 'rgbw'>>;
  'built-in-effect': Required<Pick<Look, 'builtInEffect'>>;
}

export function whitesOf({ whiteTemperature }: Capabilities): typeof MIXED_WHITES {
  return whiteTemperature ?? MIXED_WHITES;
}

/** Each kind of colour as the light last showed it, or else a value to start from. */
export function colorsOf(capabilities: Capabilities, state: DeviceState): Colors {
  const { minKelvin, maxKelvin } = whitesOf(capabilities);
  const { hue = 30, saturation = 100, kelvin = 3000, rgbw = [0, 0, 0, 255] } = state;
  const { builtInEffect = { name: capabilities.builtInEffects?.[0] ?? '' } } = state;
  return {
    color: { hue, saturation },
    white: { kelvin: clamp(kelvin, minKelvin, maxKelvin) },
    rgbw: { rgbw },
    'built-in-effect': { builtInEffect },
  };
}

export function colorModeOf({ hue, saturation, kelvin, rgbw, builtInEffect }: DesiredState): ColorMode {
  if (builtInEffect) return 'built-in-effect';
  if (rgbw) return 'rgbw';
  if ((hue ?? saturation) !== undefined) return 'color';
  return kelvin === undefined ? undefined : 'white';
}

/** What a light shows while it is on and plays no effect. */
export function presentLook({ capabilities, state }: DeviceView): Look {
  const brightness = Math.max(1, Math.round(state.brightness ?? 100));
  return { brightness, ...(state.colorMode && colorsOf(capabilities, state)[state.colorMode]) };
}

export function describeLook(look: Look): string {
  const { brightness, kelvin, builtInEffect } = look;
  const colors = {
    color: 'Colour',
    white: `White, ${kelvin}\u00a0K`,
    rgbw: 'RGBW colour',
    'built-in-effect': titleOf(builtInEffect?.name ?? ''),
  };
  const mode = colorModeOf(look);
  return joined(mode && colors[mode], brightness !== undefined && `${brightness}%`);
}

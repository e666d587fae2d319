import { HearthError } from '../support/errors.ts';
import { clamp } from '../support/numbers.ts';
import { comparable } from '../support/text.ts';
import { APPLIANCE_NEEDS } from './appliances.ts';
import type { Capabilities } from './capabilities.ts';
import { COLOR_KEYS, type DesiredState, type DeviceState, hasAny, LOOK_KEYS, without } from './state.ts';
import { whiteAsColor } from './white.ts';

const NEEDS: Record<keyof DesiredState, keyof Capabilities> = {
  on: 'power',
  brightness: 'brightness',
  hue: 'color',
  saturation: 'color',
  kelvin: 'whiteTemperature',
  rgbw: 'rgbw',
  builtInEffect: 'builtInEffects',
  preset: 'presets',
  resetEnergy: 'energy',
  ...APPLIANCE_NEEDS,
};

/** Asking for one of these switches a device on, and switching it off drops them. */
const ONLY_WHILE_ON = [...LOOK_KEYS, 'mode'];

function unsupportedKeys(capabilities: Capabilities, desired: DesiredState): (keyof DesiredState)[] {
  const keys = Object.keys(without(desired)) as (keyof DesiredState)[];
  return keys.filter((key) => !capabilities[NEEDS[key]] && !(key === 'kelvin' && capabilities.color));
}

/** As much of `desired` as a device can do, for one wish that goes to unlike devices: "dim red" turns a plug on. */
export function fitTo(capabilities: Capabilities, desired: DesiredState): DesiredState {
  const wish = impliedPower(desired);
  return without(wish, unsupportedKeys(capabilities, wish));
}

/**
 * The complete, consistent form in which drivers get a wish: a look comes with `on: true`, off comes without a look,
 * hue comes with saturation, and there is at most one kind of colour. Throws if the device cannot do it.
 */
export function normalise(
  device: { name: string; capabilities: Capabilities; expected: DeviceState },
  desired: DesiredState,
): DesiredState {
  const { capabilities, expected } = device;
  const [unsupported] = unsupportedKeys(capabilities, desired);
  if (unsupported) throw new HearthError('unsupported', `${device.name} has no "${unsupported}" setting.`);

  const wish = capabilities.power ? impliedPower(desired) : without(desired);
  if (wish.on === false) return without(wish, ONLY_WHILE_ON);
  const result = without(wish, COLOR_KEYS);
  if (wish.brightness !== undefined) result.brightness = clamp(Math.round(wish.brightness), 1, 100);

  if (wish.builtInEffect) {
    const names = capabilities.builtInEffects ?? [];
    const wanted = comparable(wish.builtInEffect.name);
    const known = names.find((each) => comparable(each) === wanted);
    if (known === undefined) {
      throw new HearthError(
        'invalid',
        `${device.name} has no such built-in effect; it has ${names.slice(0, 30).join(', ')}.`,
      );
    }
    return { ...result, builtInEffect: { ...wish.builtInEffect, name: known } };
  }
  if (wish.rgbw) return { ...result, rgbw: wish.rgbw };
  if (hasAny(wish, ['hue', 'saturation'])) {
    return { ...result, hue: wish.hue ?? expected.hue ?? 0, saturation: wish.saturation ?? expected.saturation ?? 100 };
  }
  if (wish.kelvin === undefined) return result;
  const range = capabilities.whiteTemperature;
  if (!range) return { ...result, ...whiteAsColor(wish.kelvin) };
  return { ...result, kelvin: clamp(Math.round(wish.kelvin), range.minKelvin, range.maxKelvin) };
}

function impliedPower(desired: DesiredState): DesiredState {
  if (desired.brightness === 0) return without({ ...desired, on: false }, ['brightness']);
  return without({ ...desired, on: desired.on ?? (hasAny(desired, ONLY_WHILE_ON) || undefined) });
}

/** Two normalised wishes as one; the newer wins wherever they disagree. */
export function mergeDesired(older: DesiredState, newer: DesiredState): DesiredState {
  if (newer.on === false) return { ...without(older, ONLY_WHILE_ON), ...newer };
  return { ...(hasAny(newer, COLOR_KEYS) ? without(older, COLOR_KEYS) : older), ...newer };
}

/** The state keys that change when `desired` has been carried out. */
export function outcomeOf(desired: DesiredState): DeviceState {
  const outcome: DeviceState = without(desired, ['resetEnergy']);
  if (desired.builtInEffect) outcome.colorMode = 'built-in-effect';
  else if (desired.rgbw) outcome.colorMode = 'rgbw';
  else if (desired.hue !== undefined) outcome.colorMode = 'color';
  else if (desired.kelvin !== undefined) outcome.colorMode = 'white';
  return outcome;
}

/** The brightness and the one kind of colour that a light in this state shows when it is on. */
export function lookOf(state: DeviceState): DesiredState {
  const { brightness, hue, saturation, kelvin, rgbw, builtInEffect, colorMode } = state;
  const colors = {
    color: { hue, saturation },
    white: { kelvin },
    rgbw: { rgbw },
    'built-in-effect': { builtInEffect },
  };
  return without({ brightness, ...(colorMode && colors[colorMode]) });
}

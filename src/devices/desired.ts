import { HearthError } from '../support/errors.ts';
import { clamp } from '../support/numbers.ts';
import { comparable } from '../support/text.ts';
import type { Capabilities } from './capabilities.ts';
import { COLOR_KEYS, type DesiredState, type DeviceState, hasAny, LOOK_KEYS, without } from './state.ts';
import { STATE_KEYS } from './state-keys.ts';
import { whiteAsColor } from './white.ts';

/** Asking for one of these switches a device on, and switching it off drops them. */
const ONLY_WHILE_ON = [...LOOK_KEYS, 'mode'];

function unsupportedKeys(capabilities: Capabilities, desired: DesiredState): (keyof DesiredState)[] {
  const keys = Object.keys(without(desired)) as (keyof DesiredState)[];
  return keys.filter((key) => !capabilities[STATE_KEYS[key].capability] && !(key === 'kelvin' && capabilities.color));
}

/** As much of `desired` as a device can do, for one request that goes to unlike devices: "dim red" turns a plug on. */
export function fitTo(capabilities: Capabilities, desired: DesiredState): DesiredState {
  const asked = impliedPower(desired);
  return without(asked, unsupportedKeys(capabilities, asked));
}

/**
 * The complete, consistent form in which drivers get a request: a look comes with `on: true`, off comes without a look,
 * hue comes with saturation, and there is at most one kind of colour. Throws if the device cannot do it.
 */
export function normalise(
  device: { name: string; capabilities: Capabilities; expected: DeviceState },
  desired: DesiredState,
): DesiredState {
  const { capabilities, expected } = device;
  const [unsupported] = unsupportedKeys(capabilities, desired);
  if (unsupported) throw new HearthError('unsupported', `${device.name} has no "${unsupported}" setting.`);

  const asked = capabilities.power ? impliedPower(desired) : without(desired);
  if (asked.on === false) return without(asked, ONLY_WHILE_ON);
  const result = without(asked, COLOR_KEYS);
  if (asked.brightness !== undefined) result.brightness = clamp(Math.round(asked.brightness), 1, 100);

  if (asked.builtInEffect) {
    const names = capabilities.builtInEffects ?? [];
    const wanted = comparable(asked.builtInEffect.name);
    const known = names.find((each) => comparable(each) === wanted);
    if (known === undefined) {
      throw new HearthError(
        'invalid',
        `${device.name} has no such built-in effect; it has ${names.slice(0, 30).join(', ')}.`,
      );
    }
    return { ...result, builtInEffect: { ...asked.builtInEffect, name: known } };
  }
  if (asked.rgbw) return { ...result, rgbw: asked.rgbw };
  if (hasAny(asked, ['hue', 'saturation'])) {
    return {
      ...result,
      hue: asked.hue ?? expected.hue ?? 0,
      saturation: asked.saturation ?? expected.saturation ?? 100,
    };
  }
  if (asked.kelvin === undefined) return result;
  const range = capabilities.whiteTemperature;
  if (!range) return { ...result, ...whiteAsColor(asked.kelvin) };
  return { ...result, kelvin: clamp(Math.round(asked.kelvin), range.minKelvin, range.maxKelvin) };
}

function impliedPower(desired: DesiredState): DesiredState {
  if (desired.brightness === 0) return without({ ...desired, on: false }, ['brightness']);
  return without({ ...desired, on: desired.on ?? (hasAny(desired, ONLY_WHILE_ON) || undefined) });
}

/** Two normalised requests as one; the newer wins wherever they disagree. */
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

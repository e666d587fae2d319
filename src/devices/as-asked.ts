import { HearthError } from '../support/errors.ts';
import { comparable } from '../support/text.ts';
import { normalise } from './desired.ts';
import type { Device } from './device.ts';
import type { DesiredState } from './state.ts';

/**
 * Throws unless `device` can do all of `desired`. It is for a command that names one device, where leaving a part out
 * would be a silent success. Rules aim at unlike devices, and use `fitTo`.
 */
export function checkAsAsked(device: Device, desired: DesiredState): void {
  normalise(device, desired);
  const { name, capabilities } = device;
  const { modes = [], thermostat } = capabilities;
  const { mode, targetCelsius, hue, saturation, kelvin, rgbw, builtInEffect } = desired;
  if (mode !== undefined && !modes.some((each) => comparable(each) === comparable(mode))) {
    throw new HearthError('invalid', `${name} has no such mode; it has ${modes.join(', ')}.`);
  }
  if (thermostat && targetCelsius !== undefined) {
    const { minCelsius, maxCelsius } = thermostat;
    if (targetCelsius < minCelsius || targetCelsius > maxCelsius) {
      throw new HearthError('invalid', `${name} can only be set from ${minCelsius} to ${maxCelsius} °C.`);
    }
  }
  if ([hue ?? saturation, kelvin, rgbw, builtInEffect].filter((each) => each !== undefined).length > 1) {
    throw new HearthError('invalid', `${name} shows one kind of colour at a time; give only one.`);
  }
}

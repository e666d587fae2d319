import { checkAsAsked } from '../devices/as-asked.ts';
import type { Device } from '../devices/device.ts';
import { HearthError } from '../support/errors.ts';
import { isRecord } from '../support/forgiving.ts';
import { comparable } from '../support/text.ts';
import { parseAction } from './schema.ts';
import type { Action } from './types.ts';

/** Reads an action that is sent to one device. Unlike a rule's, it is refused if the device can do only part of it. */
export function parseCommand(device: Device, input: unknown): Action {
  const keys = isRecord(input) ? Object.keys(input).map(comparable) : [];
  // `mode` is an appliance's setting as well as an effect's name, so the device decides what the short form means.
  const isShort = isRecord(input) && keys.includes('mode') && !keys.includes('type');
  const action = parseAction(isShort ? { type: device.capabilities.modes ? 'set' : 'effect', ...input } : input);
  if (action.type === 'set') {
    const { type: _type, fadeSeconds: _fade, ...state } = action;
    checkAsAsked(device, state);
  }
  if ('fadeSeconds' in action && action.fadeSeconds && !device.capabilities.brightness) {
    throw new HearthError('unsupported', `${device.name} cannot be dimmed; leave out "fadeSeconds".`);
  }
  return action;
}

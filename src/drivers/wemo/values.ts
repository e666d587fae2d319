import { UpnpError } from '../../transports/upnp/errors.ts';
import type { Values } from './family.ts';

/** Undefined for an empty value, for `Error`, and for anything else that is not a plain number. */
export function numberOf(text: string | undefined): number | undefined {
  return text !== undefined && /^\s*-?\d{1,15}(\.\d*)?\s*$/.test(text) ? Number(text) : undefined;
}

export function within(value: number | undefined, min: number, max: number): number | undefined {
  return value !== undefined && value >= min && value <= max ? value : undefined;
}

export function flag(value: number | undefined): boolean | undefined {
  return value === undefined ? undefined : value !== 0;
}

/** `BinaryState` is bare or the first of several `|` fields: 0 off, 1 on, 8 on with an idle load. */
export function binaryStateOf(text: string | undefined): number | undefined {
  const state = numberOf(text?.split('|')[0]);
  return state === 0 || state === 1 || state === 8 ? state : undefined;
}

/** A reply that lacks the requested value must not count as a reading. */
export function insistOn(key: string, values: Values): Values {
  if (values[key] === undefined) throw new UpnpError('bad-reply', "The device's answer does not hold its state.");
  return values;
}

import { HearthError } from '../support/errors.ts';
import type { Radio } from '../transports/bluetooth/radio.ts';
import type { Part, PartContext } from './part.ts';

export interface BluetoothPart extends Part {
  radio: Radio;
}

export function start(_context: PartContext): BluetoothPart {
  throw new HearthError('unsupported', 'This build has no Bluetooth radio.');
}

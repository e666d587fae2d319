import type { Part, PartContext } from './part.ts';

export type BluetoothPart = Part;

export function start(_context: PartContext): BluetoothPart {
  return {};
}

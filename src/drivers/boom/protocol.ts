import { addressDigits, parseBluetoothAddress } from '../../support/bluetooth-address.ts';
import type { Advertisement, Identifier } from '../../transports/bluetooth/radio.ts';

/** Their service varies by firmware. The others are not touched: one is the alarm, and reading another hangs. */
export const CHARACTERISTICS = {
  /** Takes a write request only, and ignores a write without response. */
  power: 'c6d6dc0d07f547ef9b59630622b01fd3',
  state: '4356a21ca5994b94a1c84b91fca02a9a',
  battery: '2a19',
};

/** Company 0003, then 01 10. */
const ADVERTISED_PREFIX = Buffer.of(0x03, 0x00, 0x01, 0x10);
const ADVERTISED = { battery: 4, state: 6, address: 14, length: 20 };

export interface Reading {
  on?: boolean;
  battery?: number;
}

/** The phone to play from, in written order, then on or off. With zeros, the speaker joins its last phone. */
export function powerCommand(on: boolean, host = '00:00:00:00:00:00'): Buffer {
  return Buffer.from(addressDigits(host) + (on ? '01' : '02'), 'hex');
}

/** State 00 is standby. Anything else is on, with or without a phone. */
export function readingOf(state: number | undefined, battery: number | undefined): Reading {
  return {
    on: state === undefined ? undefined : state !== 0,
    battery: battery !== undefined && battery <= 100 ? battery : undefined,
  };
}

/** The BOOM 3 advertises its state, its battery and its own address, which macOS would otherwise hide. */
export function advertisedBy({ manufacturerData: data }: Advertisement): (Reading & { address?: string }) | undefined {
  if (!data || data.length < ADVERTISED.length || ADVERTISED_PREFIX.compare(data, 0, 4) !== 0) return undefined;
  const address = parseBluetoothAddress(data.toString('hex', ADVERTISED.address, ADVERTISED.length));
  return { ...readingOf(data[ADVERTISED.state], data[ADVERTISED.battery]), address };
}

export const identifySpeaker: Identifier = (advertisement) => {
  const { name = '', serviceUuids, address } = advertisement;
  const advertised = advertisedBy(advertisement);
  if (!advertised && !serviceUuids.includes('fe61') && !/BOOM|\bUE /.test(name)) return undefined;
  const hidden = !address.includes(':');
  return { kind: 'speaker', description: 'UE Boom speaker', address: hidden ? advertised?.address : undefined };
};

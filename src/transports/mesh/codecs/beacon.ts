import { bigEndian, bytes } from './bytes.ts';
import { cmac, type NetworkKeys } from './crypto.ts';

export interface IvState {
  ivIndex: number;
  /** During an update, nodes still send with the index before `ivIndex`. */
  updating: boolean;
}

export const IV_UPDATE_FLAG = 0b10;
const SECURE_NETWORK_BEACON = 1;
const BEACON_BYTES = 22;

export function encodeBeacon(keys: NetworkKeys, { ivIndex, updating }: IvState): Buffer {
  return sign(keys, updating ? IV_UPDATE_FLAG : 0, ivIndex);
}

/** Undefined unless the beacon is authentic and belongs to this network. */
export function decodeBeacon(keys: NetworkKeys, data: Buffer): IvState | undefined {
  if (data.length !== BEACON_BYTES) return undefined;
  const flags = data.readUInt8(1);
  const ivIndex = data.readUInt32BE(10);
  return sign(keys, flags, ivIndex).equals(data) ? { ivIndex, updating: (flags & IV_UPDATE_FLAG) !== 0 } : undefined;
}

function sign(keys: NetworkKeys, flags: number, ivIndex: number): Buffer {
  const body = bytes(flags, keys.networkId, bigEndian(ivIndex, 4));
  return bytes(SECURE_NETWORK_BEACON, body, cmac(keys.beaconKey, body).subarray(0, 8));
}

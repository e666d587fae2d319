import { bytes } from './bytes.ts';
import { cmac, type NetworkKeys } from './crypto.ts';

export interface IvState {
  ivIndex: number;
  /** During an update, nodes still send with the index before `ivIndex`. */
  updating: boolean;
}

export const IV_UPDATE_FLAG = 0b10;
const SECURE_NETWORK_BEACON = 1;
const BEACON_BYTES = 22;

/** Undefined unless the beacon is authentic and belongs to this network. */
export function decodeBeacon(keys: NetworkKeys, data: Buffer): IvState | undefined {
  if (data.length !== BEACON_BYTES) return undefined;
  const body = bytes(data.readUInt8(1), keys.networkId, data.subarray(10, 14));
  if (!bytes(SECURE_NETWORK_BEACON, body, cmac(keys.beaconKey, body).subarray(0, 8)).equals(data)) return undefined;
  return { ivIndex: data.readUInt32BE(10), updating: (data.readUInt8(1) & IV_UPDATE_FLAG) !== 0 };
}

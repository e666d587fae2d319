import { IV_UPDATE_FLAG, type IvState } from '../../../src/transports/mesh/codecs/beacon.ts';
import { bigEndian, bytes } from '../../../src/transports/mesh/codecs/bytes.ts';
import { cmac, type NetworkKeys } from '../../../src/transports/mesh/codecs/crypto.ts';

const SECURE_NETWORK_BEACON = 1;

export function encodeBeacon(keys: NetworkKeys, { ivIndex, updating }: IvState): Buffer {
  const body = bytes(updating ? IV_UPDATE_FLAG : 0, keys.networkId, bigEndian(ivIndex, 4));
  return bytes(SECURE_NETWORK_BEACON, body, cmac(keys.beaconKey, body).subarray(0, 8));
}

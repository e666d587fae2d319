import type { Advertisement } from '../../bluetooth/radio.ts';
import { bigEndian, bytes } from './bytes.ts';
import { encryptBlock, type NetworkKeys } from './crypto.ts';

export interface MeshService {
  uuid: string;
  /** The characteristic that is written, without response. */
  dataIn: string;
  /** The characteristic that notifies. */
  dataOut: string;
}

/** A node offers this until it is provisioned, and from then on the proxy service in its place. */
export const PROVISIONING_SERVICE: MeshService = { uuid: '1827', dataIn: '2adb', dataOut: '2adc' };
export const PROXY_SERVICE: MeshService = { uuid: '1828', dataIn: '2add', dataOut: '2ade' };

export function serviceDataOf({ serviceData }: Advertisement, service: MeshService): Buffer | undefined {
  return serviceData.find(({ uuid }) => uuid === service.uuid)?.data;
}

/** Service data outranks the list of services, which through BlueZ is that of the last connection. */
export function offers(advertisement: Advertisement, service: MeshService): boolean {
  const current = [PROVISIONING_SERVICE, PROXY_SERVICE].filter((each) => serviceDataOf(advertisement, each));
  return current.length > 0 ? current.includes(service) : advertisement.serviceUuids.includes(service.uuid);
}

/** The proxy service data that names a network, but no node. */
export function networkIdData(keys: NetworkKeys): Buffer {
  return bytes(0, keys.networkId);
}

/** The proxy service data that names a node. It takes the place of the other for up to 60 s after provisioning. */
export function nodeIdentityData(keys: NetworkKeys, address: number, random: Buffer): Buffer {
  const hash = encryptBlock(keys.identityKey, bytes(Buffer.alloc(6), random, bigEndian(address, 2))).subarray(8);
  return bytes(1, hash, random);
}

/** Undefined unless the proxy service data is this network's. */
export function recogniseProxy(
  keys: NetworkKeys,
  nodeAddresses: readonly number[],
  data: Buffer,
): { nodeAddress?: number } | undefined {
  if (data.equals(networkIdData(keys))) return {};
  if (data.length !== 17) return undefined;
  const nodeAddress = nodeAddresses.find((each) => data.equals(nodeIdentityData(keys, each, data.subarray(9))));
  return nodeAddress === undefined ? undefined : { nodeAddress };
}

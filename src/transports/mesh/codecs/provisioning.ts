import type { ECDH } from 'node:crypto';
import { IV_UPDATE_FLAG, type IvState } from './beacon.ts';
import { bigEndian, bytes } from './bytes.ts';
import { type Ccm, cmac, k1, s1 } from './crypto.ts';

/** Each PDU's type byte, and the length of its parameters. */
const PDUS = {
  invite: [0, 1],
  capabilities: [1, 11],
  start: [2, 5],
  publicKey: [3, 64],
  confirmation: [5, 16],
  random: [6, 16],
  data: [7, 33],
  complete: [8, 0],
  failed: [9, 1],
} as const;

export type ProvisioningType = keyof typeof PDUS;

export interface ProvisioningPdu {
  type: ProvisioningType;
  parameters: Buffer;
}

export const CURVE = 'prime256v1';

const FAILURES = [
  'invalid PDU',
  'invalid format',
  'unexpected PDU',
  'confirmation failed',
  'out of resources',
  'decryption failed',
  'unexpected error',
  'cannot assign addresses',
  'invalid data',
];

export function describeFailure(code: number): string {
  return FAILURES[code - 1] ?? `error ${code}`;
}

export function encodeProvisioningPdu({ type, parameters }: ProvisioningPdu): Buffer {
  return bytes(PDUS[type][0], parameters);
}

export function decodeProvisioningPdu(data: Buffer): ProvisioningPdu | undefined {
  const found = Object.entries(PDUS).find(([, [code, length]]) => data[0] === code && data.length === length + 1);
  return found && { type: found[0] as ProvisioningType, parameters: data.subarray(1) };
}

/** X and Y, without the 04 that Node puts before them. */
export function publicKeyOf(own: ECDH): Buffer {
  return own.getPublicKey().subarray(1);
}

/** Undefined for a key that is off the curve, or a reflection of our own. */
export function sharedSecret(own: ECDH, theirPublicKey: Buffer): Buffer | undefined {
  try {
    return theirPublicKey.equals(publicKeyOf(own)) ? undefined : own.computeSecret(bytes(4, theirPublicKey));
  } catch {
    return undefined;
  }
}

export interface Agreement {
  secret: Buffer;
  /** `s1` of the parameters so far: invite, capabilities, start, the provisioner's key and the device's. */
  confirmationSalt: Buffer;
}

/** With no out-of-band authentication, the value that follows the random number is all zeros. */
export function confirmationOf({ secret, confirmationSalt }: Agreement, random: Buffer): Buffer {
  return cmac(k1(secret, confirmationSalt, 'prck'), bytes(random, Buffer.alloc(16)));
}

export function sessionOf(
  { secret, confirmationSalt }: Agreement,
  provisionerRandom: Buffer,
  deviceRandom: Buffer,
): { ccm: Ccm; deviceKey: Buffer } {
  const salt = s1(bytes(confirmationSalt, provisionerRandom, deviceRandom));
  return {
    ccm: { key: k1(secret, salt, 'prsk'), nonce: k1(secret, salt, 'prsn').subarray(3), micLength: 8 },
    deviceKey: k1(secret, salt, 'prdk'),
  };
}

export interface ProvisioningData extends IvState {
  netKey: Buffer;
  keyIndex: number;
  address: number;
}

export function encodeProvisioningData({ netKey, keyIndex, updating, ivIndex, address }: ProvisioningData): Buffer {
  const flags = updating ? IV_UPDATE_FLAG : 0;
  return bytes(netKey, bigEndian(keyIndex, 2), flags, bigEndian(ivIndex, 4), bigEndian(address, 2));
}

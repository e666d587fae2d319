import { createCipheriv, createDecipheriv } from 'node:crypto';
import { bytes, xor } from './bytes.ts';

// The security toolbox of Bluetooth Mesh 1.0, under the specification's own names.

const BLOCK = 16;
const ZERO = Buffer.alloc(BLOCK);

export function encryptBlock(key: Buffer, block: Buffer): Buffer {
  return createCipheriv('aes-128-ecb', key, null).setAutoPadding(false).update(block);
}

/** AES-CMAC (RFC 4493), which `node:crypto` lacks. */
export function cmac(key: Buffer, message: Buffer): Buffer {
  const whole = message.length > 0 && message.length % BLOCK === 0;
  const padded = whole ? message : bytes(message, 0x80, Buffer.alloc(BLOCK - 1 - (message.length % BLOCK)));
  const subkey = double(encryptBlock(key, ZERO));
  const last = xor(padded.subarray(-BLOCK), whole ? subkey : double(subkey));
  const cipher = createCipheriv('aes-128-cbc', key, ZERO).setAutoPadding(false);
  return cipher.update(bytes(padded.subarray(0, -BLOCK), last)).subarray(-BLOCK);
}

function double(block: Buffer): Buffer {
  const carry = block.readUInt8(0) & 0x80 ? 0x87 : 0;
  return Buffer.from(
    block.map((byte, index) => (byte << 1) ^ (index === BLOCK - 1 ? carry : block.readUInt8(index + 1) >> 7)),
  );
}

export function s1(message: Buffer | string): Buffer {
  return cmac(ZERO, bytes(message));
}

export function k1(secret: Buffer, salt: Buffer, info: Buffer | string): Buffer {
  return cmac(cmac(salt, secret), bytes(info));
}

export function k2(netKey: Buffer): { nid: number; encryptionKey: Buffer; privacyKey: Buffer } {
  const t = cmac(s1('smk2'), netKey);
  const first = cmac(t, bytes(0, 1));
  const encryptionKey = cmac(t, bytes(first, 0, 2));
  return { nid: first.readUInt8(15) & 0x7f, encryptionKey, privacyKey: cmac(t, bytes(encryptionKey, 0, 3)) };
}

/** The Network ID. */
export function k3(netKey: Buffer): Buffer {
  return k1(netKey, s1('smk3'), bytes('id64', 1)).subarray(8);
}

/** The AID, which hints at the application key of a message. */
export function k4(appKey: Buffer): number {
  return k1(appKey, s1('smk4'), bytes('id6', 1)).readUInt8(15) & 0x3f;
}

export interface NetworkKeys extends ReturnType<typeof k2> {
  networkId: Buffer;
  identityKey: Buffer;
  beaconKey: Buffer;
}

export function deriveNetworkKeys(netKey: Buffer): NetworkKeys {
  const derive = (salt: string): Buffer => k1(netKey, s1(salt), bytes('id128', 1));
  return { ...k2(netKey), networkId: k3(netKey), identityKey: derive('nkik'), beaconKey: derive('nkbk') };
}

export interface Ccm {
  key: Buffer;
  nonce: Buffer;
  micLength: 4 | 8;
  additionalData?: Buffer;
}

/** AES-CCM: the ciphertext, then its MIC. */
export function seal({ key, nonce, micLength, additionalData }: Ccm, plain: Buffer): Buffer {
  const cipher = createCipheriv('aes-128-ccm', key, nonce, { authTagLength: micLength });
  if (additionalData) cipher.setAAD(additionalData, { plaintextLength: plain.length });
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined unless the MIC is right. */
export function unseal({ key, nonce, micLength, additionalData }: Ccm, sealed: Buffer): Buffer | undefined {
  const plaintextLength = sealed.length - micLength;
  if (plaintextLength < 1) return undefined;
  const decipher = createDecipheriv('aes-128-ccm', key, nonce, { authTagLength: micLength });
  decipher.setAuthTag(sealed.subarray(plaintextLength));
  if (additionalData) decipher.setAAD(additionalData, { plaintextLength });
  try {
    return Buffer.concat([decipher.update(sealed.subarray(0, plaintextLength)), decipher.final()]);
  } catch {
    return undefined;
  }
}

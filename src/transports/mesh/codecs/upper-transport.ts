import { bigEndian, bytes } from './bytes.ts';
import { type Ccm, k4, seal, unseal } from './crypto.ts';
import type { KeyHint } from './lower-transport.ts';
import type { Origin } from './network.ts';

export const SHORT_MIC_BYTES = 4;

export interface AccessKey {
  hint: KeyHint;
  key: Buffer;
}

export function applicationKey(key: Buffer): AccessKey {
  return { hint: k4(key), key };
}

/** Configuration uses the node's device key in both directions. */
export function deviceKey(key: Buffer): AccessKey {
  return { hint: 'device', key };
}

/** For a segmented message, `seq` is that of its first segment. */
export interface Envelope extends Origin {
  dst: number;
  longMic?: boolean;
  /** The label UUID of a virtual destination. */
  label?: Buffer;
}

export function sealAccess(key: AccessKey, envelope: Envelope, message: Buffer): Buffer {
  return seal(ccm(key, envelope), message);
}

export function unsealAccess(key: AccessKey, envelope: Envelope, upper: Buffer): Buffer | undefined {
  return unseal(ccm(key, envelope), upper);
}

function ccm({ hint, key }: AccessKey, { seq, src, dst, ivIndex, longMic, label }: Envelope): Ccm {
  const addressing = bytes(bigEndian(seq, 3), bigEndian(src, 2), bigEndian(dst, 2), bigEndian(ivIndex, 4));
  const nonce = bytes(hint === 'device' ? 2 : 1, longMic ? 0x80 : 0, addressing);
  return { key, nonce, micLength: longMic ? 8 : SHORT_MIC_BYTES, additionalData: label };
}

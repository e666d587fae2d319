import { bigEndian, bytes, xor } from './bytes.ts';
import { type Ccm, encryptBlock, type NetworkKeys, seal, unseal } from './crypto.ts';

export const ALL_NODES = 0xffff;

export function isUnicast(address: number): boolean {
  return address >= 0x0001 && address <= 0x7fff;
}

/** The three numbers that make a nonce unique. No two PDUs of one network may share them. */
export interface Origin {
  ivIndex: number;
  seq: number;
  src: number;
}

export interface NetworkPdu extends Origin {
  control: boolean;
  ttl: number;
  dst: number;
  transport: Buffer;
}

/** Proxy configuration travels as a network PDU with a nonce of its own. */
type Kind = 'network' | 'proxy';

const HEADER_END = 7;
const MIN_BYTES = 14;
const MAX_BYTES = 29;

/** IVI and NID, then CTL, TTL, SEQ and SRC obfuscated, then DST and the transport PDU encrypted. */
export function encodeNetworkPdu(keys: NetworkKeys, pdu: NetworkPdu, kind: Kind = 'network'): Buffer {
  const { control, ttl, seq, src, dst, ivIndex, transport } = pdu;
  const header = bytes((control ? 0x80 : 0) | ttl, bigEndian(seq, 3), bigEndian(src, 2));
  const sealed = seal(ccm(keys, header, ivIndex, kind), bytes(bigEndian(dst, 2), transport));
  return bytes(((ivIndex & 1) << 7) | keys.nid, xor(header, privacyMask(keys, ivIndex, sealed)), sealed);
}

/** Accepts `currentIvIndex` and the one before it. Undefined for anything that is not a valid PDU of this network. */
export function decodeNetworkPdu(
  keys: NetworkKeys,
  currentIvIndex: number,
  data: Buffer,
  kind: Kind = 'network',
): NetworkPdu | undefined {
  if (data.length < MIN_BYTES || data.length > MAX_BYTES) return undefined;
  const first = data.readUInt8(0);
  const ivIndex = first >> 7 === (currentIvIndex & 1) ? currentIvIndex : currentIvIndex - 1;
  if ((first & 0x7f) !== keys.nid || ivIndex < 0) return undefined;
  const sealed = data.subarray(HEADER_END);
  const header = xor(data.subarray(1, HEADER_END), privacyMask(keys, ivIndex, sealed));
  const plain = unseal(ccm(keys, header, ivIndex, kind), sealed);
  if (!plain || plain.length < 3) return undefined;
  const pdu = {
    control: header.readUInt8(0) >= 0x80,
    ttl: header.readUInt8(0) & 0x7f,
    seq: header.readUIntBE(1, 3),
    src: header.readUInt16BE(4),
    dst: plain.readUInt16BE(0),
    ivIndex,
    transport: plain.subarray(2),
  };
  return isUnicast(pdu.src) && (pdu.dst === 0) === (kind === 'proxy') ? pdu : undefined;
}

function ccm(keys: NetworkKeys, header: Buffer, ivIndex: number, kind: Kind): Ccm {
  const start = kind === 'proxy' ? bytes(3, 0, header.subarray(1)) : bytes(0, header);
  return {
    key: keys.encryptionKey,
    nonce: bytes(start, 0, 0, bigEndian(ivIndex, 4)),
    micLength: header.readUInt8(0) & 0x80 ? 8 : 4,
  };
}

function privacyMask(keys: NetworkKeys, ivIndex: number, sealed: Buffer): Buffer {
  return encryptBlock(keys.privacyKey, bytes(Buffer.alloc(5), bigEndian(ivIndex, 4), sealed.subarray(0, 7)));
}

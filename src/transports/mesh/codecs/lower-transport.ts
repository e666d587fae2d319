import { bigEndian, bytes } from './bytes.ts';

/** The key that a message claims: an application key by its AID, or the node's device key. */
export type KeyHint = number | 'device';

export interface Segment {
  kind: 'segment';
  hint: KeyHint;
  longMic: boolean;
  /** The low 13 bits of the sequence number of the message's first segment. */
  seqZero: number;
  index: number;
  lastIndex: number;
  data: Buffer;
}

export interface SegmentAck {
  kind: 'ack';
  /** A friend node answers for another. */
  onBehalf: boolean;
  seqZero: number;
  /** Bit n is set if segment n has arrived; zero cancels the message. */
  received: number;
}

export type LowerPdu = { kind: 'whole'; hint: KeyHint; data: Buffer } | Segment | SegmentAck;

export const SEQ_ZERO_MASK = 0x1fff;
/** An access message of 11 bytes and its MIC. */
export const MAX_UNSEGMENTED_BYTES = 15;
const SEGMENT_BYTES = 12;
const MAX_SEGMENTS = 32;

export function encodeLowerPdu(pdu: LowerPdu): Buffer {
  if (pdu.kind === 'ack') {
    return bytes(0, bigEndian((pdu.onBehalf ? 0x8000 : 0) | (pdu.seqZero << 2), 2), bigEndian(pdu.received, 4));
  }
  const key = pdu.hint === 'device' ? 0 : 0x40 | pdu.hint;
  if (pdu.kind === 'whole') return bytes(key, pdu.data);
  const fields = (pdu.longMic ? 1 << 23 : 0) | (pdu.seqZero << 10) | (pdu.index << 5) | pdu.lastIndex;
  return bytes(0x80 | key, bigEndian(fields, 3), pdu.data);
}

/** Undefined for a malformed PDU, and for friendship and heartbeat messages. */
export function decodeLowerPdu(control: boolean, pdu: Buffer): LowerPdu | undefined {
  if (pdu.length < 5) return undefined;
  const first = pdu.readUInt8(0);
  if (control) {
    if (first !== 0 || pdu.length !== 7) return undefined;
    const fields = pdu.readUInt16BE(1);
    const seqZero = (fields >> 2) & SEQ_ZERO_MASK;
    return { kind: 'ack', onBehalf: fields >= 0x8000, seqZero, received: pdu.readUInt32BE(3) };
  }
  const hint = first & 0x40 ? first & 0x3f : 'device';
  if (first < 0x80) return { kind: 'whole', hint, data: pdu.subarray(1) };
  const fields = pdu.readUIntBE(1, 3);
  const index = (fields >> 5) & 0x1f;
  const lastIndex = fields & 0x1f;
  const data = pdu.subarray(4);
  const fits = index < lastIndex ? data.length === SEGMENT_BYTES : index === lastIndex && data.length <= SEGMENT_BYTES;
  if (!fits) return undefined;
  const seqZero = (fields >> 10) & SEQ_ZERO_MASK;
  return { kind: 'segment', hint, longMic: fields >= 1 << 23, seqZero, index, lastIndex, data };
}

export function segmentCount(upperBytes: number): number {
  return Math.ceil(upperBytes / SEGMENT_BYTES);
}

export function toSegments(upper: Buffer, hint: KeyHint, firstSeq: number, longMic = false): Segment[] {
  const count = segmentCount(upper.length);
  if (count > MAX_SEGMENTS) throw new RangeError(`A mesh message cannot hold ${upper.length} bytes.`);
  return Array.from({ length: count }, (_, index) => ({
    kind: 'segment',
    hint,
    longMic,
    seqZero: firstSeq & SEQ_ZERO_MASK,
    index,
    lastIndex: count - 1,
    data: upper.subarray(index * SEGMENT_BYTES, (index + 1) * SEGMENT_BYTES),
  }));
}

/** The first segment's sequence number, from that of any later segment. */
export function firstSeqOf(seq: number, seqZero: number): number {
  return seq - ((seq - seqZero) & SEQ_ZERO_MASK);
}

export function isAcknowledged(received: number, index: number): boolean {
  return ((received >>> index) & 1) === 1;
}

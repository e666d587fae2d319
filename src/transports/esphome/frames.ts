import type { Fault } from './faults.ts';
import { type Cipher, Handshake } from './noise.ts';

// A plain frame is 00, the body's length and the type as varints, and the body. An encrypted one is 01, a 16-bit length
// and a payload; after the handshake, the payload is a sealed 16-bit type, 16-bit length and body. All are big-endian.

const PLAIN = 0;
const ENCRYPTED = 1;
/** The most that an encrypted frame can hold. */
export const MOST_BODY_BYTES = 0xffff;
const MOST_VARINT_BYTES = 3;

export interface Frame {
  type: number;
  body: Buffer;
}

export class FrameError extends Error {
  readonly fault: Fault;

  constructor(fault: Fault) {
    super(fault);
    this.fault = fault;
  }
}

/** Cuts a stream into frames, and never holds more than one. An encrypted frame's type is 0 and its body the payload. */
export class FrameReader {
  private readonly encrypted: boolean;
  private buffered: Buffer = Buffer.alloc(0);
  private started = false;

  constructor(encrypted: boolean) {
    this.encrypted = encrypted;
  }

  *read(chunk: Buffer): Generator<Frame> {
    this.buffered = Buffer.concat([this.buffered, chunk]);
    for (let header = this.header(); header; header = this.header()) {
      const end = header.start + header.length;
      if (this.buffered.length < end) return;
      const body = this.buffered.subarray(header.start, end);
      this.buffered = this.buffered.subarray(end);
      this.started = true;
      yield { type: header.type, body };
    }
  }

  private header(): { type: number; start: number; length: number } | undefined {
    const { buffered, encrypted } = this;
    if (buffered.length === 0) return undefined;
    if (buffered[0] !== (encrypted ? ENCRYPTED : PLAIN)) {
      const otherKind = !this.started && buffered[0] === (encrypted ? PLAIN : ENCRYPTED);
      throw new FrameError(otherKind ? (encrypted ? 'has-no-key' : 'needs-key') : 'garbled');
    }
    if (encrypted) return buffered.length < 3 ? undefined : { type: 0, start: 3, length: buffered.readUInt16BE(1) };
    const length = readVarint(buffered, 1);
    if (!length) return undefined;
    if (length.value > MOST_BODY_BYTES) throw new FrameError('garbled');
    const type = readVarint(buffered, length.end);
    return type && { type: type.value, start: type.end, length: length.value };
  }
}

/** Undefined while its last byte has not come. */
function readVarint(bytes: Buffer, start: number): { value: number; end: number } | undefined {
  let value = 0;
  for (let at = 0; at < MOST_VARINT_BYTES; at++) {
    const byte = bytes[start + at];
    if (byte === undefined) return undefined;
    value |= (byte & 0x7f) << (7 * at);
    if (byte < 0x80) return { value, end: start + at + 1 };
  }
  throw new FrameError('garbled');
}

const varint = (value: number): number[] => (value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...varint(value >> 7)]);
const word = (value: number): number[] => [value >> 8, value & 0xff];

export function plainFrame({ type, body }: Frame): Buffer {
  return Buffer.concat([Buffer.of(PLAIN, ...varint(body.length), ...varint(type)), body]);
}

export function handshakeFrame(...parts: Buffer[]): Buffer {
  const payload = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(ENCRYPTED, ...word(payload.length)), payload]);
}

export function sealedFrame(cipher: Cipher, { type, body }: Frame): Buffer {
  return handshakeFrame(cipher.seal(Buffer.concat([Buffer.of(...word(type), ...word(body.length)), body])));
}

export function openFrame(cipher: Cipher, payload: Buffer): Frame {
  const plain = cipher.open(payload);
  return { type: plain.readUInt16BE(0), body: plain.subarray(4) };
}

/** The client's end of the stream. With a key, it neither sends nor accepts a plain frame. */
export class Framing {
  private readonly reader: FrameReader;
  private readonly handshake?: Handshake;
  private ciphers?: { toProxy: Cipher; toClient: Cipher };
  private greeted = false;

  constructor(key?: Buffer, secret?: Buffer) {
    this.handshake = key && new Handshake(key, secret);
    this.reader = new FrameReader(key !== undefined);
  }

  /** Whether messages can be sent. */
  get established(): boolean {
    return !this.handshake || this.ciphers !== undefined;
  }

  /** What to send first; once only. */
  opening(): Buffer {
    return Buffer.concat(
      this.handshake ? [handshakeFrame(), handshakeFrame(Buffer.of(0), this.handshake.write())] : [],
    );
  }

  encode(frame: Frame): Buffer {
    if (!this.established) throw new Error('The handshake has not finished.');
    return this.ciphers ? sealedFrame(this.ciphers.toProxy, frame) : plainFrame(frame);
  }

  /** Throws only a `FrameError`, after which the stream is useless. */
  *decode(chunk: Buffer): Generator<Frame> {
    try {
      for (const frame of this.reader.read(chunk)) {
        if (!this.handshake) yield frame;
        else if (this.ciphers) yield openFrame(this.ciphers.toClient, frame.body);
        else this.shakeHands(this.handshake, frame.body);
      }
    } catch (error) {
      throw error instanceof FrameError ? error : new FrameError('garbled');
    }
  }

  /** The proxy first gives its name, and then either 00 and its half of the handshake, or 01 and a reason. */
  private shakeHands(handshake: Handshake, payload: Buffer): void {
    if (!this.greeted) this.greeted = true;
    else if (payload[0] !== 0) throw new FrameError(payload.includes('MAC failure') ? 'wrong-key' : 'garbled');
    else {
      handshake.read(payload.subarray(1));
      this.ciphers = handshake.split();
    }
  }
}

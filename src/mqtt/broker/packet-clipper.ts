import { Transform, type TransformCallback } from 'node:stream';

/** Larger requests are refused. */
export const MAX_PAYLOAD_BYTES = 64 * 1024;

/** Holds the longest topic, its length, a packet id, and a payload that is still too large. */
export const MAX_PACKET_BYTES = 65_535 + 2 + 2 + MAX_PAYLOAD_BYTES + 1;

/**
 * Cuts the tail off oversized MQTT packets as they arrive. MQTT 3.1.1 cannot ask a broker for a limit, and MQTT.js
 * gathers a packet whole, up to 256 MB, before anyone can refuse it.
 *
 * A packet is one byte of type, its remaining length in up to four bytes of 7 bits (lowest first; the top bit says
 * that another follows), and that many bytes.
 */
export class PacketClipper extends Transform {
  private header: number[] = [];
  private toPass = 0;
  private toDrop = 0;

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    const output = Buffer.allocUnsafe(chunk.length + this.header.length);
    let written = 0;
    for (let at = 0; at < chunk.length;) {
      if (this.toPass > 0) {
        const copied = chunk.copy(output, written, at, at + this.toPass);
        this.toPass -= copied;
        written += copied;
        at += copied;
      } else if (this.toDrop > 0) {
        const dropped = Math.min(this.toDrop, chunk.length - at);
        this.toDrop -= dropped;
        at += dropped;
      } else {
        for (const byte of this.readHeader(chunk.readUInt8(at++))) output[written++] = byte;
      }
    }
    done(null, written > 0 ? output.subarray(0, written) : undefined);
  }

  /** Returns the header to pass on, once it is complete. A malformed one is left for MQTT.js to reject. */
  private readHeader(byte: number): number[] {
    const { header } = this;
    const size = header.push(byte);
    if (size === 1 || (byte >= 0x80 && size < 5)) return [];
    this.header = [];
    const length = header.slice(1).reduceRight((sum, each) => sum * 0x80 + (each & 0x7f), 0);
    this.toPass = Math.min(length, MAX_PACKET_BYTES);
    this.toDrop = length - this.toPass;
    return this.toDrop === 0 || byte >= 0x80 ? header : [...header.slice(0, 1), ...CLIPPED_LENGTH];
  }
}

const CLIPPED_LENGTH = [MAX_PACKET_BYTES | 0x80, (MAX_PACKET_BYTES >> 7) | 0x80, MAX_PACKET_BYTES >> 14].map(
  (byte) => byte & 0xff,
);

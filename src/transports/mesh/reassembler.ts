import type { Timer } from '../../support/clock.ts';
import type { Scope } from '../../support/scope.ts';
import { firstSeqOf, type KeyHint, type Segment, type SegmentAck } from './codecs/lower-transport.ts';
import { isUnicast, type NetworkPdu } from './codecs/network.ts';
import type { Envelope } from './codecs/upper-transport.ts';

export interface UpperPdu {
  hint: KeyHint;
  envelope: Envelope;
  data: Buffer;
}

interface Transfer {
  envelope: Envelope;
  first: Segment;
  received: number;
  /** Emptied once the message is delivered or given up on. */
  pieces: Map<number, Buffer>;
  state: 'open' | 'delivered' | 'abandoned';
  ackTimer?: Timer;
  expiry?: Timer;
}

const ABANDON_AFTER_MS = 10_000;
const MAX_SOURCES = 256;

/** Joins segments into messages and acknowledges them. It holds one message per source, of 384 bytes at most. */
export class Reassembler {
  private readonly scope: Scope;
  private readonly transfers = new Map<number, Transfer>();

  constructor(scope: Scope) {
    this.scope = scope;
  }

  get heldBytes(): number {
    const pieces = [...this.transfers.values()].flatMap((transfer) => [...transfer.pieces.values()]);
    return pieces.reduce((sum, piece) => sum + piece.length, 0);
  }

  /** Returns the message once, with the segment that completes it. */
  push(pdu: NetworkPdu, segment: Segment, sendAck: (ack: SegmentAck) => void): UpperPdu | undefined {
    const transfer = this.transferFor(pdu, segment);
    if (!transfer) return undefined;
    const acknowledge = (): void => {
      transfer.ackTimer = undefined;
      const { received } = transfer;
      if (isUnicast(pdu.dst)) sendAck({ kind: 'ack', onBehalf: false, seqZero: segment.seqZero, received });
    };
    if (transfer.state !== 'open') {
      if (transfer.state === 'delivered') acknowledge();
      return undefined;
    }
    transfer.pieces.set(segment.index, segment.data);
    transfer.received = (transfer.received | (1 << segment.index)) >>> 0;
    if (transfer.pieces.size <= segment.lastIndex) {
      transfer.ackTimer ??= this.scope.after(150 + 50 * pdu.ttl, acknowledge);
      transfer.expiry?.cancel();
      transfer.expiry = this.scope.after(ABANDON_AFTER_MS, () => end(transfer, 'abandoned'));
      return undefined;
    }
    const data = Buffer.concat([...transfer.pieces].sort(([a], [b]) => a - b).map(([, piece]) => piece));
    end(transfer, 'delivered');
    acknowledge();
    return { hint: segment.hint, envelope: transfer.envelope, data };
  }

  /** A newer message replaces the one in progress; an older one is ignored. */
  private transferFor({ src, dst, ivIndex, seq }: NetworkPdu, segment: Segment): Transfer | undefined {
    const envelope = { src, dst, ivIndex, seq: firstSeqOf(seq, segment.seqZero), longMic: segment.longMic };
    if (envelope.seq < 0) return undefined;
    const current = this.transfers.get(src);
    if (current) {
      const newer = ivIndex - current.envelope.ivIndex || envelope.seq - current.envelope.seq;
      if (newer <= 0) return newer === 0 && segment.lastIndex === current.first.lastIndex ? current : undefined;
      end(current, 'abandoned');
    } else if (this.transfers.size >= MAX_SOURCES) return undefined;
    const transfer: Transfer = { envelope, first: segment, received: 0, pieces: new Map(), state: 'open' };
    this.transfers.set(src, transfer);
    return transfer;
  }
}

function end(transfer: Transfer, state: Transfer['state']): void {
  transfer.state = state;
  transfer.pieces.clear();
  transfer.ackTimer?.cancel();
  transfer.expiry?.cancel();
}

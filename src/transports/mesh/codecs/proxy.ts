import { bigEndian, bytes } from './bytes.ts';

// Every GATT write or notification is one byte, SAR << 6 | type, and then a piece of a message.

export const PROXY_TYPE = { network: 0, beacon: 1, configuration: 2, provisioning: 3 } as const;

export interface ProxyMessage {
  type: number;
  data: Buffer;
}

const SAR = { complete: 0, first: 1, middle: 2, last: 3 };

export const MIN_MTU = 23;
/** The longest message is a public key of 65 bytes. */
const MAX_MESSAGE_BYTES = 128;

/** ATT takes 3 bytes of the MTU. */
export function splitProxyMessage({ type, data }: ProxyMessage, mtu = MIN_MTU): Buffer[] {
  const room = Math.max(mtu, MIN_MTU) - 4;
  if (data.length <= room) return [bytes(type, data)];
  const count = Math.ceil(data.length / room);
  return Array.from({ length: count }, (_, index) => {
    const sar = index === 0 ? SAR.first : index === count - 1 ? SAR.last : SAR.middle;
    return bytes((sar << 6) | type, data.subarray(index * room, (index + 1) * room));
  });
}

export class ProxyReassembler {
  private partial?: ProxyMessage;

  get heldBytes(): number {
    return this.partial?.data.length ?? 0;
  }

  /** After `broken`, the specification has the receiver disconnect. */
  push(piece: Buffer): ProxyMessage | 'incomplete' | 'broken' {
    const { partial } = this;
    this.partial = undefined;
    const [header] = piece;
    if (header === undefined) return 'broken';
    const sar = header >> 6;
    const type = header & 0x3f;
    const continues = sar === SAR.middle || sar === SAR.last;
    if (continues ? partial?.type !== type : partial) return 'broken';
    const message = { type, data: bytes(partial?.data ?? '', piece.subarray(1)) };
    if (sar === SAR.complete || sar === SAR.last) return message;
    if (message.data.length > MAX_MESSAGE_BYTES) return 'broken';
    this.partial = message;
    return 'incomplete';
  }
}

// A proxy forwards to its client only what is addressed to an entry of its filter.

export const FILTER_OPCODE = { setType: 0, add: 1, remove: 2, status: 3 } as const;

/** This also empties the list. */
export const USE_ACCEPT_LIST = bytes(FILTER_OPCODE.setType, 0);

export function addToFilter(addresses: readonly number[]): Buffer {
  return bytes(FILTER_OPCODE.add, ...addresses.map((address) => bigEndian(address, 2)));
}

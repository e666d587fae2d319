import { bytes, littleEndian, startsWith } from './bytes.ts';

/** An access message, and how to tell its answer from the node's other messages. */
export interface Question<Answer> {
  key: 'device' | 'application';
  message: Buffer;
  read: (reply: Buffer) => Answer | undefined;
}

export interface VendorModel {
  company: number;
  id: number;
}

export interface Composition {
  company: number;
  product: number;
  version: number;
  /** How many source addresses the node can remember. It ignores any beyond them. */
  replayListSize: number;
  /** Bits 0 to 3: relay, proxy, friend, low power. */
  features: number;
  elements: { location: number; sigModels: number[]; vendorModels: VendorModel[] }[];
}

export const STATUS = { success: 0, invalidModel: 2 } as const;

const STATUS_NAMES: Record<number, string> = {
  1: 'invalid address',
  2: 'invalid model',
  3: 'invalid application key index',
  4: 'invalid network key index',
  5: 'insufficient resources',
  6: 'it already holds a different key',
  9: 'storage failure',
  10: 'unsupported',
  13: 'cannot bind',
};

export function describeStatus(status: number): string {
  return STATUS_NAMES[status] ?? `status ${status}`;
}

function question<Answer>(
  message: Buffer,
  replyStart: Buffer,
  read: (rest: Buffer) => Answer | undefined,
): Question<Answer> {
  return {
    key: 'device',
    message,
    read: (reply) => (startsWith(reply, replyStart) ? read(reply.subarray(replyStart.length)) : undefined),
  };
}

/** A status reply is the status, then the request's parameters again. */
const statusFor = (echo: Buffer) => (rest: Buffer) => (rest.subarray(1).equals(echo) ? rest[0] : undefined);

export const getComposition = question(bytes(0x80, 0x08, 0), bytes(0x02, 0), decodeComposition);

/** Every node must answer this, and it changes nothing. */
export const getDefaultTtl = question(bytes(0x80, 0x0c), bytes(0x80, 0x0e), (rest) => rest[0]);

/** The node forgets its keys. Its answer may be lost, since it disconnects too. */
export const resetNode = question(bytes(0x80, 0x49), bytes(0x80, 0x4a), () => true);

/** This request and the bind are both safe to repeat. */
export function addAppKey(key: Buffer, netKeyIndex = 0, appKeyIndex = 0): Question<number> {
  const indexes = littleEndian(netKeyIndex | (appKeyIndex << 12), 3);
  return question(bytes(0x00, indexes, key), bytes(0x80, 0x03), statusFor(indexes));
}

/** Lets the model accept application key 0. */
export function bindModel(elementAddress: number, { company, id }: VendorModel): Question<number> {
  const binding = bytes(...[elementAddress, 0, company, id].map((field) => littleEndian(field, 2)));
  return question(bytes(0x80, 0x3d, binding), bytes(0x80, 0x3e), statusFor(binding));
}

/** Page 0. */
function decodeComposition(page: Buffer): Composition | undefined {
  const word = (offset: number): number => page.readUInt16LE(offset);
  const elements: Composition['elements'] = [];
  let at = 10;
  while (at + 4 <= page.length) {
    const sigCount = page.readUInt8(at + 2);
    const vendorCount = page.readUInt8(at + 3);
    const sigAt = at + 4;
    const vendorAt = sigAt + sigCount * 2;
    const end = vendorAt + vendorCount * 4;
    if (end > page.length) return undefined;
    elements.push({
      location: word(at),
      sigModels: Array.from({ length: sigCount }, (_, index) => word(sigAt + index * 2)),
      vendorModels: Array.from({ length: vendorCount }, (_, index) => ({
        company: word(vendorAt + index * 4),
        id: word(vendorAt + index * 4 + 2),
      })),
    });
    at = end;
  }
  if (at !== page.length || elements.length === 0) return undefined;
  return { company: word(0), product: word(2), version: word(4), replayListSize: word(6), features: word(8), elements };
}

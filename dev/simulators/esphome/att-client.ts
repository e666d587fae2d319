import { KeyedQueue } from '../../../src/support/keyed-queue.ts';

const ATT_CHANNEL = 4;
const OWN_MTU = 247;
const PACKET_BYTES = 27;
const OP = {
  error: 0x01,
  mtu: 0x02,
  findInformation: 0x04,
  readByType: 0x08,
  read: 0x0a,
  readByGroup: 0x10,
  write: 0x12,
  notification: 0x1b,
  writeCommand: 0x52,
};

export interface Attribute {
  /** 4 or 32 hex digits. */
  uuid: string;
  handle: number;
}

export interface Service extends Attribute {
  characteristics: (Attribute & { properties: number; descriptors: Attribute[] })[];
}

export const word = (value: number): number[] => [value & 0xff, value >> 8];
const uuidOf = (bytes: Buffer): string => Buffer.from(bytes).reverse().toString('hex');

/** The ESP32's end of one link: a GATT client on HCI data packets. A request on a lost link never settles. */
export class AttClient {
  mtu = 23;
  onNotification?: (handle: number, data: Buffer) => void;
  private readonly link: number;
  private readonly toController: (packet: Buffer) => void;
  private readonly queue = new KeyedQueue<undefined>();
  private incoming = Buffer.alloc(0);
  private onAnswer?: (pdu: Buffer) => void;

  constructor(link: number, toController: (packet: Buffer) => void) {
    this.link = link;
    this.toController = toController;
  }

  receive(packet: Buffer): void {
    this.incoming = Buffer.concat([this.incoming, packet.subarray(5)]);
    if (this.incoming.length < 4 + this.incoming.readUInt16LE(0)) return;
    const [channel, pdu] = [this.incoming.readUInt16LE(2), this.incoming.subarray(4)];
    this.incoming = Buffer.alloc(0);
    if (channel !== ATT_CHANNEL) return;
    if (pdu[0] === OP.notification) this.onNotification?.(pdu.readUInt16LE(1), pdu.subarray(3));
    // Answers have odd codes.
    else if (pdu.readUInt8(0) % 2 === 1) this.onAnswer?.(pdu);
  }

  async exchangeMtu(): Promise<void> {
    const answer = await this.request([OP.mtu, ...word(OWN_MTU)]);
    if (answer[0] !== OP.error) this.mtu = Math.min(OWN_MTU, answer.readUInt16LE(1));
  }

  async discover(): Promise<Service[]> {
    const groups = await this.list(OP.readByGroup, word(0x2800));
    const declarations = await this.list(OP.readByType, word(0x2803));
    const attributes = await this.list(OP.findInformation, []);
    return groups.map((group) => {
      const [first, last] = [group.readUInt16LE(0), group.readUInt16LE(2)];
      const own = declarations.filter((each) => each.readUInt16LE(0) > first && each.readUInt16LE(0) <= last);
      const characteristics = own.map((each, index) => {
        const [handle, end] = [each.readUInt16LE(3), own[index + 1]?.readUInt16LE(0) ?? last + 1];
        const descriptors = attributes
          .map((entry) => ({ handle: entry.readUInt16LE(0), uuid: uuidOf(entry.subarray(2)) }))
          .filter((entry) => entry.handle > handle && entry.handle < end);
        return { uuid: uuidOf(each.subarray(5)), handle, properties: each.readUInt8(2), descriptors };
      });
      return { uuid: uuidOf(group.subarray(4)), handle: first, characteristics };
    });
  }

  /** The value, or the ATT error. */
  async read(handle: number): Promise<Buffer | number> {
    const answer = await this.request([OP.read, ...word(handle)]);
    return answer[0] === OP.error ? answer.readUInt8(4) : answer.subarray(1);
  }

  /** The ATT error, or 0. */
  async write(handle: number, data: Buffer, withResponse: boolean): Promise<number> {
    if (!withResponse) {
      this.send([OP.writeCommand, ...word(handle), ...data]);
      return 0;
    }
    const answer = await this.request([OP.write, ...word(handle), ...data]);
    return answer[0] === OP.error ? answer.readUInt8(4) : 0;
  }

  /** Repeats a request that lists attributes, until it has covered every handle. */
  private async list(op: number, type: number[]): Promise<Buffer[]> {
    const entries: Buffer[] = [];
    for (let from = 1; from < 0xffff;) {
      const answer = await this.request([op, ...word(from), ...word(0xffff), ...type]);
      if (answer[0] === OP.error) break;
      const size = op === OP.findInformation ? (answer[1] === 1 ? 4 : 18) : answer.readUInt8(1);
      for (let at = 2; at < answer.length; at += size) entries.push(answer.subarray(at, at + size));
      from = (entries.at(-1)?.readUInt16LE(op === OP.readByGroup ? 2 : 0) ?? 0xffff) + 1;
    }
    return entries;
  }

  private request(pdu: number[]): Promise<Buffer> {
    return this.queue.run(undefined, () => {
      return new Promise((resolve) => {
        this.onAnswer = resolve;
        this.send(pdu);
      });
    });
  }

  private send(pdu: number[]): void {
    const frame = [...word(pdu.length), ...word(ATT_CHANNEL), ...pdu];
    for (let at = 0; at < frame.length; at += PACKET_BYTES) {
      const piece = frame.slice(at, at + PACKET_BYTES);
      this.toController(Buffer.of(0x02, ...word(this.link | (at > 0 ? 0x1000 : 0)), ...word(piece.length), ...piece));
    }
  }
}

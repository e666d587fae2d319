// HCI packets in H4 framing. Numbers are little-endian, and so are addresses.

export const PACKET = { command: 0x01, data: 0x02, event: 0x04 };

export const STATUS = {
  ok: 0x00,
  unknownCommand: 0x01,
  unknownConnection: 0x02,
  supervisionTimeout: 0x08,
  connectionLimit: 0x09,
  disallowed: 0x0c,
  closedByPeer: 0x13,
  closedHere: 0x16,
  notEstablished: 0x3e,
};

export const COMMAND = {
  disconnect: 0x0406,
  reset: 0x0c03,
  readAddress: 0x1009,
  advertisingData: 0x2008,
  scanResponse: 0x2009,
  advertisingEnable: 0x200a,
  scanEnable: 0x200c,
  createConnection: 0x200d,
  cancelConnection: 0x200e,
  updateConnection: 0x2013,
};

/** The controller's buffers for outgoing data, which all its links share. */
const BUFFERS = 8;

/** The results of the commands that change nothing here. */
export const FIXED_RESULTS = new Map<number, string>([
  [0x0c01, ''], // Set Event Mask
  [0x0c6c, '0100'], // Read LE Host Support
  [0x0c6d, ''], // Write LE Host Support
  [0x1001, '08000008ffff0000'], // Read Local Version: Bluetooth 4.2
  [0x2001, ''], // LE Set Event Mask
  [0x2002, `1b000${BUFFERS}`], // LE Read Buffer Size: 27 bytes each
  [0x2003, '0000000000000000'], // LE Read Features: none, or noble would use the extended commands
  [0x2006, ''], // LE Set Advertising Parameters
  [0x200b, ''], // LE Set Scan Parameters
]);

export interface Peer {
  address: Buffer;
  /** 0 public, 1 random. */
  addressType: number;
}

const word = (value: number): number[] => [value & 0xff, value >> 8];
const event = (code: number, params: number[]): Buffer => Buffer.from([PACKET.event, code, params.length, ...params]);

export function addressBytes(address: string): Buffer {
  return Buffer.from(address.replaceAll(':', ''), 'hex').reverse();
}

export function commandComplete(opcode: number, status: number, result: Uint8Array = Buffer.of()): Buffer {
  return event(0x0e, [1, ...word(opcode), status, ...result]);
}

export function commandStatus(opcode: number, status: number): Buffer {
  return event(0x0f, [status, 1, ...word(opcode)]);
}

export function disconnected(handle: number, reason: number): Buffer {
  return event(0x05, [STATUS.ok, ...word(handle), reason]);
}

export function packetCompleted(handle: number): Buffer {
  return event(0x13, [1, ...word(handle), ...word(1)]);
}

export function connected(handle: number, role: 'central' | 'peripheral', { address, addressType }: Peer): Buffer {
  const timing = [...word(18), ...word(0), ...word(200), 0];
  return event(0x3e, [1, STATUS.ok, ...word(handle), role === 'central' ? 0 : 1, addressType, ...address, ...timing]);
}

/** `timing` is the interval, the latency and the supervision timeout. */
export function connectionUpdated(handle: number, timing: Buffer): Buffer {
  return event(0x3e, [3, STATUS.ok, ...word(handle), ...timing]);
}

export function remoteFeatures(handle: number): Buffer {
  return event(0x3e, [4, STATUS.ok, ...word(handle), ...Buffer.alloc(8)]);
}

export function connectCancelled(): Buffer {
  return event(0x3e, [1, STATUS.unknownConnection, ...Buffer.alloc(17)]);
}

export function advertisingReport(kind: 'advertisement' | 'response', from: Peer, data: Buffer, rssi: number): Buffer {
  const type = kind === 'advertisement' ? 0 : 4;
  return event(0x3e, [2, 1, type, from.addressType, ...from.address, data.length, ...data, rssi & 0xff]);
}

/** Hosts mark a first fragment with 0 when sending, but accept only 2. A continuation is 1 both ways. */
export function relayed(packet: Buffer, handle: number): Buffer {
  const copy = Buffer.from(packet);
  copy.writeUInt16LE(handle | (packet.readUInt16LE(1) >> 12 === 1 ? 0x1000 : 0x2000), 1);
  return copy;
}

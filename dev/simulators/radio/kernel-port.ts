import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { Controller } from './controller.ts';
import * as hci from './hci.ts';

// What Linux 6.1 and 6.12 and bluetoothd ask of a controller, beyond what noble does.

const FEATURES = 'bffecffedbff7b87';
const zeros = (count: number): string => '00'.repeat(count);

function supportedCommands(): string {
  const octets = Buffer.alloc(64);
  const set = {
    0: 0xb3,
    5: 0xd0,
    7: 3,
    8: 3,
    14: 0xe8,
    15: 2,
    24: 0x60,
    25: 0xf7,
    26: 0xff,
    27: 0xff,
    28: 0x7f,
    33: 0xc0,
    34: 1,
    35: 8,
  };
  return Object.assign(octets, set).toString('hex');
}

const NO_RESULT = [
  0x080f, 0x0c05, 0x0c13, 0x0c16, 0x0c18, 0x0c1a, 0x0c1c, 0x0c24, 0x0c3a, 0x0c45, 0x0c47, 0x0c52, 0x0c56, 0x2005,
  0x2024,
];

const RESULTS = new Map<number, string>([
  ...NO_RESULT.map((opcode): [number, string] => [opcode, '']),
  [0x1001, '09000009ffff0000'], // Read Local Version: Bluetooth 5.0
  [0x1002, supportedCommands()],
  [0x1003, FEATURES],
  [0x1005, 'fd034008000100'], // Read Buffer Size
  [0x0c14, zeros(248)], // Read Local Name
  [0x0c1b, '00081200'], // Read Page Scan Activity
  [0x0c23, '000000'], // Read Class of Device
  [0x0c25, '6000'], // Read Voice Setting
  [0x0c38, '01'], // Read Number of Supported IAC
  [0x0c39, '01338b9e'], // Read Current IAC
  [0x0c46, '00'], // Read Page Scan Type
  [0x0c55, '01'], // Read Simple Pairing Mode
  [0x0c58, '00'], // Read Inquiry Response Power
  [0x2003, `2d${zeros(7)}`], // LE Read Features
  [0x2007, '04'], // LE Read Advertising Power
  [0x200f, '20'], // LE Read Accept List Size
  [0x201c, 'ffffffffff030000'], // LE Read Supported States
  [0x2023, '1b004801'], // LE Read Default Data Length
  [0x202f, 'fb004808fb004808'], // LE Read Maximum Data Length
]);

const COMMAND = {
  ...hci.COMMAND,
  readExtendedFeatures: 0x1004,
  scanParameters: 0x200b,
  clearAcceptList: 0x2010,
  accept: 0x2011,
  unaccept: 0x2012,
  readRemoteFeatures: 0x2016,
  setDataLength: 0x2022,
};

/** Offers a controller to a real kernel, as plain H4 on a unix socket. */
export class KernelPort {
  private readonly controller: Controller;
  private readonly server = createServer((socket) => this.serve(socket));
  private readonly accepted = new Set<string>();
  /** What this scan has reported, while it filters duplicates. */
  private reported?: Set<string>;
  private scan = { active: true, acceptedOnly: false };
  private socket?: Socket;

  constructor(controller: Controller) {
    this.controller = controller;
    controller.likeAChip = true;
    controller.toHost = (packet) => this.isWanted(packet) && this.send(packet);
  }

  async listen(path: string): Promise<void> {
    await once(this.server.listen(path), 'listening');
  }

  close(): void {
    this.socket?.destroy();
    this.server.close();
  }

  private send(packet: Buffer): void {
    this.socket?.write(packet);
  }

  private serve(socket: Socket): void {
    this.socket = socket.on('error', () => undefined);
    let buffered = Buffer.alloc(0);
    socket.on('data', (chunk) => {
      buffered = Buffer.concat([buffered, chunk]);
      for (;;) {
        const isCommand = buffered[0] === hci.PACKET.command;
        if (buffered.length < (isCommand ? 4 : 5)) return;
        const length = isCommand ? 4 + buffered.readUInt8(3) : 5 + buffered.readUInt16LE(3);
        if (buffered.length < length) return;
        const packet = buffered.subarray(0, length);
        buffered = buffered.subarray(length);
        if (!isCommand || !this.answer(packet.readUInt16LE(1), packet.subarray(4))) this.controller.fromHost(packet);
      }
    });
  }

  /** False if the command is the controller's to answer. */
  private answer(opcode: number, params: Buffer): boolean {
    let result = RESULTS.get(opcode);
    if (opcode === COMMAND.reset) this.accepted.clear();
    if (opcode === COMMAND.scanParameters) this.scan = { active: params[0] === 1, acceptedOnly: params[6] === 1 };
    else if (opcode === COMMAND.scanEnable) this.reported = params[1] === 1 ? new Set() : undefined;
    else if (opcode === COMMAND.setDataLength) result = params.toString('hex', 0, 2);
    else if (opcode === COMMAND.readExtendedFeatures) {
      result = `${params.toString('hex')}01${params[0] === 0 ? FEATURES : `03${zeros(7)}`}`;
    } else if (opcode === COMMAND.readRemoteFeatures) {
      // The kernel completes no connect without this.
      this.send(hci.commandStatus(opcode, hci.STATUS.ok));
      this.send(hci.remoteFeatures(params.readUInt16LE(0)));
      return true;
    } else if (opcode >= COMMAND.clearAcceptList && opcode <= COMMAND.unaccept) {
      if (opcode === COMMAND.clearAcceptList) this.accepted.clear();
      else this.accepted[opcode === COMMAND.accept ? 'add' : 'delete'](params.toString('hex'));
      result = '';
    }
    if (result !== undefined) this.send(hci.commandComplete(opcode, hci.STATUS.ok, Buffer.from(result, 'hex')));
    return result !== undefined;
  }

  /** The kernel connects by way of a passive scan that is filtered by the accept list. */
  private isWanted(packet: Buffer): boolean {
    const isReport = packet[0] === hci.PACKET.event && packet[1] === 0x3e && packet[3] === 2;
    if (!isReport) return true;
    const isResponse = packet[5] === 4;
    const key = packet.toString('hex', 5, 13);
    if ((isResponse && !this.scan.active) || this.reported?.has(key)) return false;
    if (this.scan.acceptedOnly && !this.accepted.has(key.slice(2))) return false;
    this.reported?.add(key);
    return true;
  }
}

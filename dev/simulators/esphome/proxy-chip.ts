import { Controller } from '../radio/controller.ts';
import { addressBytes, COMMAND, PACKET, STATUS } from '../radio/hci.ts';
import { AttClient, word } from './att-client.ts';

/** A proxy asks for 9 to 11 ms. */
const INTERVAL_MS = 10;
const PACKETS_PER_INTERVAL = 4;
const EVENT = { disconnected: 0x05, le: 0x3e };
const LE_EVENT = { connected: 1, advertisement: 2 };
const SCAN_RESPONSE = 4;

export interface Heard {
  address: number;
  addressType: number;
  rssi: number;
  advertisement: Buffer;
  scanResponse: Buffer;
}

export interface ChipEvents {
  onHeard: (heard: Heard) => void;
  onConnected: (address: number, att: AttClient) => void;
  onDisconnected: (address: number, reason: number) => void;
}

/** A proxy's Bluetooth chip on the virtual radio. */
export class ProxyChip {
  readonly controller: Controller;
  private readonly events: ChipEvents;
  private readonly links = new Map<number, { address: number; att: AttClient }>();
  private readonly timer?: NodeJS.Timeout;
  private advertisement: Buffer = Buffer.of();

  constructor(address: string, paced: boolean, events: ChipEvents) {
    this.events = events;
    this.controller = new Controller(address, { paced });
    this.controller.toHost = (packet) => queueMicrotask(() => this.receive(packet));
    this.controller.scanning = true;
    if (paced) this.timer = setInterval(() => this.controller.transmit(PACKETS_PER_INTERVAL), INTERVAL_MS);
  }

  connect(address: number, addressType: number): void {
    const target = addressBytes(address.toString(16).padStart(12, '0'));
    this.command(COMMAND.createConnection, [...Buffer.alloc(5), addressType, ...target, ...Buffer.alloc(13)]);
  }

  cancelConnect(): void {
    this.command(COMMAND.cancelConnection, []);
  }

  disconnect(address: number): void {
    for (const [handle, link] of this.links) {
      if (link.address === address) this.command(COMMAND.disconnect, [...word(handle), STATUS.closedByPeer]);
    }
  }

  /** Its devices see their links time out. */
  dropLinks(): void {
    this.cancelConnect();
    this.links.clear();
    this.controller.dropLinks({ there: STATUS.supervisionTimeout });
  }

  stop(): void {
    clearInterval(this.timer);
    this.dropLinks();
  }

  private command(opcode: number, params: number[]): void {
    this.controller.fromHost(Buffer.of(PACKET.command, ...word(opcode), params.length, ...params));
  }

  private receive(packet: Buffer): void {
    if (packet[0] === PACKET.data) this.links.get(packet.readUInt16LE(1) & 0x0fff)?.att.receive(packet);
    else if (packet[1] === EVENT.disconnected) {
      const link = this.links.get(packet.readUInt16LE(4));
      this.links.delete(packet.readUInt16LE(4));
      if (link) this.events.onDisconnected(link.address, packet.readUInt8(6));
    } else if (packet[1] !== EVENT.le) return;
    else if (packet[3] === LE_EVENT.advertisement) this.onReport(packet);
    else if (packet[3] === LE_EVENT.connected && packet[4] === STATUS.ok) {
      const [handle, address] = [packet.readUInt16LE(5), packet.readUIntLE(9, 6)];
      const att = new AttClient(handle, (data) => this.controller.fromHost(data));
      this.links.set(handle, { address, att });
      this.events.onConnected(address, att);
    }
  }

  private onReport(packet: Buffer): void {
    const data = packet.subarray(14, -1);
    if (packet[5] !== SCAN_RESPONSE) this.advertisement = data;
    else {
      const from = { address: packet.readUIntLE(7, 6), addressType: packet.readUInt8(6) };
      const rssi = packet.readInt8(packet.length - 1);
      this.events.onHeard({ ...from, rssi, advertisement: this.advertisement, scanResponse: data });
    }
  }
}

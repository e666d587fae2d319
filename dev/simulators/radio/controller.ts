import * as hci from './hci.ts';

const { COMMAND, STATUS } = hci;
/** bleno mistakes handle 6 for the pairing channel, so handles start well above it. */
const HANDLES = { first: 0x40, last: 0x0eff };

/** One end of a link, with the packets that wait to cross it. */
interface End {
  peer: Controller;
  peerHandle: number;
  outgoing: Buffer[];
  supervisionTimeoutMs: number;
}

/** A Bluetooth LE controller in software: the chip beneath noble, or beneath one bleno device. */
export class Controller implements hci.Peer {
  readonly address: Buffer;
  readonly addressType: number;
  /** Where its packets for the host go. */
  toHost: (packet: Buffer) => void = () => undefined;
  rssi = -60;
  /** Links beyond this are refused with status 0x09. */
  maxLinks = Infinity;
  /** Its links stay up and carry nothing. */
  stalled = false;
  /** Whether it advertises and can be reached. */
  onAir = true;
  /** When false it advertises, but a connect to it waits for ever. */
  connectable = true;
  /** This many of the next links to it fail as they are made, with reason 0x3e. */
  failingConnects = 0;
  /** It accepts scans and reports nothing, until it is reset. */
  deaf = false;
  /** It answers no command but a reset. */
  hung = false;
  /** Like some chips, it refuses to stop a scan that is not running. */
  refusesRedundantStop = false;
  /** It reuses the lowest free handle, and its peers notice a reset only after the supervision timeout. */
  likeAChip = false;
  /** Stands for a kernel that makes each link with this supervision timeout, whatever the host asked for. */
  imposedTimeoutMs?: number;
  readonly counts = { resets: 0, connects: 0, overlappingConnects: 0, mostLinks: 0, mostQueued: 0 };
  scanning = false;
  private readonly paced: boolean;
  private readonly links = new Map<number, End>();
  private lastHandle = HANDLES.last;
  private advertising = false;
  private advertisement: Buffer = Buffer.of();
  private scanResponse: Buffer = Buffer.of();
  private target?: hci.Peer & { supervisionTimeoutMs: number };

  constructor(address: string, { random = false, paced = false } = {}) {
    this.address = hci.addressBytes(address);
    this.addressType = random ? 1 : 0;
    this.paced = paced;
  }

  get linkCount(): number {
    return this.links.size;
  }

  get supervisionTimeoutsMs(): number[] {
    return [...this.links.values()].map((end) => end.supervisionTimeoutMs);
  }

  fromHost(packet: Buffer): void {
    if (packet[0] === hci.PACKET.command) {
      const opcode = packet.readUInt16LE(1);
      if (!this.hung || opcode === COMMAND.reset) this.command(opcode, packet.subarray(4));
      return;
    }
    this.links.get(packet.readUInt16LE(1) & 0x0fff)?.outgoing.push(packet);
    const queued = [...this.links.values()].reduce((sum, { outgoing }) => sum + outgoing.length, 0);
    this.counts.mostQueued = Math.max(this.counts.mostQueued, queued);
    if (!this.paced) this.transmit(Infinity);
  }

  /** One connection event on each link. */
  transmit(packetsPerLink: number): void {
    for (const [handle, { peer, peerHandle, outgoing }] of this.links) {
      if (this.stalled || peer.stalled) continue;
      for (const packet of outgoing.splice(0, packetsPerLink)) {
        peer.toHost(hci.relayed(packet, peerHandle));
        this.toHost(hci.packetCompleted(handle));
      }
    }
  }

  /** One advertising event of `advertiser`. Like most small devices, it is silent while it has a link. */
  hear(advertiser: Controller, { report }: { report: boolean }): void {
    if (!advertiser.onAir || !advertiser.advertising || advertiser.links.size > 0) return;
    if (report && this.scanning && !this.deaf) {
      this.toHost(hci.advertisingReport('advertisement', advertiser, advertiser.advertisement, advertiser.rssi));
      this.toHost(hci.advertisingReport('response', advertiser, advertiser.scanResponse, advertiser.rssi));
    }
    const wanted =
      this.target?.address.equals(advertiser.address) && this.target.addressType === advertiser.addressType;
    if (wanted && advertiser.connectable) this.link(advertiser);
  }

  /** Ends every link. Each side is told its reason; a host that is given none does not find out. */
  dropLinks(reasons: { here?: number; there: number }): void {
    for (const handle of [...this.links.keys()]) this.unlink(handle, reasons);
  }

  /** What any program on the machine can do to a shared adapter. */
  reset(): void {
    this.counts.resets++;
    this.scanning = this.advertising = this.deaf = this.hung = false;
    this.target = undefined;
    if (!this.likeAChip) return this.dropLinks({ there: STATUS.supervisionTimeout });
    for (const { peer, peerHandle, supervisionTimeoutMs } of this.links.values()) {
      const end = peer.links.get(peerHandle);
      // Until then, what the peer sends goes nowhere.
      if (end) end.peer = new Controller('00:00:00:00:00:00');
      const reasons = { here: STATUS.supervisionTimeout, there: STATUS.supervisionTimeout };
      setTimeout(() => peer.unlink(peerHandle, reasons), supervisionTimeoutMs);
    }
    this.links.clear();
  }

  private link(peripheral: Controller): void {
    const [handle, peerHandle] = [this.nextHandle(), peripheral.nextHandle()];
    const supervisionTimeoutMs = this.imposedTimeoutMs ?? this.target?.supervisionTimeoutMs ?? 0;
    this.target = undefined;
    this.toHost(hci.connected(handle, 'central', peripheral));
    if (peripheral.failingConnects > 0) {
      peripheral.failingConnects--;
      this.toHost(hci.disconnected(handle, STATUS.notEstablished));
      return;
    }
    this.links.set(handle, { peer: peripheral, peerHandle, outgoing: [], supervisionTimeoutMs });
    peripheral.links.set(peerHandle, { peer: this, peerHandle: handle, outgoing: [], supervisionTimeoutMs });
    this.counts.mostLinks = Math.max(this.counts.mostLinks, this.links.size);
    peripheral.toHost(hci.connected(peerHandle, 'peripheral', this));
  }

  private nextHandle(): number {
    if (this.likeAChip) this.lastHandle = HANDLES.last;
    do this.lastHandle = this.lastHandle < HANDLES.last ? this.lastHandle + 1 : HANDLES.first;
    while (this.links.has(this.lastHandle));
    return this.lastHandle;
  }

  private unlink(handle: number, { here, there }: { here?: number; there: number }): void {
    const end = this.links.get(handle);
    if (!end) return;
    this.links.delete(handle);
    end.peer.links.delete(end.peerHandle);
    if (here !== undefined) this.toHost(hci.disconnected(handle, here));
    end.peer.toHost(hci.disconnected(end.peerHandle, there));
  }

  private command(opcode: number, params: Buffer): void {
    const complete = (status: number, result?: Buffer): void =>
      this.toHost(hci.commandComplete(opcode, status, result));
    const data = (): Buffer => Buffer.from(params.subarray(1, 1 + params.readUInt8(0)));
    switch (opcode) {
      case COMMAND.reset:
        this.reset();
        break;
      case COMMAND.readAddress:
        return complete(STATUS.ok, this.address);
      case COMMAND.advertisingData:
        this.advertisement = data();
        break;
      case COMMAND.scanResponse:
        this.scanResponse = data();
        break;
      case COMMAND.advertisingEnable:
        this.advertising = params[0] === 1;
        break;
      case COMMAND.scanEnable:
        if (this.refusesRedundantStop && !this.scanning && params[0] === 0) return complete(STATUS.disallowed);
        this.scanning = params[0] === 1;
        break;
      case COMMAND.createConnection:
        return this.toHost(hci.commandStatus(opcode, this.startConnecting(params)));
      case COMMAND.cancelConnection:
        if (!this.target) return complete(STATUS.disallowed);
        this.target = undefined;
        complete(STATUS.ok);
        return this.toHost(hci.connectCancelled());
      case COMMAND.updateConnection: {
        const handle = params.readUInt16LE(0);
        const end = this.links.get(handle);
        this.toHost(hci.commandStatus(opcode, end ? STATUS.ok : STATUS.unknownConnection));
        if (!end) return;
        end.supervisionTimeoutMs = params.readUInt16LE(8) * 10;
        return this.toHost(hci.connectionUpdated(handle, params.subarray(4, 10)));
      }
      case COMMAND.disconnect: {
        const handle = params.readUInt16LE(0);
        this.toHost(hci.commandStatus(opcode, this.links.has(handle) ? STATUS.ok : STATUS.unknownConnection));
        return this.unlink(handle, { here: STATUS.closedHere, there: params.readUInt8(2) });
      }
      default: {
        const result = hci.FIXED_RESULTS.get(opcode);
        return complete(result === undefined ? STATUS.unknownCommand : STATUS.ok, Buffer.from(result ?? '', 'hex'));
      }
    }
    complete(STATUS.ok);
  }

  private startConnecting(params: Buffer): number {
    this.counts.connects++;
    if (this.target) {
      this.counts.overlappingConnects++;
      return STATUS.disallowed;
    }
    if (this.links.size >= this.maxLinks) return STATUS.connectionLimit;
    this.target = {
      addressType: params.readUInt8(5),
      address: Buffer.from(params.subarray(6, 12)),
      supervisionTimeoutMs: params.readUInt16LE(19) * 10,
    };
    return STATUS.ok;
  }
}

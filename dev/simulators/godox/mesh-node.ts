import type { Timer } from '../../../src/support/clock.ts';
import type { Scope } from '../../../src/support/scope.ts';
import type { IvState } from '../../../src/transports/mesh/codecs/beacon.ts';
import { bigEndian, bytes, startsWith } from '../../../src/transports/mesh/codecs/bytes.ts';
import { deriveNetworkKeys, type NetworkKeys } from '../../../src/transports/mesh/codecs/crypto.ts';
import * as lower from '../../../src/transports/mesh/codecs/lower-transport.ts';
import * as network from '../../../src/transports/mesh/codecs/network.ts';
import { FILTER_OPCODE, PROXY_TYPE, type ProxyMessage } from '../../../src/transports/mesh/codecs/proxy.ts';
import * as upper from '../../../src/transports/mesh/codecs/upper-transport.ts';
import { Reassembler, type UpperPdu } from '../../../src/transports/mesh/reassembler.ts';
import { encodeBeacon } from './beacon.ts';
import { ConfigServer, REPLAY_LIST_SIZE, setUpStepOf } from './config-server.ts';
import type { Faults, SetUpStep } from './faults.ts';
import type { Lamp } from './lamp.ts';

export interface Credentials {
  netKey: Buffer;
  deviceKey: Buffer;
  iv: IvState;
  address: number;
}

/** The light around the node. */
export interface NodeHost {
  scope: Scope;
  faults: Faults;
  /** Absent on another brand's node. */
  lamp?: Lamp;
  toClient: (message: ProxyMessage) => void;
  toNeighbours: (pdu: Buffer) => void;
  noteOrigin: (networkId: Buffer, origin: network.Origin) => void;
  /** False if the step is not to be carried out. */
  reach: (step: SetUpStep) => boolean;
  reset: () => void;
}

const REQUEST = Buffer.from('f01102', 'hex');
const REPLY = Buffer.from('f11102', 'hex');
const DEFAULT_TTL = 10;
const RESEND_MS = 700;
const CACHED_PDUS = 256;

/** A provisioned light's proxy, relay and transport. All of it but the filter survives a power cycle. */
export class MeshNode {
  readonly keys: NetworkKeys;
  readonly credentials: Credentials;
  readonly config: ConfigServer;
  /** The highest IV index and sequence number from each sender, as one number. */
  readonly replayList = new Map<number, number>();
  private readonly host: NodeHost;
  private readonly reassembler: Reassembler;
  private readonly filter = new Set<number>();
  private readonly cache = new Set<string>();
  private seq = 0;
  private sending?: { missing: lower.Segment[]; timer?: Timer };

  constructor(host: NodeHost, credentials: Credentials) {
    this.host = host;
    this.credentials = credentials;
    this.keys = deriveNetworkKeys(credentials.netKey);
    this.config = new ConfigServer(credentials.address, host.lamp !== undefined);
    this.reassembler = new Reassembler(host.scope);
  }

  onSubscribed(): void {
    this.filter.clear();
    this.sendBeacon();
  }

  sendBeacon(): void {
    const data = encodeBeacon(this.keys, this.credentials.iv);
    if (!this.host.faults.noBeacon) this.host.toClient({ type: PROXY_TYPE.beacon, data });
  }

  fromClient({ type, data }: ProxyMessage): void {
    if (type !== PROXY_TYPE.network && type !== PROXY_TYPE.configuration) return;
    const kind = type === PROXY_TYPE.network ? 'network' : 'proxy';
    const pdu = network.decodeNetworkPdu(this.keys, this.credentials.iv.ivIndex, data, kind);
    if (!pdu) return;
    this.host.noteOrigin(this.keys.networkId, pdu);
    if (kind === 'proxy') return this.configureFilter(pdu);
    this.filter.add(pdu.src);
    this.route(pdu);
  }

  fromNeighbour(data: Buffer): void {
    const pdu = network.decodeNetworkPdu(this.keys, this.credentials.iv.ivIndex, data);
    if (pdu && pdu.src !== this.credentials.address) this.route(pdu);
  }

  private configureFilter(pdu: network.NetworkPdu): void {
    if (!this.isNew(pdu)) return;
    const [opcode] = pdu.transport;
    if (opcode === FILTER_OPCODE.setType) this.filter.clear();
    for (let at = 1; opcode === FILTER_OPCODE.add && at + 2 <= pdu.transport.length; at += 2) {
      this.filter.add(pdu.transport.readUInt16BE(at));
    }
    if (this.host.faults.noFilterStatus) return;
    const transport = bytes(FILTER_OPCODE.status, 0, bigEndian(this.filter.size, 2));
    const status = { ...this.nextOrigin(), control: true, ttl: 0, dst: 0, transport };
    this.host.toClient({ type: PROXY_TYPE.configuration, data: network.encodeNetworkPdu(this.keys, status, 'proxy') });
  }

  private route(pdu: network.NetworkPdu): void {
    if (pdu.dst === this.credentials.address) return this.consume(pdu);
    const id = `${pdu.ivIndex} ${pdu.src} ${pdu.seq}`;
    if (pdu.ttl < 2 || this.cache.has(id)) return;
    if (this.cache.add(id).size > CACHED_PDUS) this.cache.delete(this.cache.values().next().value ?? id);
    this.emit({ ...pdu, ttl: pdu.ttl - 1 });
  }

  private emit(pdu: network.NetworkPdu): void {
    const data = network.encodeNetworkPdu(this.keys, pdu);
    if (this.filter.has(pdu.dst)) this.host.toClient({ type: PROXY_TYPE.network, data });
    if (pdu.ttl > 0) this.host.toNeighbours(data);
  }

  private isNew({ src, ivIndex, seq }: network.Origin): boolean {
    const mark = this.replayList.get(src);
    const full = this.host.faults.fullReplayList === true || this.replayList.size >= REPLAY_LIST_SIZE;
    if (mark === undefined ? full : ivIndex * 2 ** 24 + seq <= mark) return false;
    this.replayList.set(src, ivIndex * 2 ** 24 + seq);
    return true;
  }

  private consume(pdu: network.NetworkPdu): void {
    const part = this.isNew(pdu) ? lower.decodeLowerPdu(pdu.control, pdu.transport) : undefined;
    if (part?.kind === 'whole') this.deliver({ ...part, envelope: pdu });
    else if (part?.kind === 'ack') this.onAck(part);
    else if (part && !this.loses('losesIncomingSegments')) {
      const whole = this.reassembler.push(pdu, part, (ack) => this.sendLower(pdu.src, ack));
      if (whole) this.deliver(whole);
    }
  }

  private deliver({ hint, envelope, data }: UpperPdu): void {
    const { config, host } = this;
    const appKey = config.bound && config.appKey ? upper.applicationKey(config.appKey) : undefined;
    const key = hint === 'device' ? upper.deviceKey(this.credentials.deviceKey) : appKey;
    const message = key?.hint === hint ? upper.unsealAccess(key, envelope, data) : undefined;
    if (!key || !message) return;
    if (hint !== 'device') {
      if (startsWith(message, REQUEST)) this.reply(envelope.src, key, host.lamp?.handle(message.subarray(3)));
      // The standard on/off and lightness models would answer, but are not connected to the LED.
      else if (host.lamp) host.lamp.unknownFrames++;
      return;
    }
    const step = setUpStepOf(message);
    if (step && !host.reach(step)) return;
    const answer = config.handle(message);
    if (answer && !(config.resetRequested && host.faults.losesResetReply)) this.send(envelope.src, key, answer);
    if (config.resetRequested) host.reset();
  }

  private reply(dst: number, key: upper.AccessKey, frame: Buffer | undefined, repeats = 5): void {
    const { scope, faults, lamp } = this.host;
    if (!frame || lamp?.unacknowledged !== frame) return;
    this.send(dst, key, bytes(REPLY, frame));
    if (!faults.repeatsReplies || repeats === 0) return;
    this.send(dst, key, bytes(REPLY, frame));
    scope.after(RESEND_MS, () => this.reply(dst, key, frame, repeats - 1));
  }

  private send(dst: number, key: upper.AccessKey, message: Buffer): void {
    const origin = { ...this.nextOrigin(), dst };
    // The first PDU takes the number that the nonce has.
    this.seq--;
    const data = upper.sealAccess(key, origin, message);
    if (data.length <= lower.MAX_UNSEGMENTED_BYTES) return this.sendLower(dst, { kind: 'whole', hint: key.hint, data });
    this.sending?.timer?.cancel();
    const sending: MeshNode['sending'] = { missing: lower.toSegments(data, key.hint, origin.seq) };
    const round = (left: number): void => {
      if (left > 0) sending.timer = this.host.scope.after(RESEND_MS, () => round(left - 1));
      for (const segment of sending.missing) {
        if (this.loses('losesOutgoingSegments')) this.seq++;
        else this.sendLower(dst, segment);
      }
    };
    this.sending = sending;
    round(2);
  }

  private onAck({ seqZero, received }: lower.SegmentAck): void {
    const { sending } = this;
    if (sending?.missing[0]?.seqZero !== seqZero) return;
    sending.missing = sending.missing.filter(({ index }) => !lower.isAcknowledged(received, index));
    if (sending.missing.length === 0) sending.timer?.cancel();
  }

  /** Whether it is still waiting for the client to acknowledge segments. */
  get awaitsAck(): boolean {
    return (this.sending?.missing.length ?? 0) > 0;
  }

  private sendLower(dst: number, pdu: lower.LowerPdu): void {
    const transport = lower.encodeLowerPdu(pdu);
    const whole = { ...this.nextOrigin(), control: pdu.kind === 'ack', ttl: DEFAULT_TTL, dst, transport };
    if (!this.host.faults.mute) this.emit(whole);
  }

  private nextOrigin(): network.Origin {
    const { iv, address } = this.credentials;
    return { ivIndex: iv.ivIndex - Number(iv.updating), seq: this.seq++, src: address };
  }

  private loses(fault: 'losesIncomingSegments' | 'losesOutgoingSegments'): boolean {
    const left = this.host.faults[fault] ?? 0;
    this.host.faults[fault] = Math.max(0, left - 1);
    return left > 0;
  }
}

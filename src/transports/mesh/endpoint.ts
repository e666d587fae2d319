import { Emitter } from '../../support/emitter.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import { spacedHex } from '../../support/spaced-hex.ts';
import { awaitReply } from './await-reply.ts';
import { decodeBeacon } from './codecs/beacon.ts';
import type { Question } from './codecs/configuration.ts';
import type { NetworkKeys } from './codecs/crypto.ts';
import {
  decodeLowerPdu,
  encodeLowerPdu,
  isAcknowledged,
  type LowerPdu,
  MAX_UNSEGMENTED_BYTES,
  type Segment,
  type SegmentAck,
  segmentCount,
  SEQ_ZERO_MASK,
  toSegments,
} from './codecs/lower-transport.ts';
import { ALL_NODES, decodeNetworkPdu, encodeNetworkPdu, type NetworkPdu, type Origin } from './codecs/network.ts';
import { addToFilter, FILTER_OPCODE, PROXY_TYPE, type ProxyMessage, USE_ACCEPT_LIST } from './codecs/proxy.ts';
import { type AccessKey, deviceKey, sealAccess, SHORT_MIC_BYTES, unsealAccess } from './codecs/upper-transport.ts';
import type { MeshNode, Proxy, Route } from './node.ts';
import { Reassembler } from './reassembler.ts';
import { ReplayList } from './replay-list.ts';
import type { SequenceCounter } from './sequence.ts';

const RELAYED_TTL = 5;
const SEGMENT_ROUNDS = 3;
const FILTER_PDUS = 2;
const UNICAST_ADDRESSES = 0x7fff;

type KeyName = Question<unknown>['key'];

export interface EndpointOptions {
  scope: Scope;
  keys: NetworkKeys;
  appKey: AccessKey;
  counter: SequenceCounter;
  nodes: ReadonlySet<MeshNode>;
  /** A proxy has identified its node. */
  onIntroduced: (proxy: Proxy, node: MeshNode) => void;
}

/** Our end of one network: access messages in and out, through whichever proxy it is given. */
export class Endpoint {
  private readonly options: EndpointOptions;
  private readonly messages: Emitter<{ node: MeshNode; key: KeyName; message: Buffer }>;
  private readonly acks: Emitter<{ node: MeshNode; ack: SegmentAck }>;
  private readonly replays = new ReplayList(UNICAST_ADDRESSES);
  private readonly reassembler: Reassembler;
  private readonly transfers = new KeyedQueue<MeshNode>();

  constructor(options: EndpointOptions) {
    this.options = options;
    this.messages = new Emitter(options.scope.log);
    this.acks = new Emitter(options.scope.log);
    this.reassembler = new Reassembler(options.scope);
  }

  /** Resolves with false if the message took several segments and the node did not acknowledge them all. */
  async tell(route: Route, message: Buffer, keyName: KeyName = 'application'): Promise<boolean> {
    const key = this.keyOf(route.node, keyName);
    if (!key) throw new HearthError('unsupported', "The light's device key is not known, so it cannot be configured.");
    route.signal?.throwIfAborted();
    // The parameters of a configuration message can be a key.
    const shown = keyName === 'device' ? opcodeOf(message) : message;
    this.options.scope.trace.sent(route.node.id, describeMessage(keyName, shown));
    if (message.length + SHORT_MIC_BYTES > MAX_UNSEGMENTED_BYTES) {
      return this.transfers.run(route.node, () => this.tellInSegments(route, key, message));
    }
    await this.transmit(route, 1, (origin) => {
      const data = sealAccess(key, { ...origin, dst: route.node.address }, message);
      return [{ kind: 'whole', hint: key.hint, data }];
    });
    return true;
  }

  /** Undefined if no answer comes within `ms`. */
  ask<Answer>(route: Route, question: Question<Answer>, ms: number): Promise<Answer | undefined> {
    return awaitReply(
      {
        ...this.waitingOn(route, ms),
        events: this.messages,
        read: ({ node, key, message }) =>
          node === route.node && key === question.key ? question.read(message) : undefined,
      },
      () => this.tell(route, question.message, question.key),
    );
  }

  /** Takes whatever a proxy sends. What is not authentic, new and from a known node is dropped in silence. */
  receive(proxy: Proxy, { type, data }: ProxyMessage): void {
    const { scope, keys, counter, nodes } = this.options;
    if (type === PROXY_TYPE.beacon) return this.receiveBeacon(proxy, data);
    if (type !== PROXY_TYPE.network && type !== PROXY_TYPE.configuration) return;
    const pdu = decodeNetworkPdu(keys, counter.iv.ivIndex, data, type === PROXY_TYPE.network ? 'network' : 'proxy');
    const node = pdu && [...nodes].find(({ address, elements }) => pdu.src >= address && pdu.src < address + elements);
    if (!pdu || !node) return;
    proxy.heardAt = scope.clock.monotonic();
    if (!this.replays.accept(pdu)) return;
    if (type === PROXY_TYPE.network) this.receiveTransport({ proxy, node, background: true }, pdu);
    else if (pdu.transport[0] === FILTER_OPCODE.status) this.options.onIntroduced(proxy, node);
  }

  private receiveBeacon(proxy: Proxy, data: Buffer): void {
    const beacon = decodeBeacon(this.options.keys, data);
    if (!beacon) return;
    // The specification asks for no echo, but other clients of these lights send one, and it does no harm.
    if (!proxy.beaconHeard) this.unawaited(proxy.bearer.send({ type: PROXY_TYPE.beacon, data }, { background: true }));
    proxy.beaconHeard = true;
    this.unawaited(this.options.counter.follow(beacon));
  }

  private receiveTransport(route: Route, pdu: NetworkPdu): void {
    const { node } = route;
    const lower = decodeLowerPdu(pdu.control, pdu.transport);
    if (!lower || pdu.dst !== this.options.counter.source) return;
    if (lower.kind === 'ack') return this.acks.emit({ node, ack: lower });
    const upper =
      lower.kind === 'whole'
        ? { ...lower, envelope: pdu }
        : this.reassembler.push(pdu, lower, (ack) => this.unawaited(this.transmit(route, 1, () => [ack])));
    if (!upper) return;
    const keyName = upper.hint === 'device' ? 'device' : 'application';
    const key = this.keyOf(node, keyName);
    const message = key?.hint === upper.hint ? unsealAccess(key, upper.envelope, upper.data) : undefined;
    if (!message) return;
    this.options.scope.trace.received(node.id, describeMessage(keyName, message));
    this.messages.emit({ node, key: keyName, message });
  }

  private async tellInSegments(route: Route, key: AccessKey, message: Buffer): Promise<boolean> {
    const count = segmentCount(message.length + SHORT_MIC_BYTES);
    let first: Origin | undefined;
    let missing: Segment[] = [];
    const dueAt = (origin: Origin): Segment[] => {
      // The first segment's origin is part of the nonce, so the transfer ends if the source or IV index changes.
      const { src, ivIndex, seq } = first ?? origin;
      if (!first || origin.src !== src || origin.ivIndex !== ivIndex || origin.seq + count - seq > SEQ_ZERO_MASK) {
        first = origin;
        missing = toSegments(sealAccess(key, { ...origin, dst: route.node.address }, message), key.hint, origin.seq);
      }
      return missing;
    };
    const read = ({ node, ack }: { node: MeshNode; ack: SegmentAck }): boolean | undefined => {
      if (node !== route.node || ack.seqZero !== missing[0]?.seqZero) return undefined;
      if (ack.received === 0) return false;
      missing = missing.filter(({ index }) => !isAcknowledged(ack.received, index));
      return missing.length === 0 || undefined;
    };
    for (let round = 0; round < SEGMENT_ROUNDS; round++) {
      const wait = { ...this.waitingOn(route, 400 + 50 * this.ttlOf(route)), events: this.acks, read };
      const acknowledged = await awaitReply(wait, () => this.transmit(route, count, dueAt));
      if (acknowledged !== undefined) return acknowledged;
    }
    return false;
  }

  /** `build` gets the origin of its first PDU. Each PDU takes a number of its own, also when it is sent again. */
  private async transmit(route: Route, atMost: number, build: (first: Origin) => LowerPdu[]): Promise<void> {
    const { keys, counter } = this.options;
    const { proxy, node, background, signal } = route;
    const beforeSend = (): void => {
      signal?.throwIfAborted();
      route.beforeSend?.();
    };
    await counter.spend(atMost + FILTER_PDUS, (draw, source) => {
      const messages: ProxyMessage[] = [];
      // Some nodes never answer these two filter messages, so no answer is awaited.
      for (const transport of proxy.filterSource === source
        ? []
        : [USE_ACCEPT_LIST, addToFilter([source, ALL_NODES])]) {
        const pdu = { ...draw(), control: true, ttl: 0, dst: 0, transport };
        messages.push({ type: PROXY_TYPE.configuration, data: encodeNetworkPdu(keys, pdu, 'proxy') });
      }
      proxy.filterSource = source;
      const first = draw();
      for (const [index, lower] of build(first).entries()) {
        const header = { control: lower.kind === 'ack', ttl: this.ttlOf(route), dst: node.address };
        const pdu = { ...(index === 0 ? first : draw()), ...header, transport: encodeLowerPdu(lower) };
        messages.push({ type: PROXY_TYPE.network, data: encodeNetworkPdu(keys, pdu) });
      }
      // The filter is set even for a message that is withdrawn, since later ones rely on it.
      const send = (message: ProxyMessage): Promise<void> =>
        proxy.bearer.send(message, message.type === PROXY_TYPE.network ? { background, beforeSend } : { background });
      return Promise.all(messages.map(send));
    });
  }

  /** A TTL of 0 keeps the other nodes from relaying what has already arrived. */
  private ttlOf({ proxy, node }: Route): number {
    return proxy.node === node && this.options.nodes.size > 1 ? 0 : RELAYED_TTL;
  }

  private keyOf(node: MeshNode, name: KeyName): AccessKey | undefined {
    return name === 'application' ? this.options.appKey : node.deviceKey && deviceKey(node.deviceKey);
  }

  private waitingOn(route: Route, ms: number): Pick<Parameters<typeof awaitReply>[0], 'clock' | 'ms' | 'signals'> {
    const { clock, signal } = this.options.scope;
    return { clock, ms, signals: [signal, route.signal, route.proxy.bearer.signal] };
  }

  /** A lost link or a full disk is reported by the next command. */
  private unawaited(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.options.scope.log.debug(`Mesh: ${messageOf(error)}`));
  }
}

function describeMessage(keyName: KeyName, message: Buffer): string {
  return `${keyName === 'device' ? 'configuration' : 'message'} ${spacedHex(message)}`;
}

/** A configuration opcode has one byte, or two if its top bit is set. */
function opcodeOf(message: Buffer): Buffer {
  return message.subarray(0, message.readUInt8(0) & 0x80 ? 2 : 1);
}

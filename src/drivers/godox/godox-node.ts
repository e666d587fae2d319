import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { resetNode } from '../../transports/mesh/codecs/configuration.ts';
import { type Attempt, type MeshNetwork, type NodeEvent, PATIENCE_MS } from '../../transports/mesh/mesh-network.ts';
import type { MeshNode, Route, SendOptions } from '../../transports/mesh/node.ts';
import type { Sighting } from '../../transports/mesh/proxy-search.ts';
import { bindLight, SILENT } from './bind.ts';
import { RECORD } from './frames.ts';
import { radioIdIn } from './identify.ts';
import type { LightRecord, MeshStore } from './mesh-store.ts';
import { recordQuestion } from './record-reader.ts';

const RESET_SEEN_WITHIN_MS = 4000;

export interface GodoxNodeOptions {
  scope: Scope;
  store: MeshStore;
  network: MeshNetwork;
  appKey: Buffer;
  record: LightRecord;
  onChanged: () => void;
  onLinkLost: () => void;
}

/** One light as a node of its network: its stored record, its key binding, and a route on which it answers. */
export class GodoxNode {
  readonly network: MeshNetwork;
  readonly node: MeshNode;
  record: LightRecord;
  /** From the light's latest advertisement or answer. */
  presence: Sighting['status'] = 'member';
  private readonly options: GodoxNodeOptions;
  private answeredThisRun = false;
  private binding?: Promise<boolean>;

  constructor(options: GodoxNodeOptions) {
    const { scope, network, record } = options;
    const { id, address, elements, bluetoothAddress, answeredSource } = record;
    const deviceKey = record.deviceKey === undefined ? undefined : Buffer.from(record.deviceKey, 'hex');
    this.options = options;
    this.network = network;
    this.record = record;
    this.node = { id, address, elements, deviceKey, bluetoothAddress, answers: answeredSource !== undefined };
    network.nodes.add(this.node);
    scope.onClose(() => network.remove(this.node));
    scope.onClose(network.events.on((event) => event.node === this.node && this.onEvent(event)));
  }

  /** Resolves once the change is on disk. */
  async save(changes: Partial<LightRecord>): Promise<void> {
    const { id, network, address } = this.record;
    await this.options.store.update(({ lights }) => {
      const stored = lights.find((each) => each.id === id && each.network === network && each.address === address);
      if (stored) Object.assign(stored, changes);
    });
    this.adopt(changes);
  }

  /**
   * Runs `send` once. Commands are not acknowledged, so a question follows, and its answer confirms them. After silence
   * only the question is repeated, to find a route that works; the command may then have been lost.
   */
  async deliver(
    send: (route: Route) => Promise<boolean>,
    options: SendOptions,
  ): Promise<{ route: Route; confirmed: boolean }> {
    let tries = 0;
    let acknowledged = false;
    const route = await this.reach(options, async (each) => {
      acknowledged = tries++ === 0 && (await send(each));
    });
    return { route, confirmed: acknowledged };
  }

  /** A route on which the light answers. For a light that has never answered, the route is not tested. */
  async reach(options: SendOptions, beforeAsking?: (route: Route) => Promise<void>): Promise<Route> {
    if (!this.record.bound && !(await this.bind(options))) throw new HearthError('timeout', SILENT);
    const attempt: Attempt<Route> = async (route, ms) => {
      await beforeAsking?.(route);
      if (this.node.answers) return (await this.probe(route, ms)) ? route : undefined;
      await route.proxy.bearer.link.flush();
      return route;
    };
    let route = await this.network.insist(this.node, attempt, options);
    if (!route && this.looksLikeReplay()) {
      const why = 'its sequence numbers seem to have gone back, as after restoring a backup';
      this.options.scope.log.warn(`Sending to ${this.record.name} from a new mesh address: ${why}.`);
      await this.network.counter.changeSource();
      route = await this.network.insist(this.node, attempt, options);
    }
    if (!route) throw new HearthError('timeout', SILENT);
    this.presence = 'member';
    return route;
  }

  /** Asks the light a question that changes nothing. */
  async probe(route: Route, ms: number = PATIENCE_MS[0]): Promise<boolean> {
    const { network } = this;
    const answeredSource = network.counter.source;
    const answer = await (this.node.deviceKey
      ? network.ping(route, ms)
      : network.endpoint.ask(route, recordQuestion(RECORD.white), ms));
    if (!answer) return false;
    this.answeredThisRun = this.node.answers = true;
    this.learn({ answeredSource: answeredSource ?? network.counter.source });
    return true;
  }

  /** False if the light stays silent. Callers share one attempt. */
  bind(options: SendOptions): Promise<boolean> {
    const run = async (): Promise<boolean> => {
      const facts = await bindLight(this.network, this.node, this.options.appKey, options);
      const { firstSource = this.network.counter.source } = this.record;
      if (facts) await this.save({ bound: true, firstSource, ...facts });
      return facts !== undefined;
    };
    return (this.binding ??= run().finally(() => (this.binding = undefined)));
  }

  /** Whether the light is known to have forgotten its keys. */
  async reset(signal: AbortSignal): Promise<boolean> {
    const { network, node } = this;
    const isReset = (): boolean => this.presence === 'reset';
    if (!node.deviceKey || isReset()) return isReset();
    // The answer can be lost as the light disconnects, but the light then soon advertises as unprovisioned.
    const attempt: Attempt<boolean> = (route, ms) => network.endpoint.ask(route, resetNode, ms);
    try {
      if (await network.insist(node, attempt, { signal })) return true;
    } catch (error) {
      if (codeOf(error) === 'not-found') return isReset();
      this.options.scope.log.debug(`Could not reset ${this.record.name}. ${messageOf(error)}`);
    }
    return network.proxies.listenFor(isReset, { withinMs: RESET_SEEN_WITHIN_MS, signal }).catch(() => false);
  }

  /**
   * A node silently drops sequence numbers that it has seen. That is likely when a light used to answer this address,
   * but has not since the start, over a working link. A new address on less evidence would waste its replay list.
   */
  private looksLikeReplay(): boolean {
    const { proxies, counter } = this.network;
    const linkWorks = proxies.directTo(this.node)?.beaconHeard === true;
    return linkWorks && !this.answeredThisRun && this.record.answeredSource === counter.source;
  }

  private onEvent(event: NodeEvent): void {
    if (event.type === 'lost') return this.options.onLinkLost();
    if (event.type === 'connected') return this.learn({ bluetoothAddress: event.bluetoothAddress });
    const { status, advertisement } = event.sighting;
    this.presence = status;
    this.learn({ bluetoothAddress: advertisement.address, radioId: radioIdIn(advertisement) ?? this.record.radioId });
  }

  /** For facts that can be learned again: they apply at once, even if saving them fails. */
  private learn(facts: Partial<LightRecord>): void {
    if (Object.entries(facts).every(([key, value]) => this.record[key as keyof LightRecord] === value)) return;
    this.adopt(facts);
    this.save(facts).catch((error: unknown) => this.options.scope.log.warn(messageOf(error)));
  }

  private adopt(changes: Partial<LightRecord>): void {
    this.record = { ...this.record, ...changes };
    this.node.bluetoothAddress = this.record.bluetoothAddress;
    if (!this.options.scope.closed) this.options.onChanged();
  }
}

import type { Timer } from '../../support/clock.ts';
import { Emitter } from '../../support/emitter.ts';
import { codeOf, HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Radio } from '../bluetooth/radio.ts';
import { getDefaultTtl } from './codecs/configuration.ts';
import { deriveNetworkKeys } from './codecs/crypto.ts';
import { applicationKey } from './codecs/upper-transport.ts';
import { Endpoint } from './endpoint.ts';
import type { MeshNode, Proxy, Route, SendOptions } from './node.ts';
import { type HoldBudget, Proxies } from './proxies.ts';
import type { Sighting } from './proxy-search.ts';
import { SequenceCounter, type SequenceOptions } from './sequence.ts';

/** How long the first and the second try on a link wait. An answer normally takes well under 100 ms. */
export const PATIENCE_MS = [1000, 2000] as const;
const MAX_ROUTES = 3;
const CONSOLIDATE_EVERY_MS = 5 * 60_000;

export interface MeshNetworkOptions extends Omit<SequenceOptions, 'network'> {
  radio: Radio;
  holds: HoldBudget;
  netKey: Buffer;
  appKey: Buffer;
  /** The network has no nodes other than those added here. */
  complete: boolean;
}

export type NodeEvent = { node: MeshNode } & (
  { type: 'sighted'; sighting: Sighting } | { type: 'connected'; bluetoothAddress: string } | { type: 'lost' }
);

/** One try of a request that the node answers. Undefined if no answer came within `ms`. */
export type Attempt<Answer> = (route: Route, ms: number) => Promise<Answer | undefined>;

/** One mesh network as its provisioner sees it. Finds a route to each node, and another when that one fails. */
export class MeshNetwork {
  /** The Network ID in hex, which is public. */
  readonly id: string;
  readonly scope: Scope;
  readonly nodes = new Set<MeshNode>();
  readonly events: Emitter<NodeEvent>;
  readonly counter: SequenceCounter;
  readonly endpoint: Endpoint;
  readonly proxies: Proxies;
  private consolidation?: Timer;

  constructor(options: MeshNetworkOptions) {
    const { scope } = options;
    const keys = deriveNetworkKeys(options.netKey);
    const shared = { ...options, keys, nodes: this.nodes };
    this.id = keys.networkId.toString('hex');
    this.scope = scope;
    this.events = new Emitter(scope.log);
    this.counter = new SequenceCounter({ ...options, network: this.id });
    this.endpoint = new Endpoint({
      ...shared,
      appKey: applicationKey(options.appKey),
      counter: this.counter,
      onIntroduced: (proxy, node) => {
        proxy.node = node;
        this.events.emit({ type: 'connected', node, bluetoothAddress: proxy.bearer.link.address });
      },
    });
    this.proxies = new Proxies({
      ...shared,
      onMessage: (proxy, message) => this.endpoint.receive(proxy, message),
      onSighting: (sighting) => sighting.node && this.events.emit({ type: 'sighted', node: sighting.node, sighting }),
      onLost: (nodes) => nodes.forEach((node) => this.events.emit({ type: 'lost', node })),
    });
  }

  /** Connects if there is no link. */
  async routeTo(node: MeshNode, options: SendOptions = {}): Promise<Route> {
    return { ...options, node, proxy: await this.proxies.reach(node, options) };
  }

  async ping(route: Route, ms: number = PATIENCE_MS[0]): Promise<true | undefined> {
    return (await this.endpoint.ask(route, getDefaultTtl, ms)) === undefined ? undefined : true;
  }

  /**
   * Repeats `attempt` until the node answers: on the present link, on a new link if that one is dead, and on a direct
   * link if the other nodes do not reach it. Undefined if the node is silent even on a new direct link.
   */
  async insist<Answer>(node: MeshNode, attempt: Attempt<Answer>, options: SendOptions): Promise<Answer | undefined> {
    const startedAt = this.scope.clock.monotonic();
    for (let routes = 1; ; routes++) {
      const route = await this.routeTo(node, options);
      const { proxy } = route;
      for (const ms of PATIENCE_MS) {
        const answer = await this.whileOpen(route, () => attempt(route, ms));
        if (answer !== undefined) return answer;
      }
      const { open } = proxy.bearer.link;
      if (open && proxy.node === node && proxy.openedAt > startedAt) return undefined;
      if (routes === MAX_ROUTES) throw new HearthError('unreachable', 'The link keeps failing; move the light closer.');
      if (!open) continue;
      if (proxy.node === node || (await this.isDeaf(route))) await this.proxies.drop(proxy);
      else await this.findAnotherWay(route);
    }
  }

  /** Closes every link whose nodes all answer through another, and looks again later while several are left. */
  async consolidate(): Promise<void> {
    for (const proxy of this.proxies.all.reverse()) {
      if (this.proxies.all.length > 1 && (await this.canSpare(proxy))) await this.proxies.close(proxy);
    }
    if (this.proxies.all.length > 1) this.consolidateLater();
  }

  async remove(node: MeshNode): Promise<void> {
    this.nodes.delete(node);
    const spare = this.proxies.all.filter((proxy) => proxy.node === node || this.nodes.size === 0);
    await Promise.all(spare.map((proxy) => this.proxies.close(proxy)));
  }

  /** One silent node does not prove a dead link: the proxy node must be silent too. */
  private async isDeaf(route: Route): Promise<boolean> {
    const { node, heardAt } = route.proxy;
    if (!node?.answers || !node.deviceKey || this.scope.clock.monotonic() - heardAt < PATIENCE_MS[1]) return false;
    return !(await this.whileOpen(route, () => this.ping({ ...route, node }, PATIENCE_MS[1])));
  }

  private async findAnotherWay({ proxy, node, ...options }: Route): Promise<void> {
    if (await this.linkThatReaches(node, proxy)) return;
    await this.proxies.reachDirectly(node, { ...options, alternative: () => this.linkThatReaches(node) });
    this.consolidateLater();
  }

  private async linkThatReaches(node: MeshNode, except?: Proxy): Promise<Proxy | undefined> {
    for (const proxy of node.deviceKey ? this.proxies.all : []) {
      const route = { proxy, node, background: true };
      if (proxy === except || !(await this.whileOpen(route, () => this.ping(route)))) continue;
      this.proxies.sendThrough(proxy, node);
      return proxy;
    }
    return undefined;
  }

  private async canSpare(proxy: Proxy): Promise<boolean> {
    for (const node of this.nodes) {
      if (this.proxies.routeOf(node) === proxy && !(await this.linkThatReaches(node, proxy))) return false;
    }
    return true;
  }

  private consolidateLater(): void {
    this.consolidation?.cancel();
    this.consolidation = this.scope.after(CONSOLIDATE_EVERY_MS, () => this.consolidate());
  }

  /** Losing the link counts as silence. */
  private async whileOpen<T>(route: Route, work: () => Promise<T>): Promise<T | undefined> {
    const isOpen = (): boolean => route.proxy.bearer.link.open;
    try {
      return isOpen() ? await work() : undefined;
    } catch (error) {
      if (isOpen() || route.signal?.aborted || this.scope.closed || codeOf(error) === 'storage') throw error;
      return undefined;
    }
  }
}

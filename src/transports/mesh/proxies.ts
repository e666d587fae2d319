import { codeOf, HearthError } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import type { Advertisement, FindOptions, Radio } from '../bluetooth/radio.ts';
import { Bearer } from './bearer.ts';
import { PROXY_SERVICE } from './codecs/advertising.ts';
import type { ProxyMessage } from './codecs/proxy.ts';
import type { MeshNode, Proxy, SendOptions } from './node.ts';
import { interpret, type Membership, searchForProxy, type Sighting } from './proxy-search.ts';

const SEARCH_MS = 5000;
const PASS_OVER_MS = 120_000;
const CONNECT_ATTEMPTS = 2;

/** How many more links may be kept open for good, by all networks together. The rest are released when idle. */
export interface HoldBudget {
  free: number;
}

export interface ProxiesOptions extends Membership {
  scope: Scope;
  radio: Radio;
  holds: HoldBudget;
  onMessage: (proxy: Proxy, message: ProxyMessage) => void;
  onSighting: (sighting: Sighting) => void;
  /** A link ended without our asking, and these nodes were reached through it. */
  onLost: (nodes: MeshNode[]) => void;
}

export interface DirectOptions extends SendOptions {
  withinMs?: number;
  /** Called once the node has been heard. Gives an open link that reaches the node, so that no new one is needed. */
  alternative?: () => Promise<Proxy | undefined>;
}

/** One network's connections: normally one, and one more for each node that it does not reach. */
export class Proxies {
  private readonly options: ProxiesOptions;
  /** Oldest first. */
  private readonly connected = new Set<Proxy>();
  private readonly detours = new WeakMap<MeshNode, Proxy>();
  private readonly failedAt = new Map<string, number>();
  private readonly connects = new KeyedQueue();
  private connectingAny?: { proxy: Promise<Proxy>; background?: boolean };

  constructor(options: ProxiesOptions) {
    this.options = options;
  }

  get all(): Proxy[] {
    return [...this.connected];
  }

  directTo(node: MeshNode): Proxy | undefined {
    return this.all.find((proxy) => proxy.node === node);
  }

  /** The open link that `node`'s messages take. */
  routeOf(node: MeshNode): Proxy | undefined {
    const { all } = this;
    return this.directTo(node) ?? all.find((proxy) => proxy === this.detours.get(node)) ?? all[0];
  }

  sendThrough(proxy: Proxy, node: MeshNode): void {
    this.detours.set(node, proxy);
  }

  /** The route to `node`, after connecting to any member if there is none. Callers share that one attempt. */
  async reach(node: MeshNode, { background }: SendOptions): Promise<Proxy> {
    const open = this.routeOf(node);
    if (open) return open;
    const only = this.options.complete && this.options.nodes.size === 1;
    const alternative = (): Promise<Proxy | undefined> => Promise.resolve(this.routeOf(node));
    const attempt = (this.connectingAny ??= {
      background,
      proxy: this.connect(node, only, { background, alternative }).finally(() => (this.connectingAny = undefined)),
    });
    return attempt.proxy.catch((error: unknown) => {
      // A poll soon gives up on a full adapter; a command that joined its connect must still get a turn.
      if (attempt.background && !background && codeOf(error) === 'conflict') return this.reach(node, { background });
      throw error;
    });
  }

  async reachDirectly(node: MeshNode, options: DirectOptions): Promise<Proxy> {
    return this.directTo(node) ?? this.connect(node, true, options);
  }

  /** Ends a link that has failed us, and prefers other nodes for a while. */
  drop(proxy: Proxy): Promise<void> {
    this.noteFailure(proxy.bearer.link.address);
    return this.close(proxy);
  }

  close(proxy: Proxy): Promise<void> {
    this.connected.delete(proxy);
    return proxy.bearer.link.close();
  }

  /** Whether a sighting that `matches` comes in time. */
  async listenFor(matches: (sighting: Sighting) => boolean, options: FindOptions): Promise<boolean> {
    const found = await this.options.radio.find((advertisement) => {
      const sighting = this.look(advertisement);
      return sighting !== undefined && matches(sighting);
    }, options);
    return found !== undefined;
  }

  private look(advertisement: Advertisement): Sighting | undefined {
    const sighting = interpret(this.options, advertisement);
    if (sighting) this.options.onSighting(sighting);
    return sighting;
  }

  private async connect(wanted: MeshNode, only: boolean, options: DirectOptions): Promise<Proxy> {
    const { scope, radio } = this.options;
    const { signal = scope.signal, withinMs = SEARCH_MS, background, alternative } = options;
    for (let attempt = 1; ; attempt++) {
      const sighting = await searchForProxy({
        radio,
        signal,
        withinMs,
        wanted,
        only,
        failedLately: (address) => scope.clock.monotonic() - (this.failedAt.get(address) ?? -Infinity) < PASS_OVER_MS,
        look: (advertisement) => this.look(advertisement),
      });
      // The node stops advertising if another caller has connected to it meanwhile.
      const meanwhile = only ? this.directTo(wanted) : this.routeOf(wanted);
      if (meanwhile) return meanwhile;
      if (!sighting) {
        const remedy = 'check its power, and that no app is connected to it';
        throw new HearthError('not-found', `The light is not in range; ${remedy}.`);
      }
      try {
        return await this.connects.run(
          '',
          async () => this.directTo(wanted) ?? (await alternative?.()) ?? this.open(sighting, { signal, background }),
        );
      } catch (error) {
        // A conflict is the adapter having no room, which is no fault of this node.
        if (signal.aborted || codeOf(error) === 'conflict') throw error;
        this.noteFailure(sighting.advertisement.address);
        if (attempt === CONNECT_ATTEMPTS) throw error;
      }
    }
  }

  private async open({ advertisement, node }: Sighting, options: SendOptions): Promise<Proxy> {
    const { scope, holds, nodes, onMessage, onLost } = this.options;
    const hold = holds.free > 0;
    if (hold) holds.free--;
    const giveBack = (): void => {
      if (hold) holds.free++;
    };
    // A beacon can arrive before the subscription is confirmed, when there is no proxy to give it to yet.
    let early: ProxyMessage | undefined;
    let receive = (message: ProxyMessage): void => {
      early ??= message;
    };
    const bearer = await Bearer.open(this.options, advertisement.address, PROXY_SERVICE, {
      ...options,
      hold,
      // Traced apart from the node's own messages, which the many packets on a shared link would push out.
      subject: node && `${node.id} link`,
      prepare: ({ messages }) => messages.on((message) => receive(message)),
    }).catch((error: unknown) => {
      giveBack();
      throw error;
    });
    const proxy: Proxy = { bearer, node, openedAt: scope.clock.monotonic(), heardAt: -Infinity, beaconHeard: false };
    this.connected.add(proxy);
    bearer.link.onClose(({ reason }) => {
      const served = [...nodes].filter((each) => this.routeOf(each) === proxy);
      this.connected.delete(proxy);
      giveBack();
      if (reason !== 'released' && !scope.closed) onLost(served);
    });
    receive = (message) => onMessage(proxy, message);
    if (early) receive(early);
    return proxy;
  }

  private noteFailure(address: string): void {
    const now = this.options.scope.clock.monotonic();
    for (const [each, at] of this.failedAt) if (now - at >= PASS_OVER_MS) this.failedAt.delete(each);
    this.failedAt.set(address, now);
  }
}

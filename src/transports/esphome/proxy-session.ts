import { untilAborted } from '../../support/deadline.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import { clamp } from '../../support/numbers.ts';
import { GattLink } from '../bluetooth/gatt-link.ts';
import { LinkSlots } from '../bluetooth/link-slots.ts';
import type { Advertisement, ConnectOptions, Link } from '../bluetooth/radio.ts';
import { Sightings } from '../bluetooth/sightings.ts';
import { type ProxyAdvertisement, readAdvertisement } from './advertisements.ts';
import type { Connection } from './connection.ts';
import { addressNumber, addressText, DEVICE_REQUEST, FEATURE, type Message, type ProxyInfo, TYPE } from './messages.ts';
import type { Fields } from './protobuf.ts';
import { ProxyLink } from './proxy-link.ts';
import { Subscription } from './subscription.ts';

/** A proxy answers a connect only after discovery. */
const CONNECT_WITHIN_MS = 10_000;
const MOST_SLOTS = 9;

export interface SessionOptions {
  /** 0 for never. */
  releaseAfterMs: number;
  onAdvertisement: (advertisement: Advertisement) => void;
  /** The number of slots is known. */
  onReady: () => void;
  onDeaf: () => void;
}

/** What Hearth has on a proxy during one connection: the subscription, what was heard, and the links. */
export class ProxySession {
  readonly info: ProxyInfo;
  readonly subscription: Subscription;
  readonly sightings: Sightings<ProxyAdvertisement>;
  readonly slots: LinkSlots;
  private readonly connection: Connection;
  private readonly options: SessionOptions;
  private readonly links = new Map<string, { link: GattLink; carrier: ProxyLink }>();
  private readonly staleTables = new Set<string>();
  /** A proxy makes one connection at a time. */
  private readonly connects = new KeyedQueue<undefined>();
  private listed: string[] = [];

  constructor(connection: Connection, info: ProxyInfo, options: SessionOptions) {
    const { scope, host } = connection;
    this.connection = connection;
    this.info = info;
    this.options = options;
    this.sightings = new Sightings(scope.clock);
    this.slots = new LinkSlots(scope, 0, `add a proxy near the proxy ${host}, or raise its "connection_slots"`);
    this.subscription = new Subscription(connection, options.onDeaf);
  }

  get canConnect(): boolean {
    return (this.info.features & FEATURE.connections) !== 0;
  }

  receive(message: Message): void {
    const { type, fields } = message;
    const wasGranted = this.subscription.granted;
    this.subscription.note(message);
    if (type === TYPE.slots) this.onSlots(fields);
    else if (type === TYPE.advertisements) {
      for (const each of fields.nested(1)) {
        this.options.onAdvertisement(this.sightings.note(readAdvertisement(each, this.canConnect)));
      }
    } else {
      const address = addressText(fields.number(1));
      const own = this.links.get(address);
      if (own) own.carrier.receive(message);
      else if (type === TYPE.linkState && fields.number(2)) this.disconnect(address);
    }
    if (this.subscription.granted && (!wasGranted || type === TYPE.slots)) {
      // A link that nobody owns keeps its slot, and keeps its device silent.
      for (const address of this.listed.splice(0)) if (!this.links.has(address)) this.disconnect(address);
    }
  }

  async connect(heard: ProxyAdvertisement, options: ConnectOptions): Promise<Link> {
    const link = await this.open(heard, options);
    if (link.characteristics.length > 0 || !this.canClearCache) return link;
    // The proxy answers from a copy of the device's services in its flash, and provisioning changes them.
    await link.close();
    this.staleTables.add(heard.address);
    return this.open(heard, options);
  }

  dropLinks(message: string): void {
    for (const { link } of this.links.values()) link.drop(message);
  }

  private get canClearCache(): boolean {
    return (this.info.features & FEATURE.cacheClearing) !== 0;
  }

  private async open(heard: ProxyAdvertisement, options: ConnectOptions): Promise<GattLink> {
    const { address } = heard;
    const { hold = false, background = false, service, subject, conceal } = options;
    const { scope } = this.connection;
    const signal = AbortSignal.any([scope.signal, ...(options.signal ? [options.signal] : [])]);
    await untilAborted(this.links.get(address)?.link.gone ?? Promise.resolve(), signal);
    const slot = await this.slots.take(background, signal);
    const carrier = new ProxyLink(this.connection, heard);
    const { releaseAfterMs } = this.options;
    const connectWithinMs = CONNECT_WITHIN_MS;
    const link = new GattLink(carrier, heard, { hold, subject, conceal, releaseAfterMs, connectWithinMs });
    this.links.set(address, { link, carrier });
    void link.gone.then(() => {
      if (carrier.staleTable) this.staleTables.add(address);
      this.links.delete(address);
      slot.free();
    });
    const connected = new Promise<void>((resolve, reject) => {
      void this.connects.run(undefined, async () => {
        if (link.open && this.staleTables.delete(address) && this.canClearCache) await carrier.clearCache();
        await link.connect().then(resolve, reject);
        // The caller is free to try another source, but this proxy is busy until it has given up too.
        if (!link.open) await link.gone;
      });
    });
    try {
      await untilAborted(connected, signal);
      slot.occupant = link;
      await untilAborted(link.discover(service), signal);
      return link;
    } catch (error) {
      link.drop('The Bluetooth connection is no longer wanted.');
      throw error;
    }
  }

  private onSlots(fields: Fields): void {
    const limit = fields.number(2);
    const inUse = fields.numbers(3).filter((address) => address !== 0n);
    this.listed = inUse.slice(0, MOST_SLOTS).map((address) => addressText(Number(address)));
    this.slots.limit = this.canConnect ? clamp(limit, 0, MOST_SLOTS) : 0;
    // Older firmware gives no list.
    if (inUse.length === limit - fields.number(1)) {
      for (const [address, { carrier }] of this.links) if (!this.listed.includes(address)) carrier.onUnlisted();
    }
    this.options.onReady();
  }

  private disconnect(address: string): void {
    this.connection.send(TYPE.deviceRequest, { 1: addressNumber(address), 2: DEVICE_REQUEST.disconnect });
  }
}

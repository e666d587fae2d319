import { sleep, withDeadline } from '../../support/deadline.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import { clamp } from '../../support/numbers.ts';
import type { Scope } from '../../support/scope.ts';
import { explainDisconnect } from '../bluetooth/faults.ts';
import type { LinkCarrier } from '../bluetooth/gatt-link.ts';
import type { Report, Requests } from '../bluetooth/messages.ts';
import type { ProxyAdvertisement } from './advertisements.ts';
import type { Connection } from './connection.ts';
import {
  addressNumber,
  DEVICE_REQUEST,
  GATT_ERROR,
  type Message,
  type ProxyCharacteristic,
  readServices,
  TYPE,
} from './messages.ts';
import type { Body, Fields } from './protobuf.ts';

/** The protocol has no flow control. Without this cap, every frame of a Wi-Fi stall would arrive after it. */
const MOST_UNANSWERED_WRITES = 2;
const CONGESTION_PAUSE_MS = 100;
/** A few connection intervals. */
const DELIVERY_MS = 50;
const ANSWER_WITHIN_MS = 5000;
/** A proxy tries an absent device for 20 s, and cannot be stopped sooner. */
const CANCEL_WITHIN_MS = 22_000;
const MOST_CHARACTERISTICS = 500;
const DEVICE_NAME = '2a00';

type Operations = {
  [Name in keyof Requests]?: (params: Requests[Name]['params'], signal: AbortSignal) => Promise<unknown>;
};

/** Carries out one `GattLink`'s requests on a proxy. The link sets their deadlines and their order. */
export class ProxyLink implements LinkCarrier {
  readonly scope: Scope;
  readonly reports: Emitter<Report>;
  /** The proxy's stored copy of the device's services has proved wrong. */
  staleTable = false;
  private readonly connection: Connection;
  private readonly address: number;
  private readonly addressType: number;
  private readonly subscribed = new Map<number, string>();
  private readonly writes: Promise<void>[] = [];
  private state: 'down' | 'connecting' | 'up' = 'down';
  private id = 0;
  private mtu = 23;
  private table: ProxyCharacteristic[] = [];
  private offered: ProxyCharacteristic[] = [];
  private unconfirmed = false;
  private congested = false;
  private waiter?: { types: number[]; handle?: number; resolve: (message: Message) => void };

  constructor(connection: Connection, { address, addressType }: ProxyAdvertisement) {
    this.connection = connection;
    this.scope = connection.scope;
    this.reports = new Emitter(connection.scope.log);
    this.address = addressNumber(address);
    this.addressType = addressType;
  }

  private readonly operations: Operations = {
    connect: ({ link }) => this.connect(link),
    discover: ({ service }) => this.discover(service),
    write: (params, signal) => this.write(params, signal),
    flush: (_, signal) => this.flush(signal),
    read: async ({ uuid }) => (await this.gatt(TYPE.read, TYPE.value, this.characteristic(uuid).handle)).bytes(3),
    subscribe: ({ uuid }, signal) => this.subscribe(uuid, signal),
  };

  call<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    { ms = ANSWER_WITHIN_MS, signal = this.scope.signal } = {},
  ): Promise<Requests[Name]['result']> {
    const message = `The device stopped answering through the Bluetooth proxy ${this.connection.host}.`;
    return withDeadline({ clock: this.scope.clock, ms, signal, message }, async (stopped) => {
      return (await this.operations[name]?.(params, stopped)) as Requests[Name]['result'];
    });
  }

  /** Disconnects. The proxy ignores a connect to this device until it has said that the link is down. */
  async insist(): Promise<void> {
    if (this.state === 'down') return;
    const ms = this.state === 'up' ? ANSWER_WITHIN_MS : CANCEL_WITHIN_MS;
    await this.atMost(ms, async () => {
      // A connect that succeeds late is answered with another disconnect.
      while (this.state !== 'down') await this.request(DEVICE_REQUEST.disconnect, TYPE.linkState);
    });
  }

  async clearCache(): Promise<void> {
    await this.atMost(ANSWER_WITHIN_MS, () => this.request(DEVICE_REQUEST.clearCache, TYPE.cacheCleared));
  }

  /** The proxy's list of links lacks this one. With a full socket, it can drop the news of a lost link. */
  onUnlisted(): void {
    if (this.state === 'up') this.onDown(0);
  }

  /** Takes each message about this device. */
  receive(message: Message): void {
    const { type, fields } = message;
    const { waiter } = this;
    const awaited = waiter?.types.includes(type) && (waiter.handle ?? fields.number(2)) === fields.number(2);
    if (type === TYPE.linkState) {
      if (!fields.number(2)) this.onDown(fields.number(4));
      else if (this.state === 'connecting') this.state = 'up';
    } else if (type === TYPE.services) {
      this.table = [...this.table, ...readServices(fields)].slice(0, MOST_CHARACTERISTICS);
    } else if (type === TYPE.notification) {
      const uuid = this.subscribed.get(fields.number(2));
      if (uuid !== undefined) this.reports.emit({ type: 'notification', link: this.id, uuid, data: fields.bytes(3) });
    } else if (type === TYPE.gattError) {
      const error = fields.number(3);
      if (error === GATT_ERROR.badHandle) this.staleTable = true;
      if (error === GATT_ERROR.congested) this.congested = true;
      // A write without response has failed, and its caller has already been told that it went out.
      else if (!awaited) this.reports.emit({ type: 'disconnected', link: this.id, reason: 'write failed' });
    }
    if (awaited) {
      this.waiter = undefined;
      waiter?.resolve(message);
    }
  }

  private onDown(reason: number): void {
    const wasUp = this.state === 'up';
    this.state = 'down';
    if (wasUp) this.reports.emit({ type: 'disconnected', link: this.id, reason });
  }

  private async connect(id: number): Promise<void> {
    this.id = id;
    this.state = 'connecting';
    const { fields } = await this.request(DEVICE_REQUEST.connect, TYPE.linkState);
    if (!fields.number(2)) {
      const cause = fields.number(4) === 0 ? 'it has no free slot' : `error ${fields.number(4)}`;
      throw new HearthError('unreachable', `The Bluetooth proxy ${this.connection.host} could not connect (${cause}).`);
    }
    this.mtu = clamp(fields.number(3), 23, 256);
  }

  private async discover(wanted?: string): Promise<Requests['discover']['result']> {
    const { type } = await this.exchange(TYPE.getServices, {}, [TYPE.servicesDone, TYPE.gattError]);
    if (type === TYPE.gattError) throw new HearthError('unreachable', explainDisconnect(''));
    this.offered = this.table.filter(({ service }) => wanted === undefined || service === wanted);
    return { mtu: this.mtu, characteristics: this.offered };
  }

  private async write({ uuid, data, withResponse }: Requests['write']['params'], signal: AbortSignal): Promise<void> {
    const { handle } = this.characteristic(uuid);
    if (withResponse) {
      // The stray answer to an earlier write without response would be taken for this one's.
      await this.flush(signal);
      await this.gatt(TYPE.write, TYPE.written, handle, { 3: true, 4: data });
      return;
    }
    if (this.congested) await sleep(this.scope.clock, CONGESTION_PAUSE_MS, signal);
    signal.throwIfAborted();
    this.congested = false;
    this.unconfirmed = true;
    this.connection.send(TYPE.write, { 1: this.address, 2: handle, 4: data });
    this.writes.push(this.connection.ping());
    // The wait follows the write: a frame that waited for its turn would be old when it left.
    if (this.writes.length >= MOST_UNANSWERED_WRITES) await this.writes.shift();
  }

  /** Only an answer from the device proves that it has every write, and a refusal to be read is such an answer. */
  private async flush(signal: AbortSignal): Promise<void> {
    if (!this.unconfirmed) return;
    const name = this.table.find(({ uuid, properties }) => uuid === DEVICE_NAME && properties.includes('read'));
    if (name) {
      const { type, fields } = await this.exchange(TYPE.read, {}, [TYPE.value, TYPE.gattError], name.handle);
      const isDown = type === TYPE.gattError && fields.number(3) === GATT_ERROR.notConnected;
      if (isDown) throw new HearthError('unreachable', explainDisconnect(''));
    } else {
      await Promise.all(this.writes);
      await sleep(this.scope.clock, DELIVERY_MS, signal);
    }
    signal.throwIfAborted();
    this.unconfirmed = false;
  }

  private async subscribe(uuid: string, signal: AbortSignal): Promise<void> {
    const { handle, configuration, properties } = this.characteristic(uuid);
    this.subscribed.set(handle, uuid);
    await this.gatt(TYPE.notify, TYPE.notifying, handle, { 3: true });
    // Some strips notify without having the descriptor.
    if (configuration === undefined) return;
    signal.throwIfAborted();
    const value = Buffer.of(properties.includes('notify') ? 1 : 2, 0);
    await this.gatt(TYPE.writeDescriptor, TYPE.written, configuration, { 3: value });
  }

  private characteristic(uuid: string): ProxyCharacteristic {
    const found = this.offered.findLast((each) => each.uuid === uuid);
    if (!found) throw new HearthError('unsupported', `The device has no characteristic ${uuid}.`);
    return found;
  }

  private async gatt(request: number, answer: number, handle: number, body: Body = {}): Promise<Fields> {
    const { type, fields } = await this.exchange(request, body, [answer, TYPE.gattError], handle);
    if (type === answer) return fields;
    const cause = `error ${fields.number(3)}`;
    throw new HearthError('unreachable', `A request through the proxy ${this.connection.host} failed (${cause}).`);
  }

  private request(kind: number, answer: number): Promise<Message> {
    return this.exchange(TYPE.deviceRequest, { 2: kind, 3: true, 4: this.addressType }, [answer]);
  }

  /** It has no deadline of its own. An exchange that was given up on is replaced by the next. */
  private exchange(type: number, body: Body, types: number[], handle?: number): Promise<Message> {
    return new Promise((resolve) => {
      this.waiter = { types, handle, resolve };
      this.connection.send(type, { 1: this.address, 2: handle, ...body });
    });
  }

  /** For tidying up, where nothing more can be done if the proxy does not answer. */
  private async atMost(ms: number, work: () => Promise<unknown>): Promise<void> {
    const { clock, signal } = this.scope;
    await withDeadline({ clock, ms, signal, message: 'The proxy did not answer.' }, work).catch(() => undefined);
  }
}

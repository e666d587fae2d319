import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { addressText, FEATURE, type Message, TYPE } from '../../../src/transports/esphome/messages.ts';
import { type Body, encodeBody } from '../../../src/transports/esphome/protobuf.ts';
import type { VirtualRadio } from '../radio/virtual-radio.ts';
import { ApiClient } from './api-client.ts';
import { type Heard, ProxyChip } from './proxy-chip.ts';
import { ProxyLinks } from './proxy-links.ts';

const BATCH_EVERY_MS = 100;
const BATCH_SIZE = 16;
const SUPERVISION_MS = 8000;
const SCANNER_RUNNING = 2;
const ALL_FEATURES = 0x7f;
const LINK_REQUESTS: number[] = [
  TYPE.deviceRequest,
  TYPE.getServices,
  TYPE.read,
  TYPE.write,
  TYPE.writeDescriptor,
  TYPE.notify,
];

export interface ProxyOptions {
  name?: string;
  /** In base64. */
  key?: string;
  /** The old one needs a login, spells every UUID in full, has no scanner state, and keeps its first subscriber. */
  firmware?: '2024.10.0' | '2026.8.0';
  slots?: number;
  features?: number;
  /** The RSSI of each device that it hears. Without this, it hears them all. */
  hears?: Record<string, number>;
  /** Sends in 10 ms connection intervals, and not at once. */
  paced?: boolean;
}

let made = 0;

/** An ESPHome Bluetooth proxy: a TCP server on the loopback, and a chip on the virtual radio. */
export class SimulatedProxy {
  readonly links: ProxyLinks;
  readonly options: ProxyOptions;
  /** How many messages of each type it has received. */
  readonly received = new Map<number, number>();
  activeScan = true;
  private readonly air: VirtualRadio;
  private readonly mac = `24:0A:C4:00:00:${(++made % 256).toString(16).padStart(2, '0').toUpperCase()}`;
  private readonly isOld: boolean;
  private readonly chip: ProxyChip;
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly clients = new Set<ApiClient>();
  private readonly batch: Buffer[] = [];
  private readonly batchTimer = setInterval(() => this.sendBatch(), BATCH_EVERY_MS);
  private subscriber?: ApiClient;
  private stalled = false;
  private supervision?: NodeJS.Timeout;

  private constructor(air: VirtualRadio, options: ProxyOptions) {
    this.air = air;
    this.options = options;
    this.isOld = options.firmware === '2024.10.0';
    this.chip = new ProxyChip(this.mac, options.paced ?? false, {
      onHeard: (heard) => this.onHeard(heard),
      onConnected: (address, att) => void this.links.onConnected(address, att),
      onDisconnected: (address, reason) => this.links.onDisconnected(address, reason),
    });
    this.links = new ProxyLinks({
      chip: this.chip,
      limit: options.slots ?? 3,
      shortUuids: !this.isOld,
      toSubscriber: (type, body) => this.subscriber?.send(type, body),
    });
    air.centrals.add(this.chip.controller);
  }

  static async start(air: VirtualRadio, options: ProxyOptions = {}): Promise<SimulatedProxy> {
    const proxy = new SimulatedProxy(air, options);
    await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  /** Its entry of `bluetooth.proxies`. */
  get config(): { host: string; key?: string } {
    return { host: `127.0.0.1:${(this.server.address() as AddressInfo).port}`, key: this.options.key };
  }

  /** The network carries nothing until `resume`, and then delivers it all. */
  stall(): void {
    this.stalled = true;
    for (const client of this.clients) client.stall();
  }

  resume(): void {
    this.stalled = false;
    for (const client of this.clients) client.resume();
  }

  /** It closes no connection, and its devices stay silent until their links time out. */
  cutPower(supervisionMs = SUPERVISION_MS): void {
    this.stall();
    this.subscriber = undefined;
    this.links.clear();
    this.chip.cancelConnect();
    this.chip.controller.stalled = true;
    this.supervision = setTimeout(() => this.chip.dropLinks(), supervisionMs);
  }

  /** Also a restart. */
  restorePower(): void {
    clearTimeout(this.supervision);
    this.stalled = this.chip.controller.stalled = false;
    this.loseSubscriber();
    for (const { socket } of this.clients) socket.destroy();
  }

  /** Bytes for every client, outside any frame. */
  sendRaw(bytes: Buffer): void {
    for (const { socket } of this.clients) socket.write(bytes);
  }

  async stop(): Promise<void> {
    clearInterval(this.batchTimer);
    this.restorePower();
    this.chip.stop();
    this.air.centrals.delete(this.chip.controller);
    await new Promise((resolve) => this.server.close(resolve));
  }

  private accept(socket: Socket): void {
    const { name = 'proxy', key } = this.options;
    const client: ApiClient = new ApiClient(socket, {
      name,
      key: key === undefined ? undefined : Buffer.from(key, 'base64'),
      terse: this.isOld,
      onMessage: (message) => this.onMessage(client, message),
    });
    if (this.stalled) client.stall();
    this.clients.add(client);
    socket.on('close', () => {
      this.clients.delete(client);
      if (client === this.subscriber) this.loseSubscriber();
    });
  }

  private loseSubscriber(): void {
    this.subscriber = undefined;
    this.links.clear();
    this.chip.dropLinks();
  }

  private onMessage(client: ApiClient, message: Message): void {
    const { type, fields } = message;
    const { name = 'proxy', firmware = '2026.8.0', features = ALL_FEATURES } = this.options;
    this.received.set(type, (this.received.get(type) ?? 0) + 1);
    if (type === TYPE.hello) client.send(TYPE.helloAnswer, { 1: 1, 2: this.isOld ? 10 : 15, 4: name });
    else if (type === TYPE.login) {
      client.loggedIn = true;
      if (this.isOld) client.send(TYPE.loginAnswer);
    } else if (type === TYPE.ping) client.send(TYPE.pong);
    else if (type === TYPE.getInfo) client.send(TYPE.info, { 2: name, 3: this.mac, 4: firmware, 15: features });
    else if (this.isOld && !client.loggedIn) client.socket.destroy();
    else if (type === TYPE.getSlots) client.send(TYPE.slots, features & FEATURE.connections ? this.links.report : {});
    else if (type === TYPE.subscribe) {
      if (!this.isOld || !this.subscriber) this.subscriber = client;
      if (!this.isOld) client.send(TYPE.scanner, this.scanner);
    } else if (type === TYPE.setScanner) {
      this.activeScan = fields.number(1) === 1;
      this.subscriber?.send(TYPE.scanner, this.scanner);
    } else if (LINK_REQUESTS.includes(type)) void this.links.handle(message);
  }

  private get scanner(): Body {
    return { 1: SCANNER_RUNNING, 2: this.activeScan };
  }

  private onHeard({ address, addressType, advertisement, scanResponse, rssi: usual }: Heard): void {
    const { hears } = this.options;
    const rssi = hears ? hears[addressText(address)] : usual;
    if (rssi === undefined || this.stalled) return;
    const data = Buffer.concat(this.activeScan ? [advertisement, scanResponse] : [advertisement]);
    this.batch.push(encodeBody({ 1: address, 2: (rssi << 1) ^ (rssi >> 31), 3: addressType, 4: data }));
    if (this.batch.length >= BATCH_SIZE) this.sendBatch();
  }

  private sendBatch(): void {
    const batch = this.batch.splice(0);
    if (batch.length > 0) this.subscriber?.send(TYPE.advertisements, { 1: batch });
  }
}

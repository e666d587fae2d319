import { setTimeout as delay } from 'node:timers/promises';
import type { Characteristic as NobleCharacteristic, Noble, Peripheral } from '@stoprocent/noble';
import { clamp } from '../../../support/numbers.ts';
import type { Handlers, Report, Requests } from '../messages.ts';
import type { Characteristic } from '../radio.ts';
import { askAnything } from './ask-anything.ts';
import type { Bluez } from './bluez.ts';
import { Discoveries } from './discoveries.ts';
import { backlogOf, isConnecting, onReset, setSupervisionTimeout, usesHci, valueHandleOf } from './internals.ts';
import { shortUuid } from './short-uuid.ts';

/**
 * All links share the controller's few buffers (often 8), and noble queues without bound behind them. Keeping each link
 * to two means that a stalled device cannot hold up the others.
 */
const MOST_UNACKNOWLEDGED = 2;
const POLL_MS = 3;
/** The pace of writes where the binding does not tell what has been delivered. */
const BLIND_GAP_MS = 20;
/** 2 s, in units of 10 ms. noble's 420 ms drops weak links; much longer, and a device is slow to notice a dead one. */
const SUPERVISION_TIMEOUT = 200;
/** How long BlueZ may take writes for a link before the device must have answered something. */
const PROVE_EVERY_MS = 5000;

type Params<Name extends keyof Requests> = Requests[Name]['params'];

interface Connection {
  peripheral: Peripheral;
  characteristics: Map<string, NobleCharacteristic>;
  lastWriteAt: number;
  lastWritten?: NobleCharacteristic;
  provedAt: number;
}

/** Carries out the plugin's requests with noble. The plugin sets their deadlines and their order. */
export class Central implements Handlers {
  private readonly noble: Noble;
  private readonly report: (report: Report) => void;
  private readonly bluez?: Bluez;
  private readonly discoveries: Discoveries;
  private readonly connections = new Map<number, Connection>();

  /** `bluez` is given on the dbus binding. */
  constructor(noble: Noble, report: (report: Report) => void, bluez?: Bluez) {
    this.noble = noble;
    this.report = report;
    this.bluez = bluez;
    this.discoveries = new Discoveries(
      noble,
      (advertisement) => report({ type: 'advertisement', advertisement }),
      bluez,
    );
    // noble resets the adapter only while it has no link. The handles of links that another program has reset are given
    // out again, so what is written to them would reach another device.
    onReset(noble, () => {
      if (![...this.connections.values()].some(({ peripheral }) => peripheral.state === 'connected')) return;
      report({ type: 'failed', fault: 'crashed', detail: 'another program reset the adapter' });
    });
  }

  ping(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async scan({ on }: Params<'scan'>): Promise<undefined> {
    this.discoveries.setScanning(on);
    // noble ignores a change of filter, and reports some devices only from their second packet.
    await (on ? this.noble.startScanningAsync([], true) : this.noble.stopScanningAsync());
  }

  async connect({ link, address }: Params<'connect'>): Promise<undefined> {
    const peripheral = this.discoveries.takeForConnect(address);
    this.connections.set(link, { peripheral, characteristics: new Map(), lastWriteAt: 0, provedAt: performance.now() });
    // Before connecting: a link that fails to establish can end in the very tick in which it began.
    peripheral.removeAllListeners('disconnect').once('disconnect', (reason) => {
      this.connections.delete(link);
      this.report({ type: 'disconnected', link, reason });
    });
    // On a shared adapter, noble also adopts the links that other programs make.
    if (peripheral.state !== 'connected') {
      const connectAsync: (options: object) => Promise<void> = peripheral.connectAsync.bind(peripheral);
      await connectAsync({ timeout: SUPERVISION_TIMEOUT });
      setSupervisionTimeout(this.noble, peripheral.id, SUPERVISION_TIMEOUT * 10);
    }
  }

  async discover({ link, service: wanted }: Params<'discover'>): Promise<Requests['discover']['result']> {
    const { peripheral, characteristics } = this.connection(link);
    const found: Characteristic[] = [];
    for (const service of await peripheral.discoverServicesAsync(wanted === undefined ? [] : [wanted])) {
      for (const each of await service.discoverCharacteristicsAsync([])) {
        const uuid = shortUuid(each.uuid);
        const handle = valueHandleOf(this.noble, peripheral.id, service.uuid, each);
        characteristics.set(uuid, each);
        found.push({ uuid, service: shortUuid(service.uuid), properties: [...each.properties], handle });
      }
    }
    // macOS gives the largest payload rather than the MTU, and noble takes a peer's figure even above its own.
    const mtu = (peripheral.mtu ?? 0) + (usesHci(this.noble) ? 0 : 3);
    return { mtu: clamp(mtu, 23, 256), characteristics: found };
  }

  async write({ link, uuid, data, withResponse }: Params<'write'>): Promise<undefined> {
    await this.untilBacklogBelow(link, MOST_UNACKNOWLEDGED);
    const connection = this.connection(link);
    connection.lastWriteAt = performance.now();
    connection.lastWritten = this.characteristic(link, uuid);
    await connection.lastWritten.writeAsync(Buffer.from(data), !withResponse);
    if (withResponse) connection.provedAt = performance.now();
    else if (connection.lastWriteAt - connection.provedAt > PROVE_EVERY_MS) await this.proveAlive(connection);
  }

  async flush({ link, prove = false }: Params<'flush'>): Promise<undefined> {
    await this.untilBacklogBelow(link, 1);
    const connection = this.connection(link);
    if (prove || connection.provedAt < connection.lastWriteAt) await this.proveAlive(connection);
  }

  async read({ link, uuid }: Params<'read'>): Promise<Buffer> {
    return this.characteristic(link, uuid).readAsync();
  }

  async subscribe({ link, uuid }: Params<'subscribe'>): Promise<undefined> {
    const characteristic = this.characteristic(link, uuid);
    characteristic.removeAllListeners('data').on('data', (data: Buffer | null, isNotification: boolean) => {
      if (isNotification && data) this.report({ type: 'notification', link, uuid, data });
    });
    await characteristic.subscribeAsync();
  }

  async disconnect({ link }: Params<'disconnect'>): Promise<undefined> {
    const peripheral = this.connections.get(link)?.peripheral;
    this.connections.delete(link);
    // In any other state, noble would disconnect handle 0, which may be another device's.
    if (peripheral?.state === 'connected') await peripheral.disconnectAsync();
    else if (peripheral?.state === 'connecting') {
      peripheral.cancelConnect();
      while (isConnecting(this.noble)) await delay(POLL_MS);
      // noble leaves the peripheral `connecting`, and would then ignore the next connect.
      Object.assign(peripheral, { state: 'disconnected' });
    }
  }

  /** BlueZ's links belong to bluetoothd, and would outlive this process. */
  releaseAll(): void {
    if (!this.bluez) return;
    for (const { peripheral } of this.connections.values()) peripheral.disconnectAsync().catch(() => undefined);
  }

  /**
   * BlueZ takes writes for a link that another program has reset, so the device is asked for something harmless. On a
   * dead link this never settles, and the plugin's deadline ends the link.
   */
  private async proveAlive(connection: Connection): Promise<void> {
    if (!this.bluez) return;
    await askAnything([...connection.characteristics.values()], connection.lastWritten);
    if (connection.peripheral.state !== 'connected') throw new Error('not connected');
    connection.provedAt = performance.now();
  }

  private async untilBacklogBelow(link: number, limit: number): Promise<void> {
    for (;;) {
      const { peripheral, lastWriteAt } = this.connection(link);
      const backlog = backlogOf(this.noble, peripheral.id);
      if (backlog === undefined ? performance.now() - lastWriteAt >= BLIND_GAP_MS : backlog < limit) return;
      await delay(POLL_MS);
    }
  }

  private connection(link: number): Connection {
    const connection = this.connections.get(link);
    if (!connection) throw new Error('not connected');
    return connection;
  }

  private characteristic(link: number, uuid: string): NobleCharacteristic {
    const characteristic = this.connection(link).characteristics.get(uuid);
    if (!characteristic) throw new Error(`no characteristic ${uuid}`);
    return characteristic;
  }
}

import { setTimeout as delay } from 'node:timers/promises';
import type { Characteristic as NobleCharacteristic, Noble, Peripheral } from '@stoprocent/noble';
import { addressDigits, parseBluetoothAddress } from '../../../support/bluetooth-address.ts';
import { clamp } from '../../../support/numbers.ts';
import type { Handlers, Report, Requests } from '../messages.ts';
import type { Advertisement, Characteristic } from '../radio.ts';
import { backlogOf, dbusAdapterOf, isConnecting, setSupervisionTimeout, usesHci, valueHandleOf } from './internals.ts';

/**
 * All links share the controller's few buffers (often 8), and noble queues without bound behind them. Keeping each link
 * to two means that a stalled device cannot hold up the others.
 */
const MOST_UNACKNOWLEDGED = 2;
const POLL_MS = 3;
/** The pace of writes where the binding does not tell what has been delivered. */
const BLIND_GAP_MS = 20;
const REPEAT_ADVERTISEMENT_MS = 200;
/** 2 s, in units of 10 ms. noble's 420 ms drops weak links; much longer, and a device is slow to notice a dead one. */
const SUPERVISION_TIMEOUT = 200;
/** How long BlueZ may take writes for a link before the device must have answered something. */
const PROVE_EVERY_MS = 5000;
const NOTIFICATION_SETTING = '2902';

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
  private readonly heard = new Map<
    string,
    { peripheral: Peripheral; reportedAt: number; name?: string; connected?: boolean }
  >();
  private readonly connections = new Map<number, Connection>();

  constructor(noble: Noble, report: (report: Report) => void) {
    this.noble = noble;
    this.report = report;
    noble.on('discover', (peripheral) => this.onDiscover(peripheral));
  }

  ping(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async scan({ on }: Params<'scan'>): Promise<undefined> {
    for (const entry of this.heard.values()) entry.reportedAt = -Infinity;
    // noble ignores a change of filter, and reports some devices only from their second packet.
    await (on ? this.noble.startScanningAsync([], true) : this.noble.stopScanningAsync());
  }

  async connect({ link, address }: Params<'connect'>): Promise<undefined> {
    const entry = this.heard.get(addressDigits(address));
    if (!entry) throw new Error('not heard since the radio started');
    const { peripheral } = entry;
    entry.connected = true;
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

  async flush({ link }: Params<'flush'>): Promise<undefined> {
    await this.untilBacklogBelow(link, 1);
    const connection = this.connection(link);
    if (connection.provedAt < connection.lastWriteAt) await this.proveAlive(connection);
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
    if (dbusAdapterOf(this.noble) === undefined) return;
    for (const { peripheral } of this.connections.values()) peripheral.disconnectAsync().catch(() => undefined);
  }

  /**
   * BlueZ takes writes for a link that another program has reset, so the device is asked for something harmless. On a
   * dead link this never settles, and the plugin's deadline ends the link.
   */
  private async proveAlive(connection: Connection): Promise<void> {
    if (dbusAdapterOf(this.noble) === undefined) return;
    const { lastWritten, characteristics } = connection;
    const notifying = [...characteristics.values()].find(({ properties }) => properties.includes('notify'));
    // A refusal is an answer too.
    if (lastWritten?.properties.includes('read')) await lastWritten.readAsync().catch(() => undefined);
    else {
      const descriptors = (await notifying?.discoverDescriptorsAsync()) ?? [];
      const setting = descriptors.find(({ uuid }) => shortUuid(uuid) === NOTIFICATION_SETTING);
      await setting?.readValueAsync().catch(() => undefined);
    }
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

  private onDiscover(peripheral: Peripheral): void {
    const now = performance.now();
    const entry = this.heard.get(peripheral.id) ?? { peripheral, reportedAt: -Infinity };
    this.heard.set(peripheral.id, entry);
    const said: Partial<Peripheral['advertisement']> = peripheral.advertisement;
    const name = said.localName?.replace(/\0.*/s, '').trim() || undefined;
    // After a connection, BlueZ gives the name in the GATT table. Drivers go by the advertised one.
    const keepsName = entry.connected && dbusAdapterOf(this.noble) !== undefined;
    if (!keepsName) entry.name = name;
    if (now - entry.reportedAt >= REPEAT_ADVERTISEMENT_MS) {
      entry.reportedAt = now;
      const advertisement: Advertisement = {
        address: parseBluetoothAddress(peripheral.id) ?? peripheral.id,
        name: entry.name,
        rssi: peripheral.rssi,
        connectable: peripheral.connectable,
        serviceUuids: (said.serviceUuids ?? []).map(shortUuid),
        serviceData: (said.serviceData ?? []).map(({ uuid, data }) => ({ uuid: shortUuid(uuid), data })),
        manufacturerData: said.manufacturerData ?? undefined,
      };
      this.report({ type: 'advertisement', advertisement });
    }
    // The hci binding merges every packet into this object, so old advertised data would never go away.
    if (usesHci(this.noble)) Object.assign(said, { serviceUuids: [], serviceData: [], manufacturerData: undefined });
  }
}

/** Some devices spell a 16-bit UUID out in full. */
function shortUuid(uuid: string): string {
  const digits = uuid.toLowerCase().replaceAll('-', '');
  return digits.replace(/^0000(.{4})00001000800000805f9b34fb$/, '$1').padStart(4, '0');
}

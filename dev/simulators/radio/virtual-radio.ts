import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { startBleno } from './bleno.ts';
import { Controller } from './controller.ts';
import { Peripheral, type PeripheralOptions } from './peripheral.ts';

/** The slowest connection interval that noble asks for, and what a modest controller sends in one. */
const INTERVAL_MS = 22.5;
const PACKETS_PER_INTERVAL = 4;
const INTERVALS_PER_ADVERTISEMENT = 3;

/**
 * What the plugin finds on its machine. `down`: switched off. `absent`: no adapter. `no-bluetooth`: no Bluetooth in
 * the kernel or the container. `forbidden`: no permission. `not-installed`: noble's native part is missing.
 */
export type Condition = 'up' | 'down' | 'absent' | 'no-bluetooth' | 'forbidden' | 'not-installed';

/** The air, one adapter for the real noble stack in another process, and any number of bleno devices in this one. */
export class VirtualRadio {
  /** For the process that uses the radio, and so for its children. */
  readonly env: Record<string, string>;
  /** The plugin's chip, with its faults (`reset()`, `hung`, `deaf`, `maxLinks`) and its `counts`. */
  readonly adapter: Controller;
  /** The processes that have the adapter open, and which adapter each asked for. */
  readonly hosts = new Map<Socket, { pid: number; deviceId: number }>();
  /** The chips of proxies, which hear the same devices. */
  readonly centrals = new Set<Controller>();
  /** The devices that are out of the adapter's range. */
  readonly beyondAdapter = new Set<Controller>();
  private readonly folder = mkdtempSync(path.join(tmpdir(), 'radio-'));
  private readonly server = createServer((socket) => this.serve(socket));
  private readonly paced: boolean;
  private readonly controllers = new Set<Controller>();
  private state: Condition = 'up';
  private timer?: NodeJS.Timeout;

  private constructor(paced: boolean) {
    this.paced = paced;
    this.adapter = new Controller('00:1A:7D:DA:71:00', { paced });
    this.adapter.toHost = (packet) => {
      for (const socket of this.hosts.keys()) {
        // A frozen host must not make us buffer without bound.
        if (socket.writableLength < 2 ** 20) socket.write(Buffer.concat([Buffer.of(packet.length), packet]));
      }
    };
    const preload = fileURLToPath(new URL('preload.cjs', import.meta.url));
    this.env = {
      VIRTUAL_RADIO: this.folder,
      NOBLE_BINDINGS: 'hci',
      // Nothing listens there, so the dbus binding cannot reach this machine's own BlueZ.
      DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${path.join(this.folder, 'no-bus')}`,
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(preload)}`.trim(),
    };
    this.condition = 'up';
  }

  /** Unpaced, packets cross at once, which hides queues: anything about throughput needs `paced`. */
  static async start({ paced = false } = {}): Promise<VirtualRadio> {
    const radio = new VirtualRadio(paced);
    await once(radio.server.listen(path.join(radio.folder, 'socket')), 'listening');
    radio.tick(performance.now(), 0);
    return radio;
  }

  get condition(): Condition {
    return this.state;
  }

  set condition(condition: Condition) {
    this.state = condition;
    // The driver must know without waiting, so it reads a file.
    const file = path.join(this.folder, 'condition');
    writeFileSync(`${file}.new`, condition);
    renameSync(`${file}.new`, file);
    if (condition !== 'up') this.adapter.reset();
  }

  /** Of the newest process that has the adapter open. */
  get hostPid(): number | undefined {
    return [...this.hosts.values()].at(-1)?.pid;
  }

  async addPeripheral(options: PeripheralOptions): Promise<Peripheral> {
    const controller = new Controller(options.address, { random: options.addressType === 'random', paced: this.paced });
    const bleno = await startBleno(controller, {
      mtu: options.mtu,
      name: options.gattName ?? options.advertising.name,
    });
    this.controllers.add(controller);
    return new Peripheral(bleno, controller, options);
  }

  removePeripheral(peripheral: Peripheral): void {
    peripheral.powerOff();
    this.controllers.delete(peripheral.controller);
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.hosts.keys()) socket.destroy();
    await closed;
    rmSync(this.folder, { recursive: true, force: true });
  }

  private tick(due: number, count: number): void {
    const report = count % INTERVALS_PER_ADVERTISEMENT === 0;
    for (const each of [this.adapter, ...this.controllers]) each.transmit(this.paced ? PACKETS_PER_INTERVAL : Infinity);
    for (const each of this.controllers) {
      if (!this.beyondAdapter.has(each)) this.adapter.hear(each, { report });
      for (const central of this.centrals) central.hear(each, { report });
    }
    // Intervals that a busy machine missed are gone, as they would be on the air.
    const next = Math.max(due + INTERVAL_MS, performance.now());
    this.timer = setTimeout(() => this.tick(next, count + 1), next - performance.now());
  }

  /** Each packet travels behind a byte that holds its length. The first says who is calling. */
  private serve(socket: Socket): void {
    let buffered = Buffer.alloc(0);
    socket.on('error', () => undefined).on('close', () => this.hosts.delete(socket));
    socket.on('data', (chunk) => {
      buffered = Buffer.concat([buffered, chunk]);
      while (buffered.length > (buffered[0] ?? Infinity)) {
        const packet = buffered.subarray(1, 1 + buffered.readUInt8(0));
        buffered = buffered.subarray(1 + packet.length);
        if (!this.hosts.has(socket)) this.hosts.set(socket, JSON.parse(packet.toString()) as never);
        else if (this.state === 'up') this.adapter.fromHost(packet);
      }
    });
  }
}

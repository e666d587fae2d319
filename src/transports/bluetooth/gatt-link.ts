import { Emitter, type Unsubscribe } from '../../support/emitter.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import { explainDisconnect } from './faults.ts';
import type { Occupant } from './link-slots.ts';
import { LinkTrace } from './link-trace.ts';
import type { Report, Requests } from './messages.ts';
import type { RadioChild } from './radio-child.ts';
import type { Advertisement, Characteristic, Link, LinkEnd, TraceOptions, WriteOptions } from './radio.ts';

const CONNECT_WITHIN_MS = 6000;
const DISCOVER_WITHIN_MS = 8000;
const OPERATION_WITHIN_MS = 3000;
/** When another program resets the adapter, links end without an event. Only a request reveals that. */
const PROBE_EVERY_MS = 30_000;
const DEVICE_NAME = '2a00';

let lastId = 0;

/** What carries a link's requests: the radio process, or a proxy. */
export type LinkCarrier = Pick<RadioChild, 'scope' | 'reports' | 'call' | 'insist'>;

export interface LinkOptions extends TraceOptions {
  connectWithinMs?: number;
  hold: boolean;
  /** 0 for never. */
  releaseAfterMs: number;
}

interface RequestOptions extends Pick<WriteOptions, 'background' | 'beforeSend'> {
  ms?: number;
}

export class GattLink implements Link, Occupant {
  readonly address: string;
  readonly name?: string;
  readonly manufacturerData?: Buffer;
  readonly rssi: number;
  /** Resolves when the adapter has freed the connection, which is some time after the link has ended. */
  readonly gone: Promise<void>;
  mtu = 23;
  characteristics: readonly Characteristic[] = [];
  openedAt = 0;
  private readonly id = ++lastId;
  private readonly child: LinkCarrier;
  private readonly scope: Scope;
  private readonly options: LinkOptions;
  private readonly trace: LinkTrace;
  private readonly queue = new KeyedQueue<number>();
  private readonly notifications: Emitter<{ uuid: string; data: Buffer }>;
  private readonly ends: Emitter<LinkEnd>;
  private holding = true;
  private operations = 0;
  private lastUse = 0;
  private ending?: LinkEnd;
  private dropped = false;

  constructor(child: LinkCarrier, { address, name, manufacturerData, rssi }: Advertisement, options: LinkOptions) {
    this.address = address;
    this.name = name;
    this.manufacturerData = manufacturerData;
    this.rssi = rssi;
    this.child = child;
    this.options = options;
    this.scope = child.scope.child();
    this.trace = new LinkTrace(child.scope.trace, address, options);
    this.notifications = new Emitter(child.scope.log);
    this.ends = new Emitter(child.scope.log);
    const stopListening = child.reports.on((report) => this.onReport(report));
    this.gone = new Promise((resolve) => {
      this.scope.onClose(async () => {
        stopListening();
        this.end({ reason: 'lost', message: 'The Bluetooth radio is restarting.' });
        await child.insist('disconnect', { link: this.id });
        resolve();
      });
    });
  }

  get open(): boolean {
    return this.ending === undefined;
  }

  get held(): boolean {
    return this.holding;
  }

  get usedAt(): number {
    return this.operations > 0 ? this.scope.clock.monotonic() : this.lastUse;
  }

  async connect(): Promise<void> {
    this.trace.sent(`connect to ${this.address}, heard at ${this.rssi} dBm`);
    const { connectWithinMs: ms = CONNECT_WITHIN_MS } = this.options;
    await this.request('connect', { link: this.id, address: this.address }, { ms });
  }

  async discover(service?: string): Promise<void> {
    const found = await this.request('discover', { link: this.id, service }, { ms: DISCOVER_WITHIN_MS });
    this.mtu = found.mtu;
    this.characteristics = found.characteristics;
    this.trace.received(`connected, MTU ${found.mtu}, ${found.characteristics.length} characteristics`);
    if (!this.options.hold) this.endHold();
    this.scope.every(PROBE_EVERY_MS, () => this.probe());
  }

  async write(uuid: string, data: Buffer, options: WriteOptions = {}): Promise<void> {
    const { withResponse = false, background } = options;
    this.require(uuid);
    // noble would send the oversized write unchanged, and the device would drop it.
    if (!withResponse && data.length > this.mtu - 3) {
      throw new HearthError('too-large', `A write of ${data.length} bytes does not fit an MTU of ${this.mtu}.`);
    }
    const beforeSend = (): void => {
      options.beforeSend?.();
      this.trace.sent('write', uuid, data);
    };
    await this.request('write', { link: this.id, uuid, data, withResponse }, { background, beforeSend });
  }

  async flush(): Promise<void> {
    await this.request('flush', { link: this.id });
  }

  async read(uuid: string, { background = false } = {}): Promise<Buffer> {
    this.require(uuid);
    const beforeSend = (): void => this.trace.sent('read', uuid);
    const data = await this.request('read', { link: this.id, uuid }, { background, beforeSend });
    this.trace.received('value', uuid, data);
    return data;
  }

  async subscribe(uuid: string, listener: (data: Buffer) => void): Promise<void> {
    this.require(uuid);
    this.notifications.on((notification) => {
      if (notification.uuid === uuid) listener(notification.data);
    });
    await this.request('subscribe', { link: this.id, uuid }, { beforeSend: () => this.trace.sent('subscribe', uuid) });
  }

  endHold(): void {
    if (!this.holding) return;
    this.holding = false;
    this.openedAt = this.lastUse = this.scope.clock.monotonic();
    if (this.options.releaseAfterMs > 0) this.releaseIfIdle();
  }

  onClose(listener: (end: LinkEnd) => void): Unsubscribe {
    if (this.ending) listener(this.ending);
    return this.ends.on(listener);
  }

  close(): Promise<void> {
    return this.finish({ reason: 'closed', message: 'The Bluetooth connection was closed.' });
  }

  release(): void {
    void this.finish({ reason: 'released', message: 'The Bluetooth connection was needed for another device.' });
  }

  /** Ends the link at once, and any operation in progress. */
  drop(message: string): void {
    this.dropped = true;
    this.end({ reason: 'lost', message });
    void this.scope.close();
  }

  /** Resolves when the device has answered, or when the adapter has freed the link of one that does not. */
  async endIfDead(): Promise<void> {
    await (this.open ? this.prove() : this.queue.run(this.id, () => Promise.resolve()));
    if (this.dropped) await this.gone;
  }

  private async finish(ending: LinkEnd): Promise<void> {
    if (this.open) {
      // A disconnect discards what the controller has not sent yet.
      const flushed = this.request('flush', { link: this.id });
      this.end(ending);
      await flushed.catch(() => undefined);
      void this.scope.close();
    }
    await this.gone;
  }

  private end(ending: LinkEnd): void {
    if (this.ending) return;
    this.ending = ending;
    if (ending.reason === 'lost') this.trace.received(`disconnected. ${ending.message}`);
    else this.trace.sent(`disconnect (${ending.reason})`);
    this.ends.emit(ending);
  }

  private require(uuid: string): void {
    if (!this.characteristics.some((each) => each.uuid === uuid)) {
      throw new HearthError('unsupported', `The device has no characteristic ${uuid}.`);
    }
  }

  private async request<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    { ms = OPERATION_WITHIN_MS, background = false, beforeSend }: RequestOptions = {},
  ): Promise<Requests[Name]['result']> {
    if (this.ending) throw new HearthError('unreachable', this.ending.message);
    const { clock, signal } = this.scope;
    if (!background) this.operations++;
    try {
      return await this.queue.run(this.id, async () => {
        if (signal.aborted) throw new HearthError('unreachable', this.endMessage());
        beforeSend?.();
        return this.child.call(name, params, { ms, signal }).catch((error: unknown) => {
          // After a failure, the state of noble and of the device is unknown.
          const cause = signal.aborted ? this.endMessage() : messageOf(error);
          this.drop(cause);
          throw new HearthError('unreachable', cause);
        });
      });
    } finally {
      if (!background) {
        this.operations--;
        this.lastUse = clock.monotonic();
      }
    }
  }

  private endMessage(): string {
    return this.ending?.message ?? explainDisconnect('');
  }

  private onReport(report: Report): void {
    if (!('link' in report) || report.link !== this.id) return;
    if (report.type !== 'notification') return this.drop(explainDisconnect(report.reason));
    this.trace.received('notification', report.uuid, report.data);
    this.notifications.emit(report);
  }

  private releaseIfIdle(): void {
    const remaining = this.usedAt + this.options.releaseAfterMs - this.scope.clock.monotonic();
    if (remaining <= 0) this.release();
    else this.scope.after(remaining, () => this.releaseIfIdle());
  }

  private async probe(): Promise<void> {
    const readable = this.characteristics.some(({ uuid, properties }) => {
      return uuid === DEVICE_NAME && properties.includes('read');
    });
    const idle = this.scope.clock.monotonic() - this.usedAt > OPERATION_WITHIN_MS;
    // A failure ends the link, and the link's owner is told through `onClose`.
    if (idle && readable) await this.read(DEVICE_NAME, { background: true }).catch(() => 0);
    else if (idle) await this.prove();
  }

  private async prove(): Promise<void> {
    await this.request('flush', { link: this.id, prove: true }, { background: true }).catch(() => 0);
  }
}

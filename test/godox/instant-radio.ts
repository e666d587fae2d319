import type { Advertising } from '../../dev/simulators/radio/advertising.ts';
import type { Peripheral, PeripheralOptions, ServiceSpec } from '../../dev/simulators/radio/peripheral.ts';
import { sleep } from '../../src/support/deadline.ts';
import { Emitter } from '../../src/support/emitter.ts';
import { HearthError } from '../../src/support/errors.ts';
import type { Scope } from '../../src/support/scope.ts';
import type * as radio from '../../src/transports/bluetooth/radio.ts';
import { notHeard } from '../../src/transports/bluetooth/supervised-radio.ts';

const ADVERTISING_INTERVAL_MS = 100;
const OPERATION_WITHIN_MS = 3000;

class InstantPeripheral {
  readonly controller = { toHost: () => undefined, connectable: true, rssi: -60 };
  readonly options: PeripheralOptions;
  advertising?: Advertising;
  services: ServiceSpec[] = [];
  powered = true;
  /** Its link stays up and carries nothing. */
  stalled = false;
  connections = 0;
  link?: { end: (end: radio.LinkEnd) => void; listener?: (data: Buffer) => void; hold?: boolean };

  constructor(options: PeripheralOptions) {
    this.options = options;
    this.advertising = options.advertising;
    this.services = options.services;
  }

  get connected() {
    return this.link !== undefined;
  }

  advertise = (advertising?: Advertising) => void (this.advertising = advertising);
  setServices = (services: ServiceSpec[]) => void (this.services = services);
  disconnect = () => this.link?.end({ reason: 'lost', message: 'The connection was lost.' });
  powerOn = () => void (this.powered = true);

  powerOff() {
    this.powered = false;
    this.disconnect();
  }

  notify(_uuid: string, data: Uint8Array) {
    const { link } = this;
    queueMicrotask(() => link === this.link && link?.listener?.(Buffer.from(data)));
  }
}

/**
 * Joins a driver to simulated devices with no noble between them, on a manual clock. It is for behaviour that takes
 * minutes of time-outs; the tests through Homebridge use the real stack.
 */
export class InstantRadio implements radio.Radio {
  status: radio.RadioStatus = { state: 'ready' };
  /** Time spent in `find`. */
  scannedMs = 0;
  /** Other devices have all the links: a command gets its turn, and a routine check gives up. */
  crowded = false;
  readonly peripherals: InstantPeripheral[] = [];
  private readonly scope: Scope;
  private readonly statuses: Emitter<radio.RadioStatus>;

  constructor(scope: Scope) {
    this.scope = scope;
    this.statuses = new Emitter(scope.log);
  }

  get links() {
    return this.peripherals.filter(({ connected }) => connected).map(({ options }) => options.address);
  }

  async addPeripheral(options: PeripheralOptions) {
    this.peripherals.push(new InstantPeripheral(options));
    return this.peripherals.at(-1) as unknown as Peripheral;
  }

  setWorking(working: boolean) {
    this.status = working ? { state: 'ready' } : { state: 'unavailable', message: 'Bluetooth is off.', remedy: '' };
    if (!working) for (const peripheral of this.peripherals) peripheral.disconnect();
    this.statuses.emit(this.status);
  }

  onStatus(listener: (status: radio.RadioStatus) => void) {
    return this.statuses.on(listener);
  }

  async ready() {
    if (this.status.state === 'unavailable') throw new HearthError('unreachable', this.status.message);
  }

  listen(): never {
    throw new Error('The mesh listens in bursts, with find.');
  }

  async find(matches: (heard: radio.Advertisement) => boolean, { withinMs = 8000, signal }: radio.FindOptions = {}) {
    for (let waited = 0; waited < withinMs; waited += ADVERTISING_INTERVAL_MS) {
      await sleep(this.scope.clock, ADVERTISING_INTERVAL_MS, signal);
      await this.ready();
      this.scannedMs += ADVERTISING_INTERVAL_MS;
      for (const { advertising, powered, connected, options, controller } of this.peripherals) {
        if (!advertising || !powered || connected) continue;
        const name = advertising.name || undefined;
        const heard = {
          serviceUuids: [],
          serviceData: [],
          ...advertising,
          name,
          address: options.address,
          rssi: controller.rssi,
          connectable: true,
        };
        if (matches(heard as radio.Advertisement)) return heard as radio.Advertisement;
      }
    }
    return undefined;
  }

  async connect(
    address: string,
    { service, signal, hold, background }: radio.ConnectOptions = {},
  ): Promise<radio.Link> {
    if (this.crowded) await sleep(this.scope.clock, 2000, signal);
    if (this.crowded && background) throw new HearthError('conflict', 'All connections are in use.');
    const peripheral = this.peripherals.find(({ options }) => options.address === address)!;
    if (peripheral.connected) throw new HearthError('conflict', `Hearth is already connected to ${address}.`);
    if (!peripheral.powered && !(await this.find((heard) => heard.address === address, { signal }))) {
      throw notHeard(address);
    }
    if (!peripheral.controller.connectable) {
      await sleep(this.scope.clock, 6000, signal);
      throw new HearthError('unreachable', 'The device did not answer.');
    }
    const specs = peripheral.services
      .filter(({ uuid }) => uuid === (service ?? uuid))
      .flatMap(({ uuid, characteristics }) => characteristics.map((spec) => ({ ...spec, service: uuid })));
    const ends = new Emitter<radio.LinkEnd>(this.scope.log);
    let ending: radio.LinkEnd | undefined;
    const end = (why: radio.LinkEnd) => {
      if (ending) return;
      ending = why;
      peripheral.link = undefined;
      peripheral.options.onDisconnect?.();
      ends.emit(why);
    };
    const use = async (uuid?: string) => {
      await Promise.resolve();
      if (ending) throw new HearthError('unreachable', ending.message);
      return specs.find((spec) => spec.uuid === uuid)!;
    };
    const carry = async () => {
      if (!peripheral.stalled) return;
      await sleep(this.scope.clock, OPERATION_WITHIN_MS, this.scope.signal);
      end({ reason: 'lost', message: 'The device stopped answering over Bluetooth.' });
      await use();
    };
    const state: InstantPeripheral['link'] = { end, hold };
    peripheral.link = state;
    peripheral.connections++;
    return {
      address,
      name: peripheral.advertising?.name,
      manufacturerData: peripheral.advertising?.manufacturerData as Buffer | undefined,
      rssi: peripheral.controller.rssi,
      mtu: peripheral.options.mtu ?? 23,
      characteristics: specs,
      get open() {
        return !ending;
      },
      async write(uuid, data, { beforeSend, withResponse = false } = {}) {
        const { onWrite } = await use(uuid);
        beforeSend?.();
        if (peripheral.stalled) await carry();
        onWrite?.(data, withResponse);
        if (withResponse) await use();
      },
      flush: async () => void (await carry().then(() => use())),
      read: async (uuid) => Buffer.from((await use(uuid)).onRead!()!),
      async subscribe(uuid, listener) {
        state.listener = listener;
        (await use(uuid)).onSubscribe?.();
      },
      onClose(listener) {
        if (ending) listener(ending);
        return ends.on(listener);
      },
      endHold: () => undefined,
      close: async () => end({ reason: 'closed', message: 'The connection was closed.' }),
    };
  }
}

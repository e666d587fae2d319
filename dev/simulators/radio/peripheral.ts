import type { Bleno, Characteristic as BlenoCharacteristic, Property } from '@stoprocent/bleno';
import { type Advertising, encodeAdvertising } from './advertising.ts';
import { Characteristic, PrimaryService } from './bleno.ts';
import type { Controller } from './controller.ts';
import { STATUS } from './hci.ts';

const ATT = { success: 0x00, unlikelyError: 0x0e };

export interface CharacteristicSpec {
  uuid: string;
  properties: Property[];
  /** Return false to answer a write request with an error. */
  onWrite?: (data: Buffer, withResponse: boolean) => unknown;
  /** Return undefined never to answer. */
  onRead?: () => Uint8Array | undefined;
  onSubscribe?: () => void;
}

export interface ServiceSpec {
  uuid: string;
  characteristics: CharacteristicSpec[];
}

export interface PeripheralOptions {
  /** Such as `72:16:03:00:11:22`. */
  address: string;
  addressType?: 'public' | 'random';
  mtu?: number;
  /** The Device Name in its GATT table, if that is not the advertised one. */
  gattName?: string;
  advertising: Advertising;
  services: ServiceSpec[];
  onConnect?: () => void;
  onDisconnect?: () => void;
}

/** A bleno device on the virtual radio. It takes one connection at a time, and does not advertise meanwhile. */
export class Peripheral {
  readonly address: string;
  /** Its chip, for the rarer faults: `connectable`, `failingConnects`, `rssi`. */
  readonly controller: Controller;
  /** How many connections it has accepted. */
  connections = 0;
  private readonly bleno: Bleno;
  private characteristics: BlenoCharacteristic[] = [];
  private reachable = true;
  private powered = true;

  constructor(bleno: Bleno, controller: Controller, options: PeripheralOptions) {
    this.address = options.address;
    this.bleno = bleno;
    this.controller = controller;
    bleno.on('accept', () => {
      this.connections++;
      options.onConnect?.();
    });
    bleno.on('disconnect', () => options.onDisconnect?.());
    this.setServices(options.services);
    this.advertise(options.advertising);
  }

  get connected(): boolean {
    return this.controller.linkCount > 0;
  }

  get inRange(): boolean {
    return this.reachable;
  }

  set inRange(inRange: boolean) {
    this.reachable = inRange;
    this.updatePresence();
  }

  /** Its link stays up and carries nothing, so packets for it pile up in the adapter. */
  get stalled(): boolean {
    return this.controller.stalled;
  }

  set stalled(stalled: boolean) {
    this.controller.stalled = stalled;
  }

  powerOff(): void {
    this.powered = false;
    this.updatePresence();
  }

  powerOn(): void {
    this.powered = true;
    this.updatePresence();
  }

  /** Undefined stops advertising. */
  advertise(advertising: Advertising | undefined): void {
    if (advertising) this.bleno.startAdvertisingWithEIRData(...encodeAdvertising(advertising));
    else this.bleno.stopAdvertising();
  }

  setServices(services: ServiceSpec[]): void {
    const built = services.map(({ uuid, characteristics }) => {
      return new PrimaryService({ uuid, characteristics: characteristics.map(buildCharacteristic) });
    });
    this.characteristics = built.flatMap(({ characteristics }) => characteristics);
    this.bleno.setServices(built);
  }

  /** Does nothing unless the central has subscribed. */
  notify(uuid: string, data: Uint8Array): void {
    const characteristic = this.characteristics.find((each) => each.uuid === uuid);
    (characteristic as { notify(data: Buffer): void } | undefined)?.notify(Buffer.from(data));
  }

  /** The device closes the link. What it has not sent yet is lost. */
  disconnect(): void {
    this.controller.dropLinks({ here: STATUS.closedHere, there: STATUS.closedByPeer });
  }

  private updatePresence(): void {
    this.controller.onAir = this.reachable && this.powered;
    const reason = STATUS.supervisionTimeout;
    if (!this.controller.onAir) this.controller.dropLinks({ here: reason, there: reason });
  }
}

function buildCharacteristic(spec: CharacteristicSpec): BlenoCharacteristic {
  const characteristic = new Characteristic({
    uuid: spec.uuid,
    properties: spec.properties,
    onWriteRequest: (_connection, data, _offset, withoutResponse, done) => {
      done(spec.onWrite?.(Buffer.from(data), !withoutResponse) === false ? ATT.unlikelyError : ATT.success);
    },
    onReadRequest: (_connection, offset, done) => {
      const value = spec.onRead ? spec.onRead() : Buffer.of();
      if (value) done(ATT.success, Buffer.from(value.subarray(offset)));
    },
  });
  characteristic.on('subscribe', () => spec.onSubscribe?.());
  return characteristic;
}

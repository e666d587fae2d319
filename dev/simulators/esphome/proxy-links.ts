import {
  addressText,
  DEVICE_REQUEST,
  GATT_ERROR,
  type Message,
  TYPE,
} from '../../../src/transports/esphome/messages.ts';
import { type Body, encodeBody } from '../../../src/transports/esphome/protobuf.ts';
import type { AttClient, Attribute, Service } from './att-client.ts';
import type { ProxyChip } from './proxy-chip.ts';

const GIVE_UP_AFTER_MS = 20_000;
const OUT_OF_REACH = 133;

interface Slot {
  att?: AttClient;
  /** It is given out once. */
  services?: Service[];
  notifying: Set<number>;
  timer?: NodeJS.Timeout;
}

export interface LinksOptions {
  chip: ProxyChip;
  limit: number;
  shortUuids: boolean;
  toSubscriber: (type: number, body: Body) => void;
}

/** A proxy's slots, and its answers to connect and GATT requests. */
export class ProxyLinks {
  /** Connects to these addresses fail. */
  readonly failing = new Set<string>();
  /** Connects wait for this before they start. */
  gate?: Promise<unknown>;
  /** This many of the next writes without response are refused as congested. */
  congestedWrites = 0;
  cacheClears = 0;
  private readonly options: LinksOptions;
  private readonly slots = new Map<number, Slot>();
  /** The copies in flash, which outlast a power cut. */
  private readonly tables = new Map<number, Service[]>();

  constructor(options: LinksOptions) {
    this.options = options;
  }

  get addresses(): string[] {
    return [...this.slots.keys()].map(addressText);
  }

  get report(): Body {
    const { limit } = this.options;
    return { 1: limit - this.slots.size, 2: limit, 3: [...this.slots.keys()] };
  }

  async handle({ type, fields }: Message): Promise<void> {
    const [address, handle] = [fields.number(1), fields.number(2)];
    const answer = (reply: number, body?: Body): void => {
      this.options.toSubscriber(reply, { 1: address, 2: handle, ...body });
    };
    if (type === TYPE.deviceRequest) return this.onDeviceRequest(address, fields.number(2), fields.number(4));
    const slot = this.slots.get(address);
    if (!slot?.att) return answer(TYPE.gattError, { 3: GATT_ERROR.notConnected });
    if (type === TYPE.getServices) {
      for (const service of slot.services?.splice(0) ?? []) answer(TYPE.services, { 2: this.encode(service) });
      answer(TYPE.servicesDone);
    } else if (type === TYPE.notify) {
      slot.notifying.add(handle);
      answer(TYPE.notifying);
    } else if (type === TYPE.read) {
      const value = await slot.att.read(handle);
      answer(typeof value === 'number' ? TYPE.gattError : TYPE.value, { 3: value });
    } else {
      const isDescriptor = type === TYPE.writeDescriptor;
      const withResponse = isDescriptor || fields.number(3) !== 0;
      const congested = !withResponse && this.congestedWrites-- > 0;
      const data = fields.bytes(isDescriptor ? 3 : 4);
      const error = congested ? GATT_ERROR.congested : await slot.att.write(handle, data, withResponse);
      answer(error ? TYPE.gattError : TYPE.written, { 3: error });
    }
  }

  async connect(address: number, addressType: number): Promise<void> {
    const { chip, limit, toSubscriber } = this.options;
    if (this.slots.has(address)) return;
    if (this.slots.size >= limit) return toSubscriber(TYPE.linkState, { 1: address });
    const slot: Slot = { notifying: new Set() };
    this.slots.set(address, slot);
    toSubscriber(TYPE.slots, this.report);
    await this.gate;
    if (this.slots.get(address) !== slot) return;
    if (this.failing.has(addressText(address))) return this.onDisconnected(address, OUT_OF_REACH);
    chip.connect(address, addressType);
    slot.timer = setTimeout(() => {
      chip.cancelConnect();
      chip.disconnect(address);
      this.onDisconnected(address, OUT_OF_REACH);
    }, GIVE_UP_AFTER_MS);
  }

  async onConnected(address: number, att: AttClient): Promise<void> {
    const { chip, toSubscriber } = this.options;
    const slot = this.slots.get(address);
    if (!slot) return chip.disconnect(address);
    await att.exchangeMtu();
    const services = this.tables.get(address) ?? (await att.discover());
    this.tables.set(address, services);
    clearTimeout(slot.timer);
    Object.assign(slot, { att, services: [...services] });
    att.onNotification = (handle, data) => {
      if (slot.notifying.has(handle)) toSubscriber(TYPE.notification, { 1: address, 2: handle, 3: data });
    };
    toSubscriber(TYPE.linkState, { 1: address, 2: true, 3: att.mtu });
  }

  onDisconnected(address: number, reason: number): void {
    clearTimeout(this.slots.get(address)?.timer);
    this.slots.delete(address);
    this.options.toSubscriber(TYPE.linkState, { 1: address, 4: reason });
    this.options.toSubscriber(TYPE.slots, this.report);
  }

  /** Without a word to anybody. */
  clear(): void {
    for (const { timer } of this.slots.values()) clearTimeout(timer);
    this.slots.clear();
  }

  private async onDeviceRequest(address: number, kind: number, addressType: number): Promise<void> {
    const { chip, toSubscriber } = this.options;
    if (kind === DEVICE_REQUEST.connect) await this.connect(address, addressType);
    else if (kind === DEVICE_REQUEST.clearCache) {
      this.cacheClears++;
      this.tables.delete(address);
      toSubscriber(TYPE.cacheCleared, { 1: address, 2: true });
    } else if (!this.slots.has(address)) toSubscriber(TYPE.linkState, { 1: address });
    // A connect that is under way goes on.
    else if (this.slots.get(address)?.att) chip.disconnect(address);
  }

  private encode(service: Service): Buffer {
    const attribute = ({ uuid, handle }: Attribute, shortField: number, rest?: Body): Buffer => {
      if (uuid.length === 4 && this.options.shortUuids) {
        return encodeBody({ 2: handle, ...rest, [shortField]: parseInt(uuid, 16) });
      }
      const long = uuid.length === 4 ? `0000${uuid}00001000800000805f9b34fb` : uuid;
      return encodeBody({ 1: [BigInt(`0x${long.slice(0, 16)}`), BigInt(`0x${long.slice(16)}`)], 2: handle, ...rest });
    };
    const characteristics = service.characteristics.map((each) =>
      attribute(each, 5, { 3: each.properties, 4: each.descriptors.map((descriptor) => attribute(descriptor, 3)) }),
    );
    return attribute(service, 4, { 3: characteristics });
  }
}

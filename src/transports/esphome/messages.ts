import { printable, truncate } from '../../support/text.ts';
import type { Characteristic } from '../bluetooth/radio.ts';
import type { Fields } from './protobuf.ts';

// The part of ESPHome's native API that a Bluetooth proxy needs. The numbers in comments are protobuf fields. In every
// message about a link, 1 is the address and 2 the handle, if it has one. There are no request ids.

export const DEFAULT_PORT = 6053;

export const TYPE = {
  /** 1 client name, 2 and 3 API version. */
  hello: 1,
  helloAnswer: 2,
  /** Needed up to 2025.7, even without a password. Later firmware does not answer it. */
  login: 3,
  /** 1 wrong password. */
  loginAnswer: 4,
  goodbye: 5,
  goodbyeAnswer: 6,
  ping: 7,
  pong: 8,
  getInfo: 9,
  info: 10,
  /** 1 flags. Advertisements and all answers about links go to the one subscriber, whoever asked. */
  subscribe: 66,
  /** 2 a `DEVICE_REQUEST`, 3 true, 4 the address type. */
  deviceRequest: 68,
  /** 2 connected, 3 MTU, 4 error. It may come twice. */
  linkState: 69,
  getServices: 70,
  services: 71,
  servicesDone: 72,
  read: 73,
  /** 3 data. */
  value: 74,
  /** 3 with response, 4 data. */
  write: 75,
  /** 3 data. */
  writeDescriptor: 77,
  /** 3 enable. It only registers the handle in the proxy; the device is told through its descriptor. */
  notify: 78,
  /** 3 data. */
  notification: 79,
  getSlots: 80,
  /** 1 free, 2 limit, 3 the addresses in use. */
  slots: 81,
  /** 3 a `GATT_ERROR`. */
  gattError: 82,
  /** Some firmware also sends it for a write without response. */
  written: 83,
  notifying: 84,
  cacheCleared: 88,
  /** 1 repeated: 1 address, 2 RSSI, 3 address type, 4 data. */
  advertisements: 93,
  /** 1 state, 2 active. Since 2025.5 it confirms a subscription. */
  scanner: 126,
  /** 1 active. */
  setScanner: 127,
} as const;

export const FEATURE = { connections: 2, cacheClearing: 16, rawAdvertisements: 32 } as const;
export const DEVICE_REQUEST = { disconnect: 1, connect: 5, clearCache: 6 } as const;
export const GATT_ERROR = { notConnected: -1, badHandle: 1, congested: 143 } as const;

export interface Message {
  type: number;
  fields: Fields;
}

export interface ProxyInfo {
  name: string;
  mac: string;
  version: string;
  features: number;
}

export function readInfo(fields: Fields): ProxyInfo {
  const text = (field: number): string => printable(truncate(fields.bytes(field).toString(), 60));
  return { name: text(13) || text(2), mac: text(3), version: text(4), features: fields.number(15) };
}

export function addressNumber(address: string): number {
  return parseInt(address.replaceAll(':', ''), 16);
}

export function addressText(address: number): string {
  const digits = BigInt.asUintN(48, BigInt(address)).toString(16).padStart(12, '0');
  return digits.toUpperCase().replace(/..(?!$)/g, '$&:');
}

/** Spells 4, 8 or 32 hex digits as `Radio` does. */
export function shortUuid(digits: string): string {
  const long = digits.length === 8 ? `${digits}00001000800000805f9b34fb` : digits;
  return long.replace(/^0000(.{4})00001000800000805f9b34fb$/, '$1');
}

export interface ProxyCharacteristic extends Characteristic {
  handle: number;
  /** The handle of the descriptor that switches notifications on. */
  configuration?: number;
}

const PROPERTIES = { read: 0x02, writeWithoutResponse: 0x04, write: 0x08, notify: 0x10, indicate: 0x20 };
const CLIENT_CONFIGURATION = '2902';

export function readServices(fields: Fields): ProxyCharacteristic[] {
  return fields.nested(2).flatMap((service) => {
    const serviceUuid = readUuid(service, 4);
    return service.nested(3).map((each) => ({
      uuid: readUuid(each, 5),
      service: serviceUuid,
      handle: each.number(2),
      properties: Object.entries(PROPERTIES).flatMap(([name, bit]) => (each.number(3) & bit ? name : [])),
      configuration: each
        .nested(4)
        .find((descriptor) => readUuid(descriptor, 3) === CLIENT_CONFIGURATION)
        ?.number(2),
    }));
  });
}

/** Field 1 holds the two halves of a long UUID. Since 2025.8, a short one has a field of its own. */
function readUuid(fields: Fields, shortField: number): string {
  const halves = fields.numbers(1).slice(0, 2);
  if (halves.length === 0) return shortUuid((fields.number(shortField) >>> 0).toString(16).padStart(8, '0'));
  return shortUuid(halves.map((half) => half.toString(16).padStart(16, '0')).join(''));
}

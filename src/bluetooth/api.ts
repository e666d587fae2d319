import type { NoParams } from '../control/method.ts';

/** A device that a scan heard. */
export interface NearbyDevice {
  /** What to pass to `strips.adopt`, `speakers.adopt` or `godox.provision`. */
  address: string;
  name?: string;
  /** In dBm. */
  rssi: number;
  /** Its brand's kind, such as `strip`, `speaker` or `godox`; or `unknown`. */
  kind: string;
  /** Such as `ELK LED strip`. */
  description: string;
  /** For mesh lights: whether it already belongs to a network. */
  provisioned?: boolean;
  /** Set if Hearth already has it. */
  device?: { id: string; name: string };
}

export interface BluetoothStatus {
  /** `idle`: nothing needs the radio, so its process is not running. */
  state: 'idle' | 'starting' | 'ready' | 'unavailable';
  /** Why it is unavailable, and what to do. */
  message?: string;
  remedy?: string;
  links: number;
  maxLinks: number;
  /** The id of the radio's process. */
  pid?: number;
  /** In a home with proxies. The state is then the best of theirs, and the links are their totals. */
  sources?: BluetoothSource[];
}

/** The adapter, or a proxy. A proxy that is `ready` has a `message` if it may be of no use all the same. */
export interface BluetoothSource extends Omit<BluetoothStatus, 'pid' | 'sources'> {
  kind: 'adapter' | 'proxy';
  /** `adapter`, or the proxy's address. */
  name: string;
  /** What a proxy calls itself, and its ESPHome version. */
  title?: string;
  version?: string;
  /** Those connected through it, with the signal at the time of connecting, and those that it hears best. */
  devices: { id: string; name: string; rssi: number; connected: boolean }[];
}

export interface ProxyEntry {
  host: string;
  key?: string;
}

export interface ProxyTest {
  ok: boolean;
  message: string;
}

/** What a driver's author needs to know of a device. Bytes are hex. */
export interface Inspection {
  address: string;
  name?: string;
  serviceUuids: string[];
  serviceData: { uuid: string; data: string }[];
  manufacturerData?: string;
  mtu?: number;
  characteristics: { service: string; uuid: string; handle?: number; properties: string[] }[];
  /** Why the device could not be connected to. */
  problem?: string;
}

export interface BluetoothApi {
  /**
   * Listens for `seconds` (8 by default, at most 60). A device is an update when it is first heard, and again if more
   * is learnt of it. The result has them all, recognised ones first. A device that is connected does not advertise.
   * With `address`, it looks for that device alone and ends as soon as it is heard.
   */
  'bluetooth.scan': { params: { seconds?: number; address?: string }; update: NearbyDevice; result: NearbyDevice[] };
  /** Listens to one device, then connects and lists its characteristics. Nothing is written to it. */
  'bluetooth.inspect': { params: { address: string }; result: Inspection };
  'bluetooth.status': { params: NoParams; result: BluetoothStatus };
  /** Logs in to an ESPHome proxy and leaves again, without taking it from a program that is using it. */
  'bluetooth.testProxy': { params: ProxyEntry; result: ProxyTest };
}

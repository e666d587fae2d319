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
}

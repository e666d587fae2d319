import type { Unsubscribe } from '../../support/emitter.ts';

// What drivers see of Bluetooth LE. Addresses are spelt as `parseBluetoothAddress` returns them. UUIDs are in lower
// case without dashes, and 16-bit ones are short: `1828`. Every promise has a deadline and rejects with a `HearthError`.

/** A device's current advertisement. Only the name carries over from earlier ones. */
export interface Advertisement {
  address: string;
  name?: string;
  rssi: number;
  connectable: boolean;
  serviceUuids: string[];
  serviceData: { uuid: string; data: Buffer }[];
  /** Starts with the company id. */
  manufacturerData?: Buffer;
}

/** What a driver recognises in an advertisement, for `hearth scan`. */
export interface Identity {
  kind: string;
  /** The brand and model, for people to read. */
  description: string;
  /** The address to add the device by, if the advertisement carries a better one than the radio's. */
  address?: string;
  /** For mesh lights: whether it already belongs to a network. */
  provisioned?: boolean;
}

export type Identifier = (advertisement: Advertisement) => Identity | undefined;

export interface Characteristic {
  uuid: string;
  service: string;
  /** `read`, `write`, `writeWithoutResponse`, `notify`, `indicate`. */
  properties: string[];
  /** The handle of the value, if the binding reports it. */
  handle?: number;
}

/** `closed` by its owner; `released` for being idle or to make room; `lost` in any other way. */
export interface LinkEnd {
  reason: 'closed' | 'released' | 'lost';
  message: string;
}

export interface WriteOptions {
  withResponse?: boolean;
  /** For a poll or the like, which does not keep the link from being idle. */
  background?: boolean;
  /** Runs when the write's turn has come. If it throws, nothing is sent and the link stays open. */
  beforeSend?: () => void;
}

/** One connection. Its operations run one at a time, in order; one that gets no answer ends the link. */
export interface Link {
  readonly address: string;
  /** The name that the device advertised. */
  readonly name?: string;
  /** From the advertisement before the connect, which may lack it. */
  readonly manufacturerData?: Buffer;
  readonly rssi: number;
  /** The ATT MTU: a write carries at most three bytes less. 23 if the binding does not report it. */
  readonly mtu: number;
  readonly characteristics: readonly Characteristic[];
  readonly open: boolean;
  /** Without response, this resolves once the adapter has the packet, and waits while the link has a backlog. */
  write(uuid: string, data: Buffer, options?: WriteOptions): Promise<void>;
  /** Resolves when the device has acknowledged everything written, as far as the binding tells. */
  flush(): Promise<void>;
  read(uuid: string): Promise<Buffer>;
  subscribe(uuid: string, listener: (data: Buffer) => void): Promise<void>;
  /** Ends the hold that the link was opened with. */
  endHold(): void;
  /** Called once; at once if the link has already ended. */
  onClose(listener: (end: LinkEnd) => void): Unsubscribe;
  /** Delivers what was written, then disconnects. It never rejects. */
  close(): Promise<void>;
}

export interface FindOptions {
  /** How long to listen; 8 s by default. */
  withinMs?: number;
  signal?: AbortSignal;
}

export interface TraceOptions {
  /** Whose exchanges these are in the trace, normally a device's id. By default the address. */
  subject?: string;
  /** The data may hold keys, so only its length is traced. */
  conceal?: boolean;
}

export interface ConnectOptions extends FindOptions, TraceOptions {
  /** Discovers this service alone. If the device lacks it, the link has no characteristics. */
  service?: string;
  /** The link counts towards the cap, but is never released for being idle or to make room. */
  hold?: boolean;
  /** No user waits for this connect, so it displaces only an idle link, and soon gives up. */
  background?: boolean;
}

/** `idle`: nothing needs the radio, so its process is not running. */
export type RadioStatus =
  { state: 'idle' | 'starting' | 'ready' } | { state: 'unavailable'; message: string; remedy: string };

export interface Radio {
  /** The radio logs `unavailable` itself, once, so drivers mark their devices quietly while it lasts. */
  readonly status: RadioStatus;
  /** `ready` is the moment to retry, whatever the backoff says. */
  onStatus(listener: (status: RadioStatus) => void): Unsubscribe;
  /** Starts the radio if need be. Rejects with the cause and the remedy if it is unavailable. */
  ready(signal?: AbortSignal): Promise<void>;
  /** Scans until unsubscribed, through connects and restarts. Devices are reported again and again: listen in bursts. */
  listen(listener: (advertisement: Advertisement) => void): Unsubscribe;
  /** The next advertisement that matches, or undefined if none came. Rejects if the radio is unavailable. */
  find(matches: (advertisement: Advertisement) => boolean, options?: FindOptions): Promise<Advertisement | undefined>;
  /**
   * Waits to hear the device (unless it just was), waits its turn under the cap, connects and discovers the
   * characteristics. One attempt: retrying and backing off are the caller's. A device that is not heard is `not-found`;
   * no room, or a link to it that is already open, is `conflict`.
   */
  connect(address: string, options?: ConnectOptions): Promise<Link>;
}

import type { Advertisement, Characteristic } from './radio.ts';

// What the plugin and the radio process say to each other.

export interface AdapterChoice {
  binding?: 'hci' | 'dbus';
  /** The 1 of `hci1`. */
  adapter?: number;
}

export interface ProcessOptions extends AdapterChoice {
  /** The devices to which the previous process had links when it ended. */
  leftovers?: string[];
}

export type Fault = 'not-installed' | 'no-adapter' | 'powered-off' | 'no-permission' | 'no-bluez' | 'crashed';

/** `link` is the plugin's number for a connection, so that a late message about an old one cannot affect a new one. */
export interface Requests {
  ping: { params: object; result: undefined };
  scan: { params: { on: boolean }; result: undefined };
  connect: { params: { link: number; address: string }; result: undefined };
  discover: { params: { link: number; service?: string }; result: { mtu: number; characteristics: Characteristic[] } };
  write: { params: { link: number; uuid: string; data: Buffer; withResponse: boolean }; result: undefined };
  /** With `prove`, a device behind BlueZ has to answer even if nothing was written. */
  flush: { params: { link: number; prove?: boolean }; result: undefined };
  read: { params: { link: number; uuid: string }; result: Buffer };
  subscribe: { params: { link: number; uuid: string }; result: undefined };
  /** Also cancels a connect. */
  disconnect: { params: { link: number }; result: undefined };
}

export type Handlers = {
  [Name in keyof Requests]: (params: Requests[Name]['params']) => Promise<Requests[Name]['result']>;
};

export interface Request {
  id: number;
  name: keyof Requests;
  params: unknown;
}

export type Report =
  | { type: 'ready' }
  | { type: 'failed'; fault: Fault; detail?: string }
  | { type: 'reply'; id: number; result?: unknown; error?: string }
  | { type: 'advertisement'; advertisement: Advertisement }
  | { type: 'notification'; link: number; uuid: string; data: Buffer }
  | { type: 'disconnected'; link: number; reason: number | string };

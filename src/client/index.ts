import { HearthError } from '../support/errors.ts';
import { ControlClient } from './control-client.ts';
import { findStorage } from './find-storage.ts';
import { Home } from './home.ts';
import { RemoteClient } from './remote-client.ts';
import type { Transport } from './transport.ts';

export { type ErrorCode, HearthError } from '../support/errors.ts';
export type { Change } from './changes.ts';
export type { Device } from './device.ts';
export type { Home } from './home.ts';
export type { CallOptions, MethodName, ParamsOf, ResultOf } from './transport.ts';
export type { Cause, ControlApi, DesiredState, DeviceState, DeviceView } from './types.ts';

export interface ConnectOptions {
  /** Homebridge's storage folder. With no options, the usual places are tried. */
  storage?: string;
  /** The web remote's address, or its whole link with the token. */
  url?: string;
  token?: string;
}

/** Connects to the running plugin, or fails with `not-running`. */
export async function connect(options: ConnectOptions = {}): Promise<Home> {
  const home = new Home(transportFor(options));
  await home.devices();
  return home;
}

/** Options that are wrong must not fall back to the usual places, where another home may be running. */
function transportFor(options: unknown): Transport {
  const { storage, url, token, ...others } = (options ?? {}) as Record<string, unknown>;
  if (typeof options === 'object' && Object.keys(others).length === 0) {
    if (url === undefined && token === undefined) {
      if (storage === undefined) return new ControlClient(findStorage(), 'client');
      if (typeof storage === 'string' && storage.trim()) return new ControlClient(storage, 'client');
    } else if (storage === undefined && typeof url === 'string' && (token === undefined || typeof token === 'string')) {
      return new RemoteClient(url, token);
    }
  }
  throw new HearthError('invalid', 'connect() takes no options, { storage } or { url, token }, each as text.');
}

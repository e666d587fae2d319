import type { API } from 'homebridge';
import type { Config } from '../config/schema.ts';
import type { Dispatch, Method } from '../control/method.ts';
import type { Registry } from '../devices/registry.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import type { Finding } from '../support/finding.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import type { Parts } from '../modules.ts';

/** What a part is built from. */
export interface PartContext {
  config: Config;
  registry: Registry;
  storage: Storage;
  /** The part's own lifetime, with the clock and the logger. Closing it is how a part is stopped. */
  scope: Scope;
  api: API;
  accessories: AccessoryCache;
  /** Another part, started if it is not running yet. */
  use: <Name extends keyof Parts>(name: Name) => Promise<Parts[Name]>;
  dispatch: Dispatch;
}

/** A feature that is loaded only when it is needed, and whose failure leaves the others running. */
export interface Part {
  /** Its share of the control API. */
  methods?: Record<string, Method>;
  /** Its share of `hearth doctor`. */
  check?: () => Finding[] | Promise<Finding[]>;
}

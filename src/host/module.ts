import type { Command } from 'commander';
import type { API, MatterAccessory } from 'homebridge';
import type { BluetoothBrand } from '../bluetooth/brands.ts';
import type { Cli } from '../cli/cli.ts';
import type { Config } from '../config/schema.ts';
import type { Orphans } from '../control/api/devices.ts';
import type { Dispatch, Method } from '../control/method.ts';
import type { Activity } from '../devices/activity.ts';
import type { Registry } from '../devices/registry.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import type { FormerPlugin } from '../move/former-plugin.ts';
import type { Finding } from '../support/finding.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import type { ModuleName, ServiceOf } from './module-list.ts';

/** What a module adds to the types of the control API, the config and `use`. */
interface ModuleTypes {
  api?: unknown;
  config?: unknown;
  deviceConfig?: unknown;
  service?: unknown;
}

/** A feature's `module.ts`. It is always loaded, so it imports little and leaves the rest to `load`. */
export interface Module<Types extends ModuleTypes = ModuleTypes> {
  /** For the log and the doctor. */
  title: string;
  /** Its place in the settings form and at start-up. Modules without one come last, by name. */
  order?: number;
  /** Its sections of the config, as zod schemas by key. */
  config?: Types['config'];
  /** The keys that it adds to each `devices[]` entry, likewise. */
  deviceConfig?: Types['deviceConfig'];
  /** The `driver` of its devices. A module with known devices starts with Homebridge. */
  driver?: string;
  /** Any other reason to start with Homebridge. Without one, it starts when a module or a control call needs it. */
  wanted?: (context: CoreContext) => boolean;
  /** It starts in every home, so the status does not list it among the parts loaded on demand. */
  always?: true;
  /** What the doctor says while it is not loaded. */
  unused?: string;
  /** Runs as the platform is constructed. The function that it returns runs before accessories are published. */
  prepare?: (api: API, launch: Launch) => BeforePublish;
  /** The plugins whose accessories and settings it takes over. */
  formerPlugins?: readonly FormerPlugin[];
  load?: () => Promise<{ start: (context: ModuleContext) => Started | Promise<Started> }>;
  /** Its verbs, and their place in `hearth --help`. */
  cli?: { order?: number; load: () => Promise<{ addCommands: (program: Command, cli: Cli) => void | Promise<void> }> };
  /** For a Bluetooth brand: what `hearth scan` and `hearth adopt` do with its devices. */
  bluetooth?: () => Promise<{ brand: BluetoothBrand }>;
  /** Never set: `module-list.ts` reads the types from it. */
  types?: Types;
}

/** Must be synchronous, or HomeKit would be shown a bridge with accessories missing. */
export interface BeforePublish {
  (context: CoreContext): (Pick<Started, 'check'> & { home?: Orphans }) | undefined;
  /** Runs earlier still, and may add settings to Hearth's block before it is read. */
  amendBlock?: (block: unknown, storage: Storage) => unknown;
}

/** What there is while the platform is constructed. Hearth's files may not be touched yet. */
export interface Launch {
  scope: Scope;
  api: API;
  /** Hearth's block of `config.json`, as typed. */
  block: unknown;
  accessories: AccessoryCache;
  cachedMatter?: readonly MatterAccessory[];
  modules: readonly Module[];
}

export interface CoreContext {
  config: Config;
  registry: Registry;
  activity: Activity;
  storage: Storage;
  /** The module's own lifetime, with the clock and the logger. Closing the scope stops the module. */
  scope: Scope;
  api: API;
  accessories: AccessoryCache;
  /** What Homebridge's Matter cache held of Hearth's at the start. */
  cachedMatter?: readonly MatterAccessory[];
}

export interface ModuleContext extends CoreContext {
  /** Another module, which is started if it is not running yet. */
  use: <Name extends ModuleName>(name: Name) => Promise<ServiceOf<Name>>;
  dispatch: Dispatch;
}

/** A running module. */
export interface Started {
  /** Its share of the control API. */
  methods?: Record<string, Method>;
  /** Its share of `hearth doctor`. */
  check?: () => Finding[] | Promise<Finding[]>;
}

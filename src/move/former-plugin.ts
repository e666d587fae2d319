import type { API, PlatformAccessory } from 'homebridge';
import type { Descriptor } from '../devices/driver.ts';
import type { Preferences } from '../devices/preferences.ts';

/** A block of `config.json`, or part of one, as typed. */
export type Block = Record<string, unknown>;

export interface OldService {
  /** The service's UUID. */
  type: string;
  subtype?: string;
  /** The last values, by the UUID of each characteristic. */
  values: Map<string, unknown>;
}

export interface OldAccessory {
  uuid: string;
  name: string;
  context: Block;
  services: OldService[];
  /** Its entry in Homebridge's cache. An accessory plugin has none. */
  entry?: Block;
}

/** What an old accessory stands for in Hearth. It is kept in the accessory's context, so it is plain JSON. */
export interface Arrival {
  /** The device's id, unless the module shows the accessory in Home by itself. */
  id?: string;
  /** As much as the old accessory tells, to stand until the driver has reached the device. */
  descriptor?: Descriptor;
  memory?: unknown;
  tally?: unknown;
  preferences?: Preferences;
  /** Keys of Hearth's block without which the device is unsafe. They hold even before the take-over. */
  safeguards?: Block;
  /** Why the accessory will not work. */
  problem?: string;
}

/** A control call that brings stored data in. Repeating it must change nothing. */
export interface Import {
  title: string;
  method: string;
  params: () => unknown;
  /** The call's result, as sentences for the report. */
  describe: (result: never) => string[];
}

/** What an old plugin has besides its accessories. */
export interface Belongings {
  /** Keys of Hearth's block. */
  settings?: Block;
  /** By device id, for devices that have no accessory. */
  preferences?: Record<string, Preferences>;
  imports?: Import[];
  /** For the user: what comes along, and what does not. */
  carries: string[];
  leaves: string[];
}

/** What is particular to one plugin that Hearth takes over from. It is always loaded, so it imports little. */
export interface FormerPlugin {
  /** The package name, without a scope. */
  name: string;
  /** The `platform` or `accessory` of its blocks. Cache entries go by this too, since packages get renamed. */
  alias: string;
  /** For an accessory plugin, which has no cache: the accessories that these blocks would have made. */
  uncached?: (blocks: Block[], hearthBlock: Block) => OldAccessory[];
  /** Whether a cache entry that names no plugin is this one's, and no accessory in Home. */
  isLitter?: (entry: Block) => boolean;
  /** `blocks` is empty if neither `config.json` nor a backup has any. */
  arrivalOf: (accessory: OldAccessory, blocks: Block[]) => Arrival;
  belongings: (old: { blocks: Block[]; storagePath: string }) => Belongings;
  /** Makes the accessory, if the cache entry as it stands will not do. */
  rebuild?: (api: API, accessory: OldAccessory) => PlatformAccessory;
}

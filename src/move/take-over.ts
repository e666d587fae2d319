import type { API, PlatformAccessory } from 'homebridge';
import type { Origin } from '../devices/origin.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import { messageOf } from '../support/errors.ts';
import type { Logger } from '../support/logger.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../support/package-info.ts';
import type { Arrival, Block, FormerPlugin } from './former-plugin.ts';
import { HomebridgeFiles, MAIN } from './homebridge-files.ts';
import { typeOf } from './old-accessory.ts';
import { type Candidate, type Holding, type Survey, survey } from './survey.ts';

/** In a taken accessory's context. The cache is saved at once, so a start that is cut short goes on from this. */
export interface Taken {
  origin: Origin;
  arrival: Arrival;
  identified: boolean;
}

type Entry = Parameters<API['platformAccessory']['deserialize']>[0];

export function takenOf({ context }: PlatformAccessory): Taken | undefined {
  return 'origin' in context && 'arrival' in context ? (context as Taken) : undefined;
}

export interface TakeOverOptions {
  api: API;
  cache: AccessoryCache;
  log: Logger;
  plugins: readonly FormerPlugin[];
  block: Block;
}

/**
 * Makes other plugins' accessories Hearth's, with their UUIDs and all their services, before the bridge is published:
 * HAP then forgets the aid and iids of whatever is missing. It needs none of Hearth's files, so it does not wait for
 * the lock on them.
 */
export class TakeOver {
  readonly files: HomebridgeFiles;
  readonly survey: Survey;
  /** The holdings on this bridge whose plugin has gone. */
  readonly released = new Set<Holding>();
  private readonly options: TakeOverOptions;
  private readonly built = new Map<string, PlatformAccessory>();
  private readonly claimed = new Set<string>();

  constructor(options: TakeOverOptions) {
    const { api, plugins, block } = options;
    this.options = options;
    this.files = new HomebridgeFiles(api.user.storagePath(), api.user.configPath());
    const first = survey(this.files, plugins, block);
    this.survey = this.recovers(first.damaged) ? survey(this.files, plugins, block) : first;
  }

  /**
   * While the platform is constructed. Homebridge restores an updated entry as Hearth's own, which holds under "keep
   * orphans" too, and on a child bridge, which is published before `didFinishLaunching`.
   */
  beforeRestoring(): void {
    const { bridge, holdings } = this.survey;
    // A child bridge runs one plugin, whatever else names it.
    const gone = holdings.filter((each) => each.bridge === bridge && (!each.enabled || bridge !== MAIN));
    const accessories = gone.flatMap((holding) => this.release(holding));
    // On Homebridge 2 an entry without a plugin makes every save of the cache fail.
    const litter = gone
      .flatMap((holding) => holding.litter)
      .flatMap((entry) => this.attempt(String(entry.displayName), () => this.deserialize(entry, { litter: true })));
    if (accessories.length + litter.length > 0) this.options.api.updatePlatformAccessories([...accessories, ...litter]);
  }

  /** In `didFinishLaunching`. */
  afterRestoring(): void {
    const { cache } = this.options;
    for (const holding of this.dropped()) this.release(holding);
    cache.unregister(cache.all().filter(({ context }) => context.litter === true));
    // Homebridge 1.8 takes the earlier update as a mere request to save.
    cache.register([...this.built.values()].filter(({ UUID }) => !cache.get(UUID)));
    this.built.clear();
  }

  /**
   * Homebridge replaces a damaged cache with its copy in memory only, and then overwrites that copy with the damaged
   * file. So it is made to save what it has. Returns whether that brought any entries back.
   */
  private recovers(damagedBridges: string[]): boolean {
    if (damagedBridges.length === 0) return false;
    this.options.api.updatePlatformAccessories([]);
    const recovered = damagedBridges.filter((bridge) => {
      const { damaged, entries } = this.files.cache(bridge);
      return !damaged && entries.length > 0;
    });
    // The cache is rewritten in place several times in this start, and a power cut then needs a whole copy.
    for (const bridge of recovered) this.files.renewCopy(bridge);
    return recovered.length > 0;
  }

  /**
   * A block can outlast its plugin, and a plugin cannot ask which others run. So Homebridge is made to save its cache:
   * the entries that are then missing had no plugin.
   */
  private dropped(): Holding[] {
    const { bridge, holdings } = this.survey;
    const unsure = holdings.filter(
      (each) =>
        !this.released.has(each) && (bridge ?? each.bridge) === each.bridge && !each.damaged && !each.plugin.uncached,
    );
    if (unsure.length === 0) return [];
    this.options.api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, []);
    return unsure.filter((holding) => {
      const { entries, damaged } = this.files.cache(holding.bridge);
      return !damaged && !entries.some(({ platform }) => platform === holding.plugin.alias);
    });
  }

  private release(holding: Holding): PlatformAccessory[] {
    this.released.add(holding);
    return holding.candidates.flatMap((candidate) => {
      const { old, arrival, superseded } = candidate;
      if (superseded || this.claimed.has(arrival.id ?? old.uuid)) return [];
      return this.attempt(old.name, () => {
        const accessory = this.build(holding.plugin, candidate);
        this.claimed.add(arrival.id ?? old.uuid);
        this.built.set(old.uuid, accessory);
        return accessory;
      });
    });
  }

  private build(plugin: FormerPlugin, { old, arrival, identified }: Candidate): PlatformAccessory {
    const { api } = this.options;
    const services = old.services
      .filter(({ type }) => type !== typeOf('AccessoryInformation'))
      .map(({ type, subtype }) => ({ type, subtype }));
    const origin = { plugin: plugin.name, name: old.name, uuid: old.uuid, services };
    const taken: Taken = { origin, arrival, identified };
    const accessory = plugin.rebuild?.(api, old) ?? this.deserialize(old.entry ?? {}, {});
    Object.assign(accessory.context, taken, arrival.id === undefined ? {} : { deviceId: arrival.id });
    accessory._associatedPlugin = PLUGIN_NAME;
    accessory._associatedPlatform = PLATFORM_NAME;
    return accessory;
  }

  private deserialize(entry: Block, context: Block): PlatformAccessory {
    const ours = { ...entry, plugin: PLUGIN_NAME, platform: PLATFORM_NAME, context };
    return this.options.api.platformAccessory.deserialize(ours as Entry);
  }

  private attempt(name: string, make: () => PlatformAccessory): PlatformAccessory[] {
    try {
      return [make()];
    } catch (error) {
      this.options.log.error(`The cached accessory "${name}" is damaged, and was not taken over: ${messageOf(error)}`);
      return [];
    }
  }
}

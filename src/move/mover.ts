import type { PlatformAccessory } from 'homebridge';
import { isCalled } from '../devices/lookup.ts';
import type { Registry } from '../devices/registry.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import { BackgroundSaver } from '../support/background-saver.ts';
import { messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { count } from '../support/text.ts';
import type { Belongings, Block, FormerPlugin } from './former-plugin.ts';
import { blocksOf } from './homebridge-files.ts';
import { type Move, type Moved, MOVED_FILE } from './moved-file.ts';
import { compact, fillIn, type IsSame, unsettled, withoutDevices } from './settings.ts';
import type { Holding } from './survey.ts';
import { type Taken, takenOf, type TakeOver } from './take-over.ts';

export interface MoverOptions {
  takeOver: TakeOver;
  plugins: readonly FormerPlugin[];
  cache: AccessoryCache;
  storage: Storage;
  scope: Scope;
}

/** Brings in what belongs to the taken accessories: devices, settings, and the record of each move. */
export class Mover {
  readonly moved: Moved = { moves: [], settings: {}, preferences: {} };
  private readonly options: MoverOptions;
  private saver?: BackgroundSaver;

  constructor(options: MoverOptions) {
    this.options = options;
    if (!options.storage.has(MOVED_FILE.name) && this.taken.length + this.holdings.length === 0) return;
    const file = options.storage.file(MOVED_FILE);
    try {
      Object.assign(this.moved, file.load().data);
      this.saver = new BackgroundSaver(options.scope, () => file.save(this.moved));
    } catch (error) {
      options.scope.log.error(messageOf(error));
    }
  }

  /** What other plugins still hold, here or on another bridge. */
  get pending(): Holding[] {
    return this.holdings.filter((holding) => !this.options.takeOver.released.has(holding));
  }

  get takeOver(): TakeOver {
    return this.options.takeOver;
  }

  /** Records the new moves, and returns Hearth's block with the carried settings under it. */
  settle(block: Block): Block {
    const { moved } = this;
    const before = JSON.stringify(moved);
    for (const plugin of this.options.plugins) this.record(plugin);
    for (const { arrival, superseded } of this.pending.flatMap(({ candidates }) => candidates)) {
      if (!superseded) this.carry(arrival.safeguards);
    }
    moved.settings = unsettled(block, moved.settings, this.isSame);
    if (JSON.stringify(moved) !== before) this.save();
    return this.fillIn(block);
  }

  fillIn(block: Block): Block {
    return fillIn(block, this.moved.settings, this.isSame);
  }

  /** Whether `config.json` still has a block of that plugin. */
  hasBlock(name: string): boolean {
    const { plugins, takeOver } = this.options;
    return plugins.some((each) => each.name === name && blocksOf(takeOver.files.config, each.alias).length > 0);
  }

  /** Makes the taken accessories' devices known, and keeps those of a plugin that still runs out of Home. */
  furnish(registry: Registry): void {
    const { scope, cache } = this.options;
    const { preferences } = this.moved;
    for (const { origin, arrival } of this.taken) {
      const { descriptor, memory, tally } = arrival;
      if (!descriptor) continue;
      const isNew = !registry.originOf(descriptor.id);
      if (isNew) registry.inherit({ descriptor, origin, memory, preferences: arrival.preferences ?? {} });
      if (tally !== undefined && (isNew || registry.tallyOf(descriptor.id) === undefined)) {
        registry.tally(descriptor.id, tally, { promptly: true });
      }
    }
    for (const holding of this.pending.filter(({ enabled }) => enabled)) {
      const { plugin, candidates } = holding;
      const ids = candidates.flatMap(({ arrival }) => arrival.id ?? []);
      for (const id of [...ids, ...Object.keys(this.belongingsOf(plugin).preferences ?? {})]) cache.withheld.add(id);
      if (candidates.every(({ superseded }) => superseded)) continue;
      scope.log.info(`Waiting for ${plugin.name} to go before adding its devices to Home; see "hearth move".`);
    }

    const inHome = new Set(cache.all().map(({ context }): unknown => context.deviceId));
    const prefer = (id: string): void => {
      const [device, carried] = [registry.get(id), preferences[id]];
      if (!device || !carried) return;
      // A device that Hearth has shown in Home is not hidden behind the user's back.
      if (!inHome.has(id)) registry.inherit({ descriptor: device.descriptor, preferences: carried });
      scope.run(async () => {
        await registry.save();
        Reflect.deleteProperty(preferences, id);
        this.save();
      });
    };
    const awaited = Object.keys(preferences);
    for (const id of awaited) prefer(id);
    if (awaited.length > 0) scope.onClose(registry.on(({ type, device }) => type === 'added' && prefer(device.id)));
  }

  belongingsOf(plugin: FormerPlugin | string): Belongings {
    const { takeOver, plugins } = this.options;
    const { files } = takeOver;
    const former = plugins.find((each) => each === plugin || each.name === plugin);
    if (!former) return { carries: [], leaves: [] };
    const configured = blocksOf(files.config, former.alias);
    const blocks = configured.length > 0 ? configured : files.backedUpBlocks(former.alias);
    return former.belongings({ blocks, storagePath: files.storagePath });
  }

  save(): void {
    this.saver?.saveWithin(0);
  }

  private get holdings(): Holding[] {
    return this.options.takeOver.survey.holdings;
  }

  private get taken(): Taken[] {
    const onBridge = ({ _associatedHAPAccessory: hap }: PlatformAccessory): boolean => hap.bridged;
    return this.options.cache
      .all()
      .filter(onBridge)
      .flatMap((accessory) => takenOf(accessory) ?? []);
  }

  private readonly isSame: IsSame = (a, b) =>
    [...this.taken, ...this.pending.flatMap(({ candidates }) => candidates)].some(
      ({ arrival: { descriptor } }) => descriptor && isCalled({ descriptor }, a) && isCalled({ descriptor }, b),
    );

  private carry(settings: Block = {}): void {
    this.moved.settings = fillIn(compact(settings), this.moved.settings);
  }

  private record(plugin: FormerPlugin): void {
    const { moved } = this;
    const { scope, takeOver } = this.options;
    const earlier = moved.moves.find((move) => move.plugin === plugin.name);
    const taken = this.taken.filter(({ origin }) => origin.plugin === plugin.name);
    const released = [...takeOver.released].filter((holding) => holding.plugin === plugin);
    const damaged = released.some((holding) => holding.damaged);
    const isRecorded = ({ origin }: Taken): boolean => !!earlier?.accessories.some(({ uuid }) => uuid === origin.uuid);
    if (taken.every(isRecorded) && (earlier || !damaged)) return;

    const { settings = {}, preferences, imports = [], carries, leaves } = this.belongingsOf(plugin);
    // An accessory that Hearth gave to Home stays as it is. And safeguards outrank the old block, which may be a backup
    // from before a Maker was a door, with its polarity reversed.
    const own = this.options.cache.all().flatMap(({ context }): unknown => (context.origin ? [] : context.deviceId));
    const guarded = taken.flatMap(({ arrival }) => (arrival.safeguards ? arrival.id : []));
    this.carry(withoutDevices(settings, [...own, ...guarded]));
    for (const { arrival } of taken) this.carry(arrival.safeguards);
    Object.assign(moved.preferences, preferences);
    const passedOver = released
      .flatMap(({ candidates }) => candidates)
      .filter(({ old }) => !taken.some(({ origin }) => origin.uuid === old.uuid))
      .map(({ old, superseded }) =>
        superseded ? `${old.name}: Hearth's own accessory stays instead.` : `${old.name}: it could not be taken over.`,
      );
    const damage = "Homebridge's cache was damaged. Any accessory that is not listed here is new to Home.";
    const move: Move = {
      plugin: plugin.name,
      at: new Date(scope.clock.now()).toISOString(),
      accessories: taken.map(({ origin: { uuid, name }, arrival: { id, problem }, identified }) => {
        return { uuid, name, id, problem, kept: identified };
      }),
      carried: carries,
      left: [...(damaged ? [damage] : []), ...passedOver, ...leaves],
      importing: imports.length > 0,
    };
    moved.moves = [...moved.moves.filter((each) => each !== earlier), move];

    const kept = taken.filter(({ identified }) => identified).length;
    if (kept > 0) {
      scope.log.info(`Accessories taken over from ${plugin.name}, with their rooms and automations: ${kept}.`);
    }
    if (kept < taken.length) {
      const lost = count(taken.length - kept, 'device');
      scope.log.warn(
        `Home had already forgotten ${lost} of ${plugin.name}, and takes them for new; see "hearth move".`,
      );
    }
    if (damaged) scope.log.warn(`Not all of ${plugin.name} may have been taken over, since the cache was damaged.`);
  }
}

import type { PlatformAccessory } from 'homebridge';
import { Coalescer } from '../../devices/coalescer.ts';
import type { AccessoryCache } from '../../homekit/accessory-cache.ts';
import { BackgroundSaver } from '../../support/background-saver.ts';
import { sleep, withDeadline } from '../../support/deadline.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import type { VersionedFile } from '../../support/versioned-file.ts';
import type { MqttAccessory } from './accessory.ts';
import {
  ACCESSORIES_FILE,
  type AccessoryRecord,
  contextOf,
  isMqttAccessory,
  recordSchema,
  type StoredAccessories,
} from './record.ts';

/** Values are saved rarely, to limit wear on the SD card. An orderly stop saves them too. */
const VALUES_WITHIN_MS = 30 * 60_000;
/** After this a reply goes out even though the disk has not answered. */
const SAVE_WITHIN_MS = 5000;

export interface AccessoryStoreOptions {
  scope: Scope;
  cache: AccessoryCache;
  storage: Storage;
  /** The bridge has seen these additions, changes and removals. It may have marked some additions as refused. */
  onApplied: (accessories: MqttAccessory[]) => void;
}

/** Brings changes of structure to the bridge and the disk, in batches: each one rewrites Homebridge's whole cache. */
export class AccessoryStore {
  /** Settles when every change so far is on disk; undefined if it already is. */
  saving?: Promise<void>;
  private readonly options: AccessoryStoreOptions;
  private readonly file: VersionedFile<StoredAccessories>;
  private readonly batches: Coalescer<true>;
  private readonly background: BackgroundSaver;
  private readonly pending = new Map<MqttAccessory, 'keep' | 'remove'>();
  /** Stored accessories that did not fit on a full bridge at this start. They are kept for the next start. */
  private readonly crowdedOut: Map<string, AccessoryRecord>;
  private revision: number;
  private storedRevision: number;

  constructor(options: AccessoryStoreOptions) {
    const { scope, cache, storage } = options;
    this.options = options;
    this.file = storage.file(ACCESSORIES_FILE);
    const { revision = 0, accessories = [] } = this.load() ?? {};
    this.storedRevision = revision;
    this.revision = Math.max(revision, ...this.cached().map((accessory) => contextOf(accessory).revision ?? 0));
    this.crowdedOut = new Map(accessories.filter(({ UUID }) => !cache.get(UUID)).map((each) => [each.UUID, each]));
    this.batches = new Coalescer({ scope, pauseAfter: () => 0, merge: () => true, send: () => this.commit() });
    this.background = new BackgroundSaver(scope, () => this.save());
  }

  cached(): PlatformAccessory[] {
    return this.options.cache.all().filter(isMqttAccessory);
  }

  /** Whether our file lacks the accessory: it was just taken over, or the last run saved the cache but not the file. */
  isUnsaved(accessory: PlatformAccessory): boolean {
    return (contextOf(accessory).revision ?? Infinity) > this.storedRevision;
  }

  isPending(accessory: MqttAccessory): boolean {
    return this.pending.has(accessory);
  }

  note(accessory: MqttAccessory, change: 'keep' | 'remove'): void {
    this.pending.set(accessory, change);
    const done = (): void => {
      if (this.saving === saving) this.saving = undefined;
    };
    const saving = this.batches.write(true).then(done, done);
    this.saving = saving;
  }

  /** Values go to our file alone: each rewrite of the cache risks corrupting it, for every plugin on the bridge. */
  noteValue(accessory: PlatformAccessory): void {
    const context = contextOf(accessory);
    context.valueChanges = (context.valueChanges ?? 0) + 1;
    this.background.saveWithin(VALUES_WITHIN_MS);
  }

  /** Tells the bridge now, without waiting for the batch to fill. */
  apply(): void {
    if (this.pending.size === 0) return;
    const { cache, onApplied } = this.options;
    const all = [...this.pending.keys()];
    const kept = all.filter((accessory) => this.pending.get(accessory) === 'keep');
    const removed = all.filter((accessory) => this.pending.get(accessory) === 'remove');
    this.pending.clear();
    this.revision++;
    for (const accessory of kept) accessory.stamp(this.revision);
    cache.unregister(removed.map(({ platform }) => platform));
    const platforms = kept.map(({ platform }) => platform);
    cache.update(platforms);
    const refused = new Set(cache.register(platforms.filter(({ UUID }) => !cache.get(UUID))));
    for (const accessory of kept) {
      accessory.refused = refused.has(accessory.platform);
      if (!accessory.refused) this.crowdedOut.delete(accessory.platform.UUID);
    }
    onApplied(all);
  }

  private async commit(): Promise<void> {
    const { clock, signal } = this.options.scope;
    // Lets the rest of a burst join this batch.
    await sleep(clock, 0, signal);
    this.options.scope.run(() => this.apply());
    if (this.storedRevision === this.revision) return;
    // Homebridge's cache has the change, so a failed save loses nothing yet. The background saver reports it.
    await withDeadline({ clock, ms: SAVE_WITHIN_MS, message: 'The disk is slow.' }, () => this.save()).catch(() =>
      this.background.saveWithin(0),
    );
  }

  private async save(): Promise<void> {
    // A record must not be ahead of its revision.
    this.apply();
    const { revision } = this;
    const accessories = [...this.cached().map((each) => recordSchema.parse(each)), ...this.crowdedOut.values()];
    await this.file.save({ revision, accessories });
    this.storedRevision = revision;
  }

  private load(): StoredAccessories | undefined {
    try {
      return this.file.load().data;
    } catch {
      // The failure was logged when the accessories were restored, and the file now refuses to be overwritten.
      return undefined;
    }
  }
}

import { BackgroundSaver } from '../support/background-saver.ts';
import { READ_ONCE } from '../support/forgiving.ts';
import type { Logger } from '../support/logger.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import type { VersionedFile } from '../support/versioned-file.ts';
import { DEVICES_FILE, knownDevice, type KnownDevice, type LastState, STATES_FILE } from './device-files.ts';
import { type DeviceState, deviceStateSchema, isEmpty, without } from './state.ts';
import { keysWhere } from './state-keys.ts';

const SAVE_WITHIN_MS = {
  now: 0,
  /** Long enough to gather a slider's positions. */
  soon: 1000,
  /** Readings can be asked for again, so they spare the SD card. A clean shutdown saves them too. */
  eventually: 30 * 60_000,
};
const GATHER_DEVICES_MS = 100;

export type Urgency = keyof typeof SAVE_WITHIN_MS;

const transientKeys = keysWhere(({ transient }) => transient);

/** A device that its driver stores is stored here only if the user has set preferences for it. */
export function isWorthStoring({ descriptor, preferences }: KnownDevice): boolean {
  return !descriptor.selfManaged || !isEmpty(preferences);
}

/** The stored side of the registry: which devices are known, and what they last did. */
export class DeviceStore {
  readonly known = new Map<string, KnownDevice>();
  readonly last = new Map<string, LastState>();
  /** The last valid record of each device. */
  private readonly lastValid = new Map<string, KnownDevice>();
  private readonly toldOf = new Set<string>();
  private readonly log: Logger;
  private readonly devicesFile: VersionedFile<KnownDevice[]>;
  private readonly devicesSaver: BackgroundSaver;
  private readonly statesSaver: BackgroundSaver;

  constructor(scope: Scope, storage: Storage) {
    this.log = scope.log;
    this.devicesFile = storage.file(DEVICES_FILE);
    const statesFile = storage.file(STATES_FILE);
    for (const device of this.devicesFile.loadOrLog().data ?? []) this.known.set(device.descriptor.id, device);
    for (const [id, device] of this.known) this.lastValid.set(id, device);
    for (const state of statesFile.loadOrLog().data ?? []) this.last.set(state.id, state);
    this.devicesSaver = new BackgroundSaver(scope, () => this.save());
    this.statesSaver = new BackgroundSaver(scope, () => statesFile.save(this.storableStates()));
    if (this.devicesFile.needsSaving) this.saveSoon();
    if (statesFile.needsSaving) this.statesSaver.saveWithin(SAVE_WITHIN_MS.soon);
  }

  /** Resolves when the known devices are on disk. */
  save(): Promise<void> {
    for (const id of this.lastValid.keys()) if (!this.known.has(id)) this.lastValid.delete(id);
    return this.devicesFile.save([...this.known.values()].filter(isWorthStoring).map((known) => this.storable(known)));
  }

  saveSoon(): void {
    this.devicesSaver.saveWithin(GATHER_DEVICES_MS);
  }

  updateLast(id: string, change: { state: DeviceState } | { tally: unknown }, urgency: Urgency): void {
    const known = this.known.get(id);
    if (!known || known.descriptor.selfManaged) return;
    this.last.set(id, { id, state: {}, ...this.last.get(id), ...change });
    this.statesSaver.saveWithin(SAVE_WITHIN_MS[urgency]);
  }

  /** A driver's bad description must not cost a device its name, so the last valid description stands in for it. */
  private storable(known: KnownDevice): KnownDevice {
    const { id, name } = known.descriptor;
    const before = this.lastValid.get(id);
    if (known === before) return known;
    const record = { ...known, memory: asStored(known.memory) };
    if (knownDevice.safeParse(asStored(record), READ_ONCE).success) {
      this.lastValid.set(id, record);
      return record;
    }
    // A device that was never valid is left for the file to set aside.
    if (!before) return asStored(record) as KnownDevice;
    if (!this.toldOf.has(id)) {
      this.log.error(
        `The driver of ${name} described it wrongly, so the earlier description stays stored; report this as a bug.`,
      );
    }
    this.toldOf.add(id);
    return { ...record, descriptor: before.descriptor };
  }

  private storableStates(): LastState[] {
    // One device's odd reading must not make the whole file look damaged at the next start.
    return [...this.last.values()].map((last) => ({
      ...last,
      tally: asStored(last.tally),
      state: deviceStateSchema.safeParse(without(last.state, transientKeys)).data ?? {},
    }));
  }
}

/** A value as it will be read back, or undefined if JSON cannot hold it. */
function asStored(value: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(value));
  } catch {
    return undefined;
  }
}

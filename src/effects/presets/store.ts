import * as z from 'zod';
import { tidyName } from '../../devices/preferences.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Storage } from '../../support/storage.ts';
import { comparable, truncate } from '../../support/text.ts';
import type { FileFormat, VersionedFile } from '../../support/versioned-file.ts';
import { MAX_PRESETS, type Preset, presetSchema } from '../preset.ts';
import { contentOf, type FlatPreset } from './flat.ts';

const PRESETS_FILE: FileFormat<Preset[]> = {
  name: 'presets',
  schema: z.array(presetSchema),
  setsRecordsAside: 'on-load',
};

export type ConfiguredPreset = FlatPreset & { name: string; id?: string; devices: string[] };

export interface Entry {
  preset: Preset;
  fixedByConfig: boolean;
  /** What is wrong with the preset's keys in `config.json`. The preset keeps its id meanwhile. */
  mistake?: string;
}

/** From the name, so that a preset which moves between `config.json` and the stored file keeps its switches. */
function idFor(name: string): string {
  const words = comparable(name).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [name.trim()];
  return truncate(words.join('-'), 60);
}

/** The presets of `config.json` and of the stored file. Where both have an id, `config.json` wins. */
export class PresetStore {
  /** What could not be read. */
  readonly problems: string[] = [];
  /** The stored file could not be read, so there may be presets that are not known. */
  incomplete = false;
  private readonly file: VersionedFile<Preset[]>;
  private readonly configured: Entry[] = [];
  private readonly edits = new KeyedQueue();
  private stored: Preset[] = [];

  constructor(storage: Storage, configured: readonly ConfiguredPreset[]) {
    this.file = storage.file(PRESETS_FILE);
    for (const each of configured) this.configure(each);
    try {
      const { source, data = [] } = this.file.load();
      this.stored = data;
      this.incomplete = source === 'lost';
      if (this.incomplete) this.problems.push(`${this.file.path} was damaged, so the presets in it are missing.`);
    } catch (error) {
      this.incomplete = true;
      this.problems.push(messageOf(error));
    }
  }

  all(): Entry[] {
    const stored = this.stored.filter(({ id }) => !this.configured.some(({ preset }) => preset.id === id));
    return [...this.configured, ...stored.map((preset) => ({ preset, fixedByConfig: false }))];
  }

  /** By id or name, as a user types it. */
  find(idOrName: string): Entry {
    const all = this.all();
    const wanted = comparable(idOrName);
    const found =
      all.find(({ preset }) => preset.id === idOrName) ?? all.find(({ preset }) => comparable(preset.name) === wanted);
    if (found) return found;
    const message = `No preset is called "${truncate(idOrName, 80)}"; "hearth effect --list" lists them.`;
    throw new HearthError('not-found', message);
  }

  /** Adds a preset, or replaces the one with its id. Resolves once it is on disk. */
  save(draft: Omit<Preset, 'id'> & { id?: string }): Promise<Entry> {
    return this.edits.run('', async () => {
      const others = this.all().filter(({ preset }) => preset.id !== draft.id);
      const name = tidyName(draft.name);
      if (name === '') throw new HearthError('invalid', 'Give the preset a name.');
      refuseIfFixed(this.configured.find(({ preset }) => preset.id === draft.id));
      if (others.some(({ preset }) => comparable(preset.name) === comparable(name))) {
        throw new HearthError('conflict', `There is already a preset called "${name}"; choose another name.`);
      }
      if (others.length >= MAX_PRESETS) {
        throw new HearthError('too-large', `There can be at most ${MAX_PRESETS} presets; remove one first.`);
      }
      const preset = { ...draft, id: draft.id ?? this.freeId(name), name };
      const index = this.stored.findIndex(({ id }) => id === preset.id);
      await this.commit(index < 0 ? [...this.stored, preset] : this.stored.with(index, preset));
      return { preset, fixedByConfig: false };
    });
  }

  remove(idOrName: string): Promise<Entry> {
    return this.edits.run('', async () => {
      const entry = this.find(idOrName);
      refuseIfFixed(entry);
      await this.commit(this.stored.filter((preset) => preset !== entry.preset));
      return entry;
    });
  }

  private async commit(stored: Preset[]): Promise<void> {
    await this.file.save(stored);
    this.stored = stored;
    this.incomplete = false;
  }

  private freeId(name: string): string {
    const taken = new Set(this.all().map(({ preset }) => preset.id));
    let id = idFor(name);
    for (let number = 2; taken.has(id); number++) id = `${idFor(name)}-${number}`;
    return id;
  }

  private configure({ name, id = idFor(name), devices, ...flat }: ConfiguredPreset): void {
    const preset = { id, name: tidyName(name), devices };
    if (this.configured.some((entry) => entry.preset.id === id)) {
      this.problems.push(`Two presets in config.json have the id "${id}"; rename the second, or give it an "id".`);
    } else if (this.configured.length >= MAX_PRESETS) {
      this.problems.push(`The preset "${preset.name}" is left out, because there can be at most ${MAX_PRESETS}.`);
    } else {
      try {
        this.configured.push({ preset: { ...preset, ...contentOf(flat) }, fixedByConfig: true });
      } catch (error) {
        this.configured.push({ preset, fixedByConfig: true, mistake: messageOf(error) });
      }
    }
  }
}

function refuseIfFixed(entry: Entry | undefined): void {
  if (!entry?.fixedByConfig) return;
  throw new HearthError('conflict', `The preset "${entry.preset.name}" is set in config.json; change it there.`);
}

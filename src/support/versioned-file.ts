import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { writeAtomically } from './atomic-write.ts';
import type { Clock } from './clock.ts';
import { decodeText } from './decode-text.ts';
import { codeOf, HearthError, messageOf } from './errors.ts';
import { READ_ONCE } from './forgiving.ts';
import type { Logger } from './logger.ts';

export interface FileFormat<T> {
  /** The file's name without `.json`. */
  name: string;
  schema: z.ZodType<T>;
  /** `migrations[n]` turns version n + 1 into n + 2, so the current version is one more than their number. */
  migrations?: readonly ((older: unknown) => unknown)[];
}

/** `copy`: the last good copy was used. `lost`: nothing is left but damaged files, set aside now or earlier. */
export type Loaded<T> = { source: 'file' | 'copy'; data: T } | { source: 'none' | 'lost'; data?: undefined };

export const DAMAGED_MARK = '.damaged-';

/** Whether the file, its copy or a damaged version of either exists. */
export function hasTraces(file: string): boolean {
  const { dir, base } = path.parse(file);
  return existsSync(dir) && readdirSync(dir).some((name) => name.startsWith(base) && !name.endsWith('.tmp'));
}

const envelope = z.object({ version: z.int().positive(), data: z.unknown() });

/** One JSON file, `{version, data}`, replaced atomically and kept with a last good copy beside it. */
export class VersionedFile<T> {
  readonly path: string;
  private readonly format: FileFormat<T>;
  private readonly clock: Clock;
  private readonly log: Logger;
  private readonly version: number;
  /** Damaged files that could not be set aside yet. */
  private readonly damaged = new Set<string>();
  private stored?: string;
  private loadFailure?: HearthError;
  private writing: Promise<unknown> = Promise.resolve();
  private waiting?: { text: string; done: Promise<void> };

  constructor(format: FileFormat<T>, { folder, clock, log }: { folder: string; clock: Clock; log: Logger }) {
    this.path = path.join(folder, `${format.name}.json`);
    this.format = format;
    this.clock = clock;
    this.log = log;
    this.version = (format.migrations?.length ?? 0) + 1;
  }

  /** Throws if the file is unreadable or from a newer Hearth, and then refuses to save over it. */
  load(): Loaded<T> {
    try {
      this.loadFailure = undefined;
      return this.loadFileOrCopy();
    } catch (error) {
      this.loadFailure = error instanceof HearthError ? error : storageError('read', this.path, error);
      throw this.loadFailure;
    }
  }

  /** Resolves once `data`, or something saved after it, is on disk. Unchanged data is not written again. */
  async save(data: T): Promise<void> {
    if (this.loadFailure) throw this.loadFailure;
    const text = this.serialise(data);
    if (this.waiting) {
      this.waiting.text = text;
      return this.waiting.done;
    }
    const done: Promise<void> = this.writing.then(() => {
      this.waiting = undefined;
      return this.write(waiting.text);
    });
    const waiting = { text, done };
    this.waiting = waiting;
    this.writing = done.catch(() => undefined);
    return done;
  }

  private loadFileOrCopy(): Loaded<T> {
    const file = this.read(this.path);
    if (typeof file === 'object') {
      this.stored = this.serialise(file.data);
      return { source: 'file', data: file.data };
    }
    const copy = this.read(`${this.path}.bak`);
    if (typeof copy === 'object') {
      this.log.warn(`Using the last good copy of ${this.path}.`);
      return { source: 'copy', data: copy.data };
    }
    return { source: hasTraces(this.path) ? 'lost' : 'none' };
  }

  private read(file: string): { data: T } | 'absent' | 'damaged' {
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return 'absent';
      throw error;
    }
    try {
      return { data: this.parse(decodeText(bytes)) };
    } catch (error) {
      if (error instanceof HearthError) throw error;
      // The parser's own message may quote the file, and some files hold keys.
      const where = error instanceof z.ZodError ? ` at "${error.issues[0]?.path.join('.') ?? ''}"` : '';
      this.damaged.add(file);
      try {
        this.log.error(`${file} is damaged${where} and was set aside as ${this.setAside(file)}.`);
      } catch {
        // A failing SD card turns read-only just as it damages files, and the copy is needed most then.
        this.log.error(`${file} is damaged${where}, and will be set aside when the disk can be written.`);
      }
      return 'damaged';
    }
  }

  /** Returns its new name. */
  private setAside(file: string): string {
    const aside = `${file}${DAMAGED_MARK}${this.clock.now()}`;
    if (existsSync(file)) renameSync(file, aside);
    this.damaged.delete(file);
    return path.basename(aside);
  }

  private parse(text: string): T {
    const { version, data } = envelope.parse(JSON.parse(text), READ_ONCE);
    if (version > this.version) {
      throw new HearthError('storage', `${this.path} was written by a newer Hearth; update the plugin to use it.`);
    }
    const pending = this.format.migrations?.slice(version - 1) ?? [];
    return this.format.schema.parse(
      pending.reduce((older, migrate) => migrate(older), data),
      READ_ONCE,
    );
  }

  private serialise(data: T): string {
    return `${JSON.stringify({ version: this.version, data }, null, 1)}\n`;
  }

  private async write(text: string): Promise<void> {
    if (text === this.stored) return;
    this.stored = undefined;
    try {
      for (const file of this.damaged) this.setAside(file);
      // The copy goes first: a failure then leaves the file as it was, and the copy is never the older of the two.
      await writeAtomically(`${this.path}.bak`, text);
      await writeAtomically(this.path, text);
    } catch (error) {
      throw storageError('save', this.path, error);
    }
    this.stored = text;
  }
}

function storageError(verb: string, file: string, cause: unknown): HearthError {
  const remedy = codeOf(cause) === 'ENOSPC' ? 'free some disk space' : "check the folder's owner and permissions";
  return new HearthError('storage', `Cannot ${verb} ${file} (${codeOf(cause) ?? messageOf(cause)}); ${remedy}.`, {
    cause,
  });
}

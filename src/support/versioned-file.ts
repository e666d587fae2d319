import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { writeAtomically } from './atomic-write.ts';
import { type BadRecord, hasRecords, takeBadRecords } from './bad-records.ts';
import type { Clock } from './clock.ts';
import { decodeText } from './decode-text.ts';
import { codeOf, HearthError, messageOf } from './errors.ts';
import { READ_ONCE } from './forgiving.ts';
import type { Logger } from './logger.ts';
import { count } from './text.ts';

export interface FileFormat<T> {
  /** The file's name without `.json`. */
  name: string;
  schema: z.ZodType<T>;
  /** `migrations[n]` turns version n + 1 into n + 2, so the current version is one more than their number. */
  migrations?: readonly ((older: unknown) => unknown)[];
  /**
   * For lists whose records stand alone: a bad one is set aside and the rest are used. With `on-load`, a save that holds
   * one is still refused, which suits a file whose every save is a user's edit.
   */
  setsRecordsAside?: 'on-load' | 'always';
}

/** `copy`: the copy was used. `lost`: nothing is left but damaged files, set aside now or earlier. */
export type Loaded<T> = { source: 'file' | 'copy'; data: T } | { source: 'none' | 'lost'; data?: undefined };

export const DAMAGED_MARK = '.damaged-';
export const RECORDS_MARK = `${DAMAGED_MARK}records-`;

/** Whether the file, its copy or a damaged version of either exists. */
export function hasTraces(file: string): boolean {
  const { dir, base } = path.parse(file);
  return existsSync(dir) && readdirSync(dir).some((name) => name.startsWith(base) && !name.endsWith('.tmp'));
}

const envelope = z.object({ version: z.int().positive(), data: z.unknown() });

interface Checked<T> {
  data: T;
  bad: BadRecord[];
}

/** One JSON file, `{version, data}`, checked before each write, replaced atomically and kept with a copy beside it. */
export class VersionedFile<T> {
  readonly path: string;
  private readonly format: FileFormat<T>;
  private readonly clock: Clock;
  private readonly log: Logger;
  private readonly version: number;
  /** Damaged files that could not be set aside yet. */
  private readonly damaged = new Set<string>();
  /** Bad records, by the path of the file that will hold them. Nothing is saved until they are written there. */
  private readonly badRecords = new Map<string, string>();
  private unsaved?: string;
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

  /** `load` for an owner that can run without the file: a failure is logged, and the data counts as lost. */
  loadOrLog(): Loaded<T> {
    try {
      return this.load();
    } catch (error) {
      this.log.error(messageOf(error));
      return { source: 'lost' };
    }
  }

  /** Whether bad records were left out at loading, and the file holds them until its next save. */
  get needsSaving(): boolean {
    return this.badRecords.size > 0;
  }

  /** Resolves once `data`, or something saved after it, is on disk. Unchanged data is not written again. */
  async save(data: T): Promise<void> {
    if (this.loadFailure) throw this.loadFailure;
    const text = this.loadableText(data);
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
    if (file?.bad.length === 0) {
      this.stored = this.serialise(file.data);
      return { source: 'file', data: file.data };
    }
    const copy = this.read(`${this.path}.bak`);
    // An intact copy loses nothing, so it is preferred to a file with bad records.
    if (file && copy?.bad.length !== 0) return { source: 'file', data: this.withoutBadRecords(file) };
    if (!copy) return { source: hasTraces(this.path) ? 'lost' : 'none' };
    if (file) this.reportDamage(this.path, file.bad[0]?.fault);
    this.log.warn(`Using the copy of ${this.path}.`);
    return { source: 'copy', data: this.withoutBadRecords(copy) };
  }

  /** Undefined if the file is absent or damaged. */
  private read(file: string): Checked<T> | undefined {
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
    try {
      return this.parse(decodeText(bytes));
    } catch (error) {
      if (error instanceof HearthError) throw error;
      this.reportDamage(file, faultOf(error));
      return undefined;
    }
  }

  private reportDamage(file: string, fault?: string): void {
    const where = fault === undefined ? '' : ` at "${fault}"`;
    this.damaged.add(file);
    try {
      this.log.error(`${file} is damaged${where} and was set aside as ${this.setAside(file)}.`);
    } catch {
      // A failing SD card turns read-only just as it damages files, and the copy is needed most then.
      this.log.error(`${file} is damaged${where}, and will be set aside when the disk can be written.`);
    }
  }

  private withoutBadRecords({ data, bad }: Checked<T>): T {
    if (bad.length === 0) return data;
    const text = this.serialise(bad);
    // Named by content, so that each start does not add another.
    const aside = this.keepBadRecords(bad, createHash('sha256').update(text).digest('hex').slice(0, 8));
    try {
      writeFileSync(aside, text, { mode: 0o600, flag: 'wx' });
    } catch {
      // The file still holds the records, and the next save sets them aside first.
    }
    return data;
  }

  /** Returns the path of the file that will hold the records. */
  private keepBadRecords(bad: BadRecord[], label: string): string {
    const aside = `${this.path}${RECORDS_MARK}${label}`;
    this.badRecords.set(aside, this.serialise(bad));
    const what = `${count(bad.length, 'bad record')} (at "${bad[0]?.fault ?? ''}")`;
    this.log.error(`${this.path} goes without ${what}, set aside as ${path.basename(aside)}. The rest is kept.`);
    return aside;
  }

  /** Checks the text rather than `data`, since JSON changes some values: NaN becomes null. */
  private loadableText(data: T): string {
    try {
      const text = this.serialise(data);
      if (text === this.stored) return text;
      const { data: good, bad } = this.check(
        envelope.parse(JSON.parse(text)).data,
        this.format.setsRecordsAside === 'always',
      );
      if (bad.length === 0) return text;
      const faults = bad.map(({ fault }) => fault).join();
      if (faults !== this.unsaved) this.keepBadRecords(bad, 'unsaved');
      this.unsaved = faults;
      return this.serialise(good);
    } catch (error) {
      const fault = faultOf(error);
      const what = fault === undefined ? 'a value' : `the value at "${fault}"`;
      const message = `${this.path} was left as it is, because ${what} could not be read back; report this as a bug.`;
      throw new HearthError('internal', message, { cause: error });
    }
  }

  /** Returns the file's new name. */
  private setAside(file: string): string {
    const aside = `${file}${DAMAGED_MARK}${this.clock.now()}`;
    if (existsSync(file)) renameSync(file, aside);
    this.damaged.delete(file);
    return path.basename(aside);
  }

  private parse(text: string): Checked<T> {
    const { version, data } = envelope.parse(JSON.parse(text), READ_ONCE);
    if (version > this.version) {
      throw new HearthError('storage', `${this.path} was written by a newer Hearth; update the plugin to use it.`);
    }
    const pending = this.format.migrations?.slice(version - 1) ?? [];
    const current = pending.reduce((older, migrate) => migrate(older), data);
    const checked = this.check(current, this.format.setsRecordsAside !== undefined);
    // With nothing left, the file counts as lost and not as empty.
    if (checked.bad.length > 0 && !hasRecords(current)) throw new Error('Every record is bad.');
    return checked;
  }

  private check(data: unknown, mayTakeRecords: boolean): Checked<T> {
    const { schema } = this.format;
    const result = schema.safeParse(data, READ_ONCE);
    if (result.success) return { data: result.data, bad: [] };
    const bad = mayTakeRecords ? takeBadRecords(data, result.error.issues) : undefined;
    if (!bad) throw result.error;
    return { data: schema.parse(data, READ_ONCE), bad };
  }

  private serialise(data: unknown): string {
    return `${JSON.stringify({ version: this.version, data }, null, 1)}\n`;
  }

  private async write(text: string): Promise<void> {
    if (holdSameData(text, this.stored) && this.badRecords.size === 0) return;
    this.stored = undefined;
    try {
      for (const file of this.damaged) this.setAside(file);
      for (const [aside, records] of this.badRecords) {
        await writeAtomically(aside, records);
        this.badRecords.delete(aside);
      }
      // The copy goes first: a failure then leaves the file as it was, and the copy is never the older of the two.
      await writeAtomically(`${this.path}.bak`, text);
      await writeAtomically(this.path, text);
    } catch (error) {
      throw storageError('save', this.path, error);
    }
    this.stored = text;
  }
}

/** Loading puts keys in the schema's order, which need not be the order in which they are saved. */
function holdSameData(text: string, other = ''): boolean {
  return text === other || (text.length === other.length && isDeepStrictEqual(JSON.parse(text), JSON.parse(other)));
}

/** Only the place: a parser's own message may quote the file, and some files hold keys. */
function faultOf(error: unknown): string | undefined {
  return error instanceof z.ZodError ? error.issues[0]?.path.join('.') : undefined;
}

function storageError(verb: string, file: string, cause: unknown): HearthError {
  const remedy = codeOf(cause) === 'ENOSPC' ? 'free some disk space' : "check the folder's owner and permissions";
  return new HearthError('storage', `Cannot ${verb} ${file} (${codeOf(cause) ?? messageOf(cause)}); ${remedy}.`, {
    cause,
  });
}

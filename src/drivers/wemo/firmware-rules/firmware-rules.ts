import { isDeepStrictEqual } from 'node:util';
import { sleep } from '../../../support/deadline.ts';
import { HearthError } from '../../../support/errors.ts';
import { KeyedQueue } from '../../../support/keyed-queue.ts';
import type { Scope } from '../../../support/scope.ts';
import type { Storage } from '../../../support/storage.ts';
import { wemoIdOf } from '../wemo-id.ts';
import { failedWith } from '../../../transports/upnp/errors.ts';
import type { WemoLink } from '../link.ts';
import { type Backup, Backups } from './backups.ts';
import type { Edit } from './edits.ts';
import type { Job, JobResult } from './job.ts';
import type { FirmwareRule } from './rule.ts';
import { runJob } from './run-job.ts';
import { changedMeanwhile, fetchRules, type Held, storeRules } from './transfer.ts';

const READ_BACKS = 3;
const READ_BACK_PAUSE_MS = 1000;

export interface Listing extends Omit<Held, 'archive'> {
  rules: FirmwareRule[];
}

export type BackupView = Omit<Backup, 'archive'>;

/** The rules stored in devices: one operation at a time per device, and every change is backed up and read back. */
export class FirmwareRules {
  private readonly scope: Scope;
  private readonly storage: Storage;
  private readonly queue = new KeyedQueue();
  /** Avoids a new process when the same archive comes again: after an edit, or from the home's next device. */
  private latest?: JobResult;

  constructor(scope: Scope, storage: Storage) {
    this.scope = scope;
    this.storage = storage;
  }

  list(link: WemoLink): Promise<Listing> {
    return this.inTurn(link, async () => {
      const { archive, ...held } = await fetchRules(link);
      return { ...held, rules: await this.rulesIn(archive) };
    });
  }

  /** With `version`, the edit is refused if the rules have changed since that version. */
  edit(link: WemoLink, edit: Edit, version?: number): Promise<Listing> {
    return this.inTurn(link, async () => {
      const held = await fetchEditable(link, version);
      const edited = await this.run({ archive: held.archive, edit });
      if (edited.change === undefined) return { access: 'editable', version: held.version, rules: edited.rules };
      return this.replace(link, held, edited, edited.change);
    });
  }

  /** By default the newest backup. The device's database is never opened, so this also fixes a damaged one. */
  restore(link: WemoLink, id?: number, version?: number): Promise<Listing> {
    return this.inTurn(link, async () => {
      const backup = this.backupsOf(link).all.find((each) => id === undefined || each.id === id);
      if (!backup) {
        throw new HearthError('not-found', 'There is no such backup; "hearth wemo rules backups" lists them.');
      }
      const restored = await this.run({ archive: backup.archive ? Buffer.from(backup.archive, 'base64') : undefined });
      return this.replace(link, await fetchEditable(link, version), restored, `restoring backup ${backup.id}`);
    });
  }

  /** Saves the rules, if there are any, ahead of something else that will clear them. */
  backUp(link: WemoLink, before: string): Promise<void> {
    return this.inTurn(link, async () => {
      const { archive } = await fetchRules(link);
      if (archive) await this.backupsOf(link).add(archive, before);
    });
  }

  backups(link: WemoLink): Promise<BackupView[]> {
    return this.inTurn(link, () => Promise.resolve(this.backupsOf(link).all.map(({ archive, ...view }) => view)));
  }

  private async replace(link: WemoLink, held: Held, next: JobResult, change: string): Promise<Listing> {
    await this.backupsOf(link).add(held.archive, change);
    await storeRules(link, held.version, next.archive).catch((error: unknown) => {
      // The answer was lost. Reading back tells whether the device stored the rules.
      if (!failedWith(error, 'silent', 'dropped')) throw error;
    });
    for (let attempt = 1; ; attempt++) {
      const { archive, ...now } = await fetchRules(link);
      if (archive && (await this.matches(archive, next))) return { ...now, rules: next.rules };
      if (attempt === READ_BACKS) break;
      await sleep(this.scope.clock, READ_BACK_PAUSE_MS, this.scope.signal);
    }
    const remedy = 'check its rules, and restore the newest backup if they look wrong';
    throw new HearthError('refused', `The device does not hold the rules that were sent to it; ${remedy}.`);
  }

  /** A device may pack the database anew, so other bytes can still hold the same rules. */
  private async matches(archive: Uint8Array, expected: JobResult): Promise<boolean> {
    return isDeepStrictEqual(await this.rulesIn(archive).catch(() => undefined), expected.rules);
  }

  private async rulesIn(archive?: Uint8Array): Promise<FirmwareRule[]> {
    if (!archive) return [];
    const { latest } = this;
    return (latest && Buffer.compare(latest.archive, archive) === 0 ? latest : await this.run({ archive })).rules;
  }

  /** One process at a time for the whole home, since each takes tens of megabytes. */
  private run(job: Job): Promise<JobResult> {
    return this.queue.run('process', async () => (this.latest = await runJob(this.scope, job)));
  }

  private inTurn<T>(link: WemoLink, task: () => Promise<T>): Promise<T> {
    return this.queue.run(wemoIdOf(link.udn), task);
  }

  private backupsOf(link: WemoLink): Backups {
    return new Backups(this.storage, wemoIdOf(link.udn));
  }
}

async function fetchEditable(link: WemoLink, version?: number): Promise<Held> {
  const held = await fetchRules(link);
  if (held.reason !== undefined) throw new HearthError('unsupported', held.reason);
  if (version !== undefined && version !== held.version) throw changedMeanwhile();
  return held;
}

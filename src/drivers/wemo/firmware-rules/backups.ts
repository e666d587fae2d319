import * as z from 'zod';
import type { Storage } from '../../../support/storage.ts';
import type { VersionedFile } from '../../../support/versioned-file.ts';

const KEPT = 10;

const backupSchema = z.object({
  id: z.int(),
  at: z.string(),
  before: z.string(),
  /** The ZIP as the device served it; absent if it had no database. */
  archive: z.base64().optional(),
});
export type Backup = z.infer<typeof backupSchema>;

/** One device's rules as they were before each edit, newest first. */
export class Backups {
  readonly all: readonly Backup[];
  private readonly storage: Storage;
  private readonly file: VersionedFile<readonly Backup[]>;

  constructor(storage: Storage, deviceId: string) {
    this.storage = storage;
    const name = `wemo-rules-${deviceId.replace(/^wemo-/, '').replace(/[^\w-]/g, '_')}`;
    this.file = storage.file<readonly Backup[]>({ name, schema: z.array(backupSchema), setsRecordsAside: 'on-load' });
    this.all = this.file.load().data ?? [];
  }

  /** Resolves once it is on disk. The oldest backup is never dropped: it is the device as Hearth first found it. */
  async add(bytes: Uint8Array | undefined, before: string): Promise<void> {
    const archive = bytes && Buffer.from(bytes).toString('base64');
    const [newest] = this.all;
    // An edit that keeps failing must not push the older backups out.
    const isRepeat = newest !== undefined && newest.archive === archive;
    const at = new Date(this.storage.clock.now()).toISOString();
    const backup = { id: (newest?.id ?? 0) + (isRepeat ? 0 : 1), at, before, archive };
    const all = [backup, ...this.all.slice(isRepeat ? 1 : 0)];
    await this.file.save(all.filter((_backup, index) => index < KEPT - 1 || index === all.length - 1));
  }
}

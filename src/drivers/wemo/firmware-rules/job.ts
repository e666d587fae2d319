import { HearthError, messageOf } from '../../../support/errors.ts';
import { truncate } from '../../../support/text.ts';
import { NO_ARCHIVE, pack, unpack } from './archive.ts';
import { RulesDatabase } from './database.ts';
import { decodeRules } from './decode.ts';
import { applyEdit, type Edit } from './edits.ts';
import type { FirmwareRule } from './rule.ts';

/** Without an archive, the job starts from an empty database. */
export interface Job {
  archive?: Uint8Array;
  edit?: Edit;
}

export interface JobResult {
  /** After the edit. */
  rules: FirmwareRule[];
  archive: Uint8Array;
  /** In words that follow "before". Absent if nothing changed. */
  change?: string;
}

/** Opens an archive, makes the edit if there is one, and lists the rules. */
export async function performJob({ archive, edit }: Job): Promise<JobResult> {
  const unpacked = archive ? unpack(archive) : NO_ARCHIVE;
  const database = await RulesDatabase.open(unpacked.files[unpacked.entry]);
  try {
    const words = edit && applyEdit(database, edit);
    const rules = decodeRules(database).map(({ rule }) => rule);
    if (archive && !database.changed) return { rules, archive };
    return { rules, archive: pack(unpacked, database.export()), change: database.changed ? words : undefined };
  } catch (error) {
    if (error instanceof HearthError) throw error;
    const detail = truncate(messageOf(error), 80);
    throw new HearthError('unsupported', `The rules database has an unknown layout (${detail}) and was left alone.`);
  } finally {
    database.close();
  }
}

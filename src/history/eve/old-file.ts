import { readdir, readFile, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import path from 'node:path';
import * as z from 'zod';
import { decodeText } from '../../support/decode-text.ts';
import type { EveCarry } from '../store/records.ts';
import { EVE_EPOCH, type EveEntry, type EveKind, KEPT_RECORDS, tenthsOf } from './frames.ts';

const MAX_FILE_BYTES = 2 ** 20;

const u32 = z.int().min(0).max(0xffff_ffff);
/** `history` is a ring, in which a record's place is its number modulo the size. */
const oldFile = z.object({ lastEntry: u32.min(1), refTime: u32.min(1), history: z.array(z.unknown()) });
const oldEntry = z.object({
  time: u32,
  status: z.union([z.number(), z.boolean()]).optional(),
  power: z.number().optional(),
});

/**
 * What fakegato-history stored for an accessory, as `<host>_<name>_persist.json` in Homebridge's `persist` folder.
 * Undefined if there is no such file. The file is left as it is.
 */
export async function readOldHistory(
  folder: string,
  name: string,
  kind: EveKind,
): Promise<{ carry: EveCarry; entries: EveEntry[] } | undefined> {
  // The computer may have been renamed since.
  const candidates = (await readdir(folder)).filter((file) => file.replace(/^[^_]*/, '') === `_${name}_persist.json`);
  const own = `${hostname().split('.')[0]}_${name}_persist.json`;
  const found = candidates.length === 1 ? candidates[0] : candidates.find((file) => file === own);
  if (found === undefined) return undefined;
  const file = path.join(folder, found);
  if ((await stat(file)).size > MAX_FILE_BYTES) throw new Error(`${file} is too large`);
  const { lastEntry, refTime, history } = oldFile.parse(JSON.parse(decodeText(await readFile(file))));

  const reference = refTime + EVE_EPOCH;
  const entries: EveEntry[] = [];
  for (let number = Math.max(2, lastEntry - KEPT_RECORDS + 1); number <= lastEntry; number++) {
    const { time = 0, status, power } = oldEntry.safeParse(history[number % KEPT_RECORDS]).data ?? {};
    // The file outlives a change in how a plug is shown, so it may hold entries of another kind.
    const value = kind === 'energy' ? power : status;
    if (time < reference || value === undefined) continue;
    entries.push({ number, at: time, value: kind === 'energy' ? tenthsOf(Number(value)) : Number(Boolean(value)) });
  }
  return { carry: { reference, last: lastEntry, at: entries.at(-1)?.at ?? reference }, entries };
}

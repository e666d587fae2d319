import { isRecord, spelling } from '../support/forgiving.ts';
import { textIn } from '../support/loose-values.ts';
import type { Block } from './former-plugin.ts';

// Carried settings lie under Hearth's block: whatever the user has typed there wins.

/** Whether two texts name one thing, such as a device's id and its name. */
export type IsSame = (a: string, b: string) => boolean;

const sameSpelling: IsSame = (a, b) => spelling(a) === spelling(b);

/** `typed` with what it lacks filled in from `carried`. List entries are matched by their `id`. */
export function fillIn(typed: Block, carried: Block, isSame = sameSpelling): Block {
  const filled = { ...typed };
  for (const [carriedKey, value] of Object.entries(carried)) {
    const key = keyIn(typed, carriedKey);
    const own = typed[key];
    if (isBlank(value)) continue;
    if (isBlank(own)) filled[key] = value;
    else if (isRecord(own) && isRecord(value)) filled[key] = fillIn(own, value, isSame);
    else if (Array.isArray(value)) {
      const rows = listOf(own).map((row) => {
        const match: unknown = value.find((each) => isSameRow(row, each, isSame));
        return isRecord(row) && isRecord(match) ? fillIn(row, match, isSame) : row;
      });
      filled[key] = [...rows, ...listOf(value).filter((each) => !rows.some((row) => isSameRow(row, each, isSame)))];
    }
  }
  return filled;
}

/** The part of `carried` that `typed` does not settle. Only that is kept, so that deleting a key later deletes it. */
export function unsettled(typed: Block, carried: Block, isSame = sameSpelling): Block {
  const left = Object.entries(carried).map(([key, value]): [string, unknown] => {
    const own = typed[keyIn(typed, key)];
    if (isBlank(own)) return [key, value];
    if (isRecord(own) && isRecord(value)) return [key, unsettled(own, value, isSame)];
    if (!Array.isArray(value)) return [key, undefined];
    const rows = value.filter((each) => {
      const row = listOf(own).find((other) => isSameRow(other, each, isSame));
      return row === undefined || (isRecord(row) && isRecord(each) && !isBlank(unsettled(row, each, isSame)));
    });
    return [key, rows];
  });
  return Object.fromEntries(left.filter(([, value]) => !isBlank(value)));
}

/** Without the list entries for these devices. */
export function withoutDevices(settings: Block, ids: readonly unknown[]): Block {
  const isFor = (row: unknown): boolean => isRecord(row) && ids.some((id) => isSameRow(row, id, sameSpelling));
  const entries = Object.entries(settings).map(([key, value]) => {
    if (Array.isArray(value)) return [key, value.filter((row) => !isFor(row))];
    return [key, isRecord(value) ? withoutDevices(value, ids) : value];
  });
  return Object.fromEntries(entries) as Block;
}

/** Such as `location.latitude`. Values are left out, since one may be a password. */
export function keysOf(settings: Block): string[] {
  return Object.entries(settings).flatMap(([key, value]) =>
    isRecord(value) ? Object.keys(value).map((inner) => `${key}.${inner}`) : key,
  );
}

/** Without undefined values, and without the lists and blocks that are then empty. */
export function compact(settings: Block): Block {
  const entries = Object.entries(settings).map(([key, value]) => [key, isRecord(value) ? compact(value) : value]);
  return Object.fromEntries(entries.filter(([, value]) => !isBlank(value))) as Block;
}

function isBlank(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length === 0;
  return value === undefined || value === null || value === '';
}

function keyIn(typed: Block, key: string): string {
  return key in typed ? key : (Object.keys(typed).find((each) => sameSpelling(each, key)) ?? key);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function isSameRow(a: unknown, b: unknown, isSame: IsSame): boolean {
  const [first, second] = [a, b].map((row) => textIn(isRecord(row) ? row[keyIn(row, 'id')] : row));
  return first !== undefined && second !== undefined && (sameSpelling(first, second) || isSame(first, second));
}

import type * as z from 'zod';

/** A record that does not fit its file's schema. `fault` is the path of the first wrong value, from the file's data. */
export interface BadRecord {
  fault: string;
  record: unknown;
}

/**
 * Removes the records that `issues` refer to from `data`, in place. A record is an item of the outermost list on an
 * issue's path. If any issue lies outside a record, nothing is removed and the result is undefined.
 */
export function takeBadRecords(data: unknown, issues: readonly z.core.$ZodIssue[]): BadRecord[] | undefined {
  const lists = new Map<unknown[], Map<number, string>>();
  for (const { path } of issues) {
    const depth = path.findIndex((key) => typeof key === 'number');
    if (depth === -1) return undefined;
    const list = path.slice(0, depth).reduce((parent, key) => (parent as Record<PropertyKey, unknown>)[key], data);
    if (!Array.isArray(list)) return undefined;
    const faults = lists.get(list) ?? new Map<number, string>();
    const index = Number(path[depth]);
    if (!faults.has(index)) faults.set(index, path.join('.'));
    lists.set(list, faults);
  }
  return [...lists].flatMap(([list, faults]) =>
    [...faults]
      .sort(([a], [b]) => b - a)
      .map(([index, fault]): BadRecord => ({ fault, record: list.splice(index, 1)[0] }))
      .reverse(),
  );
}

/** Whether `data` is, or holds, a list that is not empty. */
export function hasRecords(data: unknown): boolean {
  if (Array.isArray(data)) return data.length > 0;
  return typeof data === 'object' && data !== null && Object.values(data).some(hasRecords);
}

import * as z from 'zod';
import { BackgroundSaver } from '../support/background-saver.ts';
import { messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { readZone } from '../support/zones.ts';
import type { RuleStore } from './rule-store.ts';
import { DAY_MS, Zone } from './zone.ts';

const SAVE_WITHIN_MS = 100;

/**
 * Remembers the zone that the rules ran in, since a backup that is restored on another host moves them by hours. The old
 * zone is kept, and warned of, until `location.timeZone` says which is meant. Returns the findings for the doctor.
 */
export function rememberZone(scope: Scope, storage: Storage, store: RuleStore): Finding[] {
  const file = storage.file({ name: 'rules-zone', schema: z.object({ timeZone: z.string() }) });
  let before: string | undefined;
  try {
    before = file.load().data?.timeZone;
  } catch (error) {
    scope.log.error(messageOf(error));
    return [];
  }
  const { zone, place } = store.almanac;
  const timeZone = zone.name;
  if (before === timeZone) return [];
  const hasMoved = before !== undefined && store.rules.length > 0 && !keepsTimeWith(zone, before, scope.clock.now());
  const message = `The rules last ran in ${before ?? ''}, and now run in ${timeZone}.`;
  if (hasMoved && place.timeZone === undefined) {
    const remedy = `Set "location.timeZone" to ${before ?? ''}, or to ${timeZone} if that is right.`;
    scope.log.warn(`${message} ${remedy}`);
    return [{ check: 'Rules', status: 'warning', message, remedy }];
  }
  const saver = new BackgroundSaver(scope, () => file.save({ timeZone }));
  const saveOnce = (): void => {
    if (before === timeZone || store.rules.length === 0) return;
    before = timeZone;
    saver.saveWithin(SAVE_WITHIN_MS);
  };
  scope.onClose(store.on(saveOnce));
  saveOnce();
  return hasMoved ? [{ check: 'Rules', status: 'ok', message }] : [];
}

/** Whether two zones show the same time throughout the coming year, as Paris and Berlin do. */
function keepsTimeWith(zone: Zone, name: string, now: number): boolean {
  if (!readZone(name)) return false;
  const other = new Zone(name);
  const months = Array.from({ length: 12 }, (_each, month) => now + month * 30 * DAY_MS);
  return months.every((at) => zone.wallOf(at) === other.wallOf(at));
}

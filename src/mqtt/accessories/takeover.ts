import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { API } from 'homebridge';
import * as z from 'zod';
import { decodeText } from '../../support/decode-text.ts';
import { isRecord } from '../../support/forgiving.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../../support/package-info.ts';
import { type AccessoryRecord, recordSchema } from './record.ts';

const ORIGINAL = 'homebridge-mqtt';
/** The main bridge's cache, and each child bridge's. */
const CACHE_FILE = /^cachedAccessories(\.[\dA-F]{12})?$/;

type CacheEntry = Record<string, unknown>;

/** homebridge-mqtt's cache entries by file. Read them before any plugin starts: the first save drops the orphans. */
export type OriginalCaches = Map<string, CacheEntry[]>;

export function readOriginalCaches(api: API): OriginalCaches {
  const folder = api.user.cachedAccessoryPath();
  const caches: OriginalCaches = new Map();
  for (const name of attempt(() => readdirSync(folder)) ?? []) {
    if (!CACHE_FILE.test(name)) continue;
    // Homebridge falls back on this copy too.
    const entries = originalEntries(path.join(folder, name)) ?? originalEntries(path.join(folder, `.${name}.bak`));
    if (entries?.length) caches.set(path.join(folder, name), entries);
  }
  return caches;
}

/**
 * The entries that Homebridge dropped from this bridge at this start, because homebridge-mqtt no longer runs. A plugin
 * cannot ask for them, so Homebridge is made to save its cache, and what is then missing is ours to take. Accessories
 * of a homebridge-mqtt that still runs, or of another bridge, stay in their file and are never touched.
 */
export function findOrphans(api: API, before: OriginalCaches): CacheEntry[] {
  if (before.size === 0) return [];
  api.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, []);
  return [...before].flatMap(([file, entries]) => {
    const kept = originalEntries(file) ?? entries;
    return entries.filter((entry) => !kept.some(({ UUID }) => UUID === entry.UUID));
  });
}

const originalContext = z.object({ service_types: z.record(z.string(), z.string()) });

/** The entry's context can list services that are gone, so it is used only for the spelling of types. */
export function recordOfOriginal(entry: CacheEntry): AccessoryRecord {
  const types = Object.entries(originalContext.safeParse(entry.context).data?.service_types ?? {});
  return recordSchema.parse({ ...entry, context: { types } });
}

const homebridgeConfig = z.object({ platforms: z.array(z.record(z.string(), z.unknown())) });

/**
 * Whether homebridge-mqtt may still run on these topics, so that two plugins would answer each request and add each
 * name. Its block alone does not prove it: that can be left behind by a move in which Hearth got its accessories.
 */
export function originalServes(api: API, prefix: string, hearthHasAccessories: boolean): boolean {
  const config = attempt(() => homebridgeConfig.parse(JSON.parse(decodeText(readFileSync(api.user.configPath())))));
  const configured = config?.platforms.some(
    ({ platform, topic_prefix }) =>
      (platform === 'mqtt' || platform === `${ORIGINAL}.mqtt`) && (topic_prefix ?? 'homebridge') === prefix,
  );
  return configured === true && (!hearthHasAccessories || readOriginalCaches(api).size > 0);
}

/** Undefined if the file cannot be read. */
function originalEntries(file: string): CacheEntry[] | undefined {
  return attempt(() => {
    const text = readFileSync(file, 'utf8').trim();
    // Most homes never had the plugin, and need not pay for parsing a large file at each start.
    if (text.endsWith(']') && !/"plugin":\s*"homebridge-mqtt"/.test(text)) return [];
    return (JSON.parse(text) as unknown[]).filter(isRecord).filter(({ plugin }) => plugin === ORIGINAL);
  });
}

/** These files are Homebridge's, and it reports what is wrong with them. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

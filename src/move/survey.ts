import { recordIn, textIn } from '../support/loose-values.ts';
import { PLATFORM_NAME } from '../support/package-info.ts';
import type { Arrival, Block, FormerPlugin, OldAccessory } from './former-plugin.ts';
import { blocksOf, bridgeOf, type Cache, type HomebridgeFiles, MAIN } from './homebridge-files.ts';
import { oldAccessoryOf } from './old-accessory.ts';

/** An accessory plugin leaves no cache to hint at it, so its backups are searched at every start: only this many. */
const BACKUPS_FOR_UNCACHED = 10;

export interface Candidate {
  old: OldAccessory;
  arrival: Arrival;
  /** HAP still has its aid. */
  identified: boolean;
  /** Home already has an accessory of Hearth's for the device. That one stays, and the old one goes. */
  superseded: boolean;
}

/** What one old plugin has on one bridge. */
export interface Holding {
  plugin: FormerPlugin;
  bridge: string;
  /** From `config.json`, or else from a backup of it. */
  blocks: Block[];
  /** `config.json` has its block, and does not disable it. It runs, unless it was uninstalled. */
  enabled: boolean;
  candidates: Candidate[];
  litter: Block[];
  damaged: boolean;
}

export interface Survey {
  /** The bridge of Hearth's block. Undefined if there are several blocks on different bridges. */
  bridge: string | undefined;
  /** The names of the accessories that Hearth has there. */
  own: { name: string; movedFrom?: string }[];
  holdings: Holding[];
  /** The bridges whose cache is damaged. */
  damaged: string[];
}

/** Finds what other plugins have in a storage folder. It changes nothing. */
export function survey(files: HomebridgeFiles, plugins: readonly FormerPlugin[], hearthBlock: Block): Survey {
  const [bridge = MAIN, ...others] = new Set(blocksOf(files.config, PLATFORM_NAME).map(bridgeOf));
  const aliases = new RegExp(`"platform":\\s*"(${plugins.map(({ alias }) => alias).join('|')})"`);
  const caches = files.bridges.map((each) => files.cache(each, aliases));
  const found = plugins.flatMap((plugin) => {
    const configured = blocksOf(files.config, plugin.alias);
    const enabled = configured.length > 0 && !files.isDisabled(plugin.name);
    const place = { files, plugin, configured, bridge };
    const holdings = plugin.uncached ? uncachedHoldings(place, hearthBlock) : cachedHoldings(place, caches);
    return holdings.map((holding) => ({ ...holding, plugin, enabled }));
  });

  const own = found.length > 0 ? files.cache(bridge).entries.filter(({ platform }) => platform === PLATFORM_NAME) : [];
  const taken = new Set(own.flatMap(({ UUID, context }) => [UUID, recordIn(context).deviceId ?? UUID]));
  const holdings = found.map(({ accessories, ...holding }): Holding => {
    const identities = files.identities(holding.bridge);
    const candidates = accessories.map((old) => {
      const arrival = holding.plugin.arrivalOf(old, holding.blocks);
      const superseded = taken.has(arrival.id) || taken.has(old.uuid);
      return { old, arrival, identified: identities.has(old.uuid), superseded };
    });
    return { ...holding, candidates };
  });
  return {
    bridge: others.length === 0 ? bridge : undefined,
    own: own.map(({ displayName, context }) => ({
      name: String(displayName),
      movedFrom: textIn(recordIn(recordIn(context).origin).plugin),
    })),
    holdings,
    damaged: caches.filter(({ damaged }) => damaged).map((cache) => cache.bridge),
  };
}

interface Place {
  files: HomebridgeFiles;
  plugin: FormerPlugin;
  configured: Block[];
  /** Hearth's. */
  bridge: string;
}

type Found = Pick<Holding, 'bridge' | 'blocks' | 'litter' | 'damaged'> & { accessories: OldAccessory[] };

function cachedHoldings({ files, plugin, configured }: Place, caches: Cache[]): Found[] {
  return caches.flatMap(({ bridge, entries, damaged }) => {
    const accessories = entries.filter(({ platform }) => platform === plugin.alias).map(oldAccessoryOf);
    if (accessories.length === 0 && !damaged) return [];
    const blocks = configured.length > 0 ? configured : files.backedUpBlocks(plugin.alias);
    const isItsBridge = blocks.some((block) => bridgeOf(block) === bridge);
    // A plugin that went to another bridge has left a stale file behind.
    if (!isItsBridge && (accessories.length === 0 || configured.length > 0)) return [];
    const litter = entries.filter((entry) => entry.plugin === undefined && plugin.isLitter?.(entry));
    return { bridge, blocks, accessories, litter, damaged };
  });
}

function uncachedHoldings({ files, plugin, configured, bridge: own }: Place, hearthBlock: Block): Found[] {
  const all = configured.length > 0 ? configured : files.backedUpBlocks(plugin.alias, BACKUPS_FOR_UNCACHED);
  return [...new Set([own, ...all.map(bridgeOf)])].flatMap((bridge) => {
    const blocks = all.filter((block) => bridgeOf(block) === bridge);
    const possible = plugin.uncached?.(blocks, bridge === own ? hearthBlock : {}) ?? [];
    if (possible.length === 0) return [];
    const identities = files.identities(bridge);
    const cached = new Set(files.cache(bridge).entries.map(({ UUID }) => UUID));
    const accessories = possible.filter(({ uuid }) => identities.has(uuid) && !cached.has(uuid));
    return accessories.length > 0 ? { bridge, blocks, accessories, litter: [], damaged: false } : [];
  });
}

import { copyFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { jsonIn, recordIn, recordsIn, textIn, textOfFile } from '../support/loose-values.ts';
import type { Block } from './former-plugin.ts';

// Homebridge's own files, which are only read, but for a damaged copy of its cache. A bridge is named as in their
// names: its username without colons, or `MAIN`.

export const MAIN = '';

const CACHE_FILE = /^cachedAccessories(?:\.([\dA-F]{12}))?$/;
const BACKUP_FILE = /^config\.json\.(\d+)$/;

export interface Cache {
  bridge: string;
  entries: Block[];
  /** Neither the file nor its copy is whole, so `entries` may lack some. */
  damaged: boolean;
}

export function bridgeOf(block: Block): string {
  return digitsOf(recordIn(block._bridge).username);
}

/** `alias` may follow a package name and a dot. */
export function blocksOf(config: unknown, alias: string): Block[] {
  const { platforms, accessories } = recordIn(config);
  return [...recordsIn(platforms), ...recordsIn(accessories)].filter(
    ({ platform, accessory }) =>
      textIn(platform ?? accessory)
        ?.split('.')
        .at(-1) === alias,
  );
}

export class HomebridgeFiles {
  readonly storagePath: string;
  readonly config: Block;

  constructor(storagePath: string, configPath: string) {
    this.storagePath = storagePath;
    this.config = recordIn(jsonIn(textOfFile(configPath)));
  }

  get bridges(): string[] {
    return this.namesIn('accessories').flatMap((name) => {
      const match = CACHE_FILE.exec(name);
      return match ? (match[1] ?? MAIN) : [];
    });
  }

  isDisabled(packageName: string): boolean {
    const { disabledPlugins: disabled } = this.config;
    return Array.isArray(disabled) && disabled.some((name) => textIn(name)?.split('/').at(-1) === packageName);
  }

  /** A whole file in which `wanted` is not found counts as empty: most homes need not parse it at each start. */
  cache(bridge: string, wanted?: RegExp): Cache {
    const name = cacheName(bridge);
    const read = (file: string): string | undefined => textOfFile(path.join(this.storagePath, 'accessories', file));
    const text = read(name);
    if (text === undefined || (wanted?.test(text) === false && /^\[\s*\]\s*$|\}\s*\]\s*$/.test(text))) {
      return { bridge, entries: [], damaged: false };
    }
    const parsed = jsonIn(text);
    if (Array.isArray(parsed)) return { bridge, entries: recordsIn(parsed), damaged: false };
    // Homebridge falls back on this copy too.
    const copy = read(`.${name}.bak`) ?? '';
    const copied = jsonIn(copy);
    if (Array.isArray(copied)) return { bridge, entries: recordsIn(copied), damaged: false };
    const salvaged = [...wholeEntriesIn(copy), ...wholeEntriesIn(text)];
    return { bridge, entries: [...new Map(salvaged.map((entry) => [entry.UUID, entry])).values()], damaged: true };
  }

  renewCopy(bridge: string): void {
    const [folder, name] = [path.join(this.storagePath, 'accessories'), cacheName(bridge)];
    try {
      copyFileSync(path.join(folder, name), path.join(folder, `.${name}.bak`));
    } catch {
      // The cache itself is whole, and Homebridge copies it at its next start.
    }
  }

  /** The UUIDs for which HAP still has an aid, which is what Home knows an accessory by. */
  identities(bridge: string): Set<string> {
    const name = `IdentifierCache.${bridge || digitsOf(recordIn(this.config.bridge).username)}.json`;
    const { cache } = recordIn(jsonIn(textOfFile(path.join(this.storagePath, 'persist', name))));
    return new Set(Object.keys(recordIn(cache)).filter((key) => !key.includes('|')));
  }

  /** From the newest of the Homebridge UI's config backups that has any, among the `newest`. */
  backedUpBlocks(alias: string, newest = Infinity): Block[] {
    const folder = 'backups/config-backups';
    const timeOf = (name: string): number => Number(BACKUP_FILE.exec(name)?.[1]);
    const names = this.namesIn(folder).filter((name) => BACKUP_FILE.test(name));
    for (const name of names.sort((a, b) => timeOf(b) - timeOf(a)).slice(0, newest)) {
      const text = textOfFile(path.join(this.storagePath, folder, name));
      const blocks = text?.includes(`${alias}"`) ? blocksOf(jsonIn(text), alias) : [];
      if (blocks.length > 0) return blocks;
    }
    return [];
  }

  private namesIn(folder: string): string[] {
    try {
      return readdirSync(path.join(this.storagePath, folder));
    } catch {
      return [];
    }
  }
}

function cacheName(bridge: string): string {
  return `cachedAccessories${bridge && `.${bridge}`}`;
}

function digitsOf(username: unknown): string {
  return (textIn(username) ?? '').replace(/[^\da-f]/gi, '').toUpperCase();
}

/** The entries of a damaged cache that are still whole. Homebridge writes each with `plugin` as its first key. */
export function wholeEntriesIn(text: string): Block[] {
  return text
    .split(/(?=\{\s*"plugin"\s*:)/)
    .flatMap((piece) => recordsIn([jsonIn(firstObjectIn(piece))]))
    .filter(({ UUID, services }) => typeof UUID === 'string' && Array.isArray(services));
}

function firstObjectIn(text: string): string | undefined {
  let [depth, inString] = [0, false];
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += Number(character === '\\');
    else if (character === '{') depth++;
    else if (character === '}' && --depth === 0) return text.slice(0, index + 1);
  }
  return undefined;
}

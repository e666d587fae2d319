import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Bridge } from '../harness/bridge.ts';
import { eventually } from '../harness/wait.ts';
import { type Facts, leaves, merge } from './facts.ts';

/** HAP numbers `uuid`, `uuid|service` and `uuid|service|subtype`, and Home knows things by those numbers. */
function readIdentifiers({ storage }: Bridge): [string, number][] {
  const folder = path.join(storage, 'persist');
  const name = readdirSync(folder).find((file) => /^IdentifierCache\.\w+\.json$/.test(file)) ?? '';
  const { cache } = JSON.parse(readFileSync(path.join(folder, name), 'utf8')) as { cache: Record<string, number> };
  return Object.entries(cache).filter(([key]) => !key.includes('|next'));
}

/** Each accessory's UUID, and the type, subtype and characteristics of its services, as a controller gets them. */
export async function accessoryFacts(bridge: Bridge): Promise<Facts> {
  const accessories = await (await bridge.controller()).accessories();
  return eventually(() => {
    const identifiers = readIdentifiers(bridge);
    const keyOf = (id: number, fits: (key: string) => boolean): string => {
      const [key] = identifiers.find(([key, each]) => each === id && fits(key)) ?? [];
      if (key === undefined) throw new Error(`HAP has not stored the identifier ${id}.`);
      return key;
    };
    const all = accessories.toSorted((a, b) => a.name.localeCompare(b.name));
    return merge(
      all.map(({ aid, name, services }) => {
        const uuid = keyOf(aid, (key) => !key.includes('|'));
        const facts = services.map(({ type, iid, characteristics }) => {
          // The information service is always number 1.
          const key = iid === 1 ? '' : keyOf(iid, (each) => each.startsWith(`${uuid}|`));
          const subtype = key.split('|').slice(2);
          return { [[type, ...subtype].join(' ')]: leaves(Object.keys(characteristics)) };
        });
        return { [`${name} ${uuid}`]: merge(facts) };
      }),
    );
  });
}

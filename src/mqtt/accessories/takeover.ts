import type { API } from 'homebridge';
import * as z from 'zod';
import type { FormerPlugin } from '../../move/former-plugin.ts';
import { blocksOf, HomebridgeFiles } from '../../move/homebridge-files.ts';
import { mqtt as section } from '../config.ts';
import { Catalogue } from './catalogue.ts';
import { rebuild, recordSchema } from './record.ts';

const originalContext = z.object({ service_types: z.record(z.string(), z.string()) });

export const homebridgeMqtt: FormerPlugin = {
  name: 'homebridge-mqtt',
  alias: 'mqtt',
  arrivalOf: () => ({}),

  belongings: ({ blocks: [block] }) => ({
    settings: { mqtt: Object.fromEntries(Object.keys(section.unwrap().shape).map((key) => [key, block?.[key]])) },
    carries: ['Every service, value and range. Flows need no change.', ...(block ? ["The broker's settings."] : [])],
    leaves: block ? [] : ['The old settings were not found: without "mqtt.url", the accessories show No Response.'],
  }),

  rebuild(api, { entry, context }) {
    // The context can list services that are gone, so it is used only for the spelling of types.
    const types = Object.entries(originalContext.safeParse(context).data?.service_types ?? {});
    return rebuild(api, new Catalogue(api.hap), recordSchema.parse({ ...entry, context: { types } }));
  },
};

/**
 * Whether homebridge-mqtt may still run on these topics, so that two plugins would answer each request and add each
 * name. Its block alone does not prove it: that can be left behind by a move in which Hearth got its accessories.
 */
export function originalServes(api: API, prefix: string, hearthHasAccessories: boolean): boolean {
  const { name, alias } = homebridgeMqtt;
  const files = new HomebridgeFiles(api.user.storagePath(), api.user.configPath());
  const configured = blocksOf(files.config, alias).some(
    ({ topic_prefix }) => (topic_prefix ?? 'homebridge') === prefix,
  );
  if (!configured || files.isDisabled(name)) return false;
  const isCached = (bridge: string): boolean => files.cache(bridge).entries.some(({ platform }) => platform === alias);
  return !hearthHasAccessories || files.bridges.some(isCached);
}

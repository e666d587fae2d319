import path from 'node:path';
import type { API } from 'homebridge';
import { isRecord } from '../support/forgiving.ts';
import { jsonIn, recordsIn, textOfFile } from '../support/loose-values.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../support/package-info.ts';

/** Whether `config.json` has several Hearth blocks, and the bridge of one of them has Hearth's accessories. */
export function oneOfSeveralBlocksHasAccessories(api: API): boolean {
  const blocks = hearthBlocksIn(jsonIn(textOfFile(api.user.configPath())));
  if (blocks.length < 2) return false;
  return blocks.some(({ _bridge: bridge }) => {
    const suffix = isRecord(bridge) ? `.${String(bridge.username).replaceAll(':', '').toUpperCase()}` : '';
    const cache = jsonIn(textOfFile(path.join(api.user.cachedAccessoryPath(), `cachedAccessories${suffix}`)));
    return recordsIn(cache).some(({ plugin }) => plugin === PLUGIN_NAME);
  });
}

/** The settings in `config.json` of the bridge that Hearth runs on: its child bridge, or the main one. */
export function ownBridge(api: API): Record<string, unknown> {
  const config = jsonIn(textOfFile(api.user.configPath()));
  const [bridge = {}] = recordsIn([hearthBlocksIn(config)[0]?._bridge, isRecord(config) && config.bridge]);
  return bridge;
}

function hearthBlocksIn(config: unknown): Record<string, unknown>[] {
  return recordsIn(isRecord(config) ? config.platforms : []).filter(
    ({ platform }) => platform === PLATFORM_NAME || platform === `${PLUGIN_NAME}.${PLATFORM_NAME}`,
  );
}

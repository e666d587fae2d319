import { isRecord, readForgivingly } from '../support/forgiving.ts';
import { readZone } from '../support/zones.ts';
import { type Config, configSchema } from './schema.ts';

/** Keys that belong to Homebridge. The prefix covers a pasted homebridge-mqtt block. */
const HOST_KEYS = /^((mqtt\.)?(platform|name)|_bridge)$/;
const MISPLACED_BRIDGE = "must move up into Hearth's own block, or the old bridge's accessories are left behind";

/** Never fails: each wrong setting is left out, and described in one line. */
export function readConfig(block: unknown): { config: Config; problems: string[] } {
  const { value, problems } = readForgivingly(configSchema, isRecord(block) ? block : {});
  const config = value ?? configSchema.parse({});
  const lines = problems
    .filter(({ kind, path }) => kind === 'invalid' || !HOST_KEYS.test(path))
    .map(({ path, message }) => ({ path, message: path.endsWith('._bridge') ? MISPLACED_BRIDGE : message }))
    .map(({ path, message }) => `config.json: "${path}" ${message}. It is ignored until you correct it.`);
  const { location } = config;
  const { zone, warning } = (location.timeZone && readZone(location.timeZone, location)) || {};
  if (zone !== undefined) location.timeZone = zone;
  if (warning !== undefined) lines.push(`config.json: in "location.timeZone", ${warning}`);
  return { config, problems: lines };
}

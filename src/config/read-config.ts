import { isRecord, readForgivingly } from '../support/forgiving.ts';
import { type Config, configSchema } from './schema.ts';

/** Keys that belong to Homebridge. The prefix covers a pasted homebridge-mqtt block. */
const HOST_KEYS = /^(mqtt\.)?(platform|name|_bridge)$/;

/** Never fails: each wrong setting is left out, and described in one line. */
export function readConfig(block: unknown): { config: Config; problems: string[] } {
  const { value, problems } = readForgivingly(configSchema, isRecord(block) ? block : {});
  return {
    config: value ?? configSchema.parse({}),
    problems: problems
      .filter(({ kind, path }) => kind === 'invalid' || !HOST_KEYS.test(path))
      .map(({ path, message }) => `config.json: "${path}" ${message}. It is ignored until you correct it.`),
  };
}

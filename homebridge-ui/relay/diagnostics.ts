import { configJsonSchema } from '../../src/config/json-schema.ts';
import { readConfig } from '../../src/config/read-config.ts';
import type { ControlClient } from '../../src/client/control-client.ts';
import { messageOf } from '../../src/support/errors.ts';
import { isRecord } from '../../src/support/forgiving.ts';
import { VERSION } from '../../src/support/package-info.ts';

const HIDDEN = '(hidden)';

/** A report to attach to a bug report. What a stopped plugin cannot tell is replaced by the reason. */
export async function diagnose(plugin: ControlClient, block: unknown): Promise<Record<string, unknown>> {
  const { config, problems } = readConfig(block);
  const [status, doctor, devices, activity, exchanges] = await Promise.all(
    (['system.status', 'system.doctor', 'devices.list', 'activity.list', 'system.exchanges'] as const).map((name) =>
      plugin.call(name, {}).catch(messageOf),
    ),
  );
  // Coordinates rounded to a degree explain a wrong sunset without giving away a home.
  const { latitude, longitude, timeZone } = config.location;
  const location = {
    latitude: latitude && Math.round(latitude),
    longitude: longitude && Math.round(longitude),
    timeZone,
  };
  const settings = withoutSecrets({ ...config, location }, configJsonSchema());
  return { version: VERSION, settings, problems, status, doctor, devices, activity, exchanges };
}

/** Only what the schema describes gets through, so a key that Hearth does not know cannot carry a secret out. */
function withoutSecrets(value: unknown, schema: unknown): unknown {
  if (value === undefined || !isRecord(schema)) return undefined;
  if (schema.writeOnly) return HIDDEN;
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, schema.items));
  if (isRecord(value)) {
    const fields = Object.entries(isRecord(schema.properties) ? schema.properties : {});
    return Object.fromEntries(fields.map(([key, field]) => [key, withoutSecrets(value[key], field)]));
  }
  if (typeof value !== 'string') return value;
  // Users sometimes paste a private key where its path belongs.
  if (value.includes('-----BEGIN')) return HIDDEN;
  // A URL can hold a password before its host, and a token after it.
  if (/\?.*@/s.test(value)) return HIDDEN;
  return value.replace(/\?.*/s, `?${HIDDEN}`).replace(/^(\w+:\/\/)?.*@/s, `$1${HIDDEN}@`);
}

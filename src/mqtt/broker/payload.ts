import { decodeText } from '../../support/decode-text.ts';
import { HearthError } from '../../support/errors.ts';
import { jsonIn } from '../../support/loose-values.ts';
import { MAX_PAYLOAD_BYTES } from './packet-clipper.ts';

const MAX_NESTING = 32;

/** The JSON in a payload, or undefined if there is none. Throws if it is too large or too deep. */
export function readJson(payload: Buffer): unknown {
  if (payload.length > MAX_PAYLOAD_BYTES) {
    throw new HearthError('too-large', `payload is larger than ${MAX_PAYLOAD_BYTES} bytes.`);
  }
  // Plain UTF-8 first, as that is nearly all of it; then what a file published with `mosquitto_pub -f` may be.
  const json = jsonIn(payload.toString()) ?? jsonIn(decodeText(payload));
  if (isDeeperThan(json, MAX_NESTING)) {
    throw new HearthError('too-large', `payload is nested deeper than ${MAX_NESTING} levels.`);
  }
  return json;
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  // A plain loop: this runs for each of up to 40,000 messages a second.
  for (const key in value) if (isDeeperThan((value as Record<string, unknown>)[key], levels - 1)) return true;
  return false;
}

/** A JSON value as a template string prints it, except that an object with a `toString` key cannot make it throw. */
export function show(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => show(item ?? '')).join();
  return typeof value === 'object' && value !== null ? '[object Object]' : String(value);
}

import { HearthError } from '../../../support/errors.ts';
import { findService } from '../../../transports/upnp/description.ts';
import { failedWith } from '../../../transports/upnp/errors.ts';
import type { HttpReply } from '../../../transports/upnp/http.ts';
import type { WemoLink } from '../link.ts';
import { declaredActions } from '../tools/explore.ts';
import { isRtos } from '../tools/firmware.ts';
import { MAX_ARCHIVE_BYTES, oversized } from './limits.ts';

const TRANSFER_MS = 30_000;
/** Firmware without `FetchRules` may still serve its database here. */
const USUAL_PATH = '/rules.db';

/** A device's rules as it holds them. */
export interface Held {
  access: 'editable' | 'read-only' | 'unsupported';
  /** Why the rules cannot be edited. */
  reason?: string;
  version: number;
  /** Absent if the device has no database yet. */
  archive?: Uint8Array;
}

const UNSUPPORTED: Held = {
  access: 'unsupported',
  version: 0,
  reason: "This device's firmware gives no access to rules of its own; use Hearth's rules instead.",
};

export async function fetchRules(link: WemoLink): Promise<Held> {
  const description = await link.describe();
  const service = findService(description, 'rules');
  if (!service || isRtos(description)) return UNSUPPORTED;
  const lacksFetch = (await declaredActions(link, service))?.every(({ name }) => name !== 'FetchRules');
  const place = lacksFetch
    ? undefined
    : await askWhere(link).catch((error: unknown) => {
        if (failedWith(error, 'fault')) return undefined;
        throw error;
      });
  if (!place) {
    const { status, body } = await download(link, USUAL_PATH);
    const reason = "This device's firmware shows its rules but cannot store changes.";
    return status === 200 ? { access: 'read-only', version: 0, archive: body, reason } : UNSUPPORTED;
  }
  const { version, path } = place;
  if (path === '') return { access: 'editable', version };
  const { status, body } = await download(link, path);
  if (status === 200 && (version > 0 || body.length > 0)) return { access: 'editable', version, archive: body };
  if (status < 500 || version === 0) return { access: 'editable', version };
  // This may be a temporary fault, and an edit would then replace rules that were never read.
  const reason = `The device did not send its rules (HTTP status ${status}); try again later.`;
  return { access: 'read-only', version, reason };
}

/** Stores `archive` as the successor of `version`. Sent only once, since a lost answer may hide a success. */
export async function storeRules(link: WemoLink, version: number, archive: Uint8Array): Promise<void> {
  if ((await askWhere(link)).version !== version) throw changedMeanwhile();
  // The firmware wants this wrapper as escaped text, and refuses real CDATA.
  const ruleDbBody = `<![CDATA[${Buffer.from(archive).toString('base64')}]]>`;
  const args = { ruleDbVersion: version + 1, processDb: 1, ruleDbBody };
  const { errorInfo = '' } = await link.call('rules', 'StoreRules', args, { timeoutMs: TRANSFER_MS });
  if (/fail/i.test(errorInfo)) {
    throw new HearthError('refused', 'The device refused to store its rules; unplug it for a moment and try again.');
  }
}

export function changedMeanwhile(): HearthError {
  return new HearthError('conflict', "The device's rules have changed meanwhile; look at them again first.");
}

async function askWhere(link: WemoLink): Promise<{ version: number; path: string }> {
  const { ruleDbVersion = '', ruleDbPath = '' } = await link.call('rules', 'FetchRules', {}, { repeatable: true });
  return { version: /^\d{1,9}$/.test(ruleDbVersion) ? Number(ruleDbVersion) : 0, path: ruleDbPath };
}

function download(link: WemoLink, path: string): Promise<HttpReply> {
  return link.get(path, { maxBytes: MAX_ARCHIVE_BYTES, timeoutMs: TRANSFER_MS }).catch((error: unknown) => {
    throw failedWith(error, 'too-large') ? oversized('1 MiB') : error;
  });
}

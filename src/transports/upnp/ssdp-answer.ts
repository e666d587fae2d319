import { parseHostAddress } from '../../support/host-address.ts';
import type { Endpoint } from './http.ts';
import type { RawAnswer } from './ssdp-messages.ts';

export interface SsdpAnswer {
  udn: string;
  endpoint: Endpoint;
  /** Of the device's description. */
  path?: string;
}

/** An answer counts only if it names the target that we searched for, and points to the host that sent it. */
export function checkAnswer({ sender, st, usn, location }: RawAnswer, target: string): SsdpAnswer | undefined {
  // A UDN can hold single colons.
  const [udn] = usn?.trim().split('::') ?? [];
  const { host, port = 80, path } = parseHostAddress(location ?? '') ?? {};
  const isOurs = st?.trim().toLowerCase() === target.toLowerCase();
  return isOurs && udn && host === sender ? { udn, endpoint: { host, port }, path } : undefined;
}

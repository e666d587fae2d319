import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { withDeadline } from '../../support/deadline.ts';
import { HearthError } from '../../support/errors.ts';
import type { HostAddress } from '../../support/host-address.ts';
import { type Description, fetchDescription } from '../../transports/upnp/description.ts';
import { failedWith } from '../../transports/upnp/errors.ts';
import type { Endpoint, HttpClient } from '../../transports/upnp/http.ts';
import { isSameUdn, isWemo } from './identity.ts';

/** A Wemo moves among these ports when it restarts, and sometimes unprompted. Likeliest first. */
export const PORTS: readonly number[] = [49153, 49152, 49154, 49151, 49155, 49156, 49157, 49158, 49159];

const LOOKUP_MS = 5000;

export interface Located {
  endpoint: Endpoint;
  description: Description;
  /** Our own address on the route to the device. */
  localAddress: string;
}

export interface LocateOptions {
  /** Accept only this device. */
  udn?: string;
  /** The given port has just timed out, so it is tried after the others. */
  portLast?: boolean;
  signal?: AbortSignal;
}

/** Finds the Wemo at a host, on the given port or any of the usual ones. */
export async function locate(http: HttpClient, address: HostAddress, options: LocateOptions = {}): Promise<Located> {
  const { udn, portLast, signal } = options;
  const host = await resolve(http, address.host, signal);
  const given = address.port === undefined ? [] : [address.port];
  const usual = PORTS.filter((port) => port !== address.port);
  let problem = `Nothing answers at ${address.host}`;
  for (const port of portLast ? [...usual, ...given] : [...given, ...usual]) {
    try {
      const located = await describeAt(http, { host, port }, signal);
      const { description } = located;
      if (!isWemo(description)) problem = `The device at ${address.host} is not a Wemo`;
      else if (udn === undefined || isSameUdn(udn, description.udn)) return located;
      else problem = `Another Wemo now has the address ${address.host}`;
    } catch (error) {
      signal?.throwIfAborted();
      if (failedWith(error, 'host-down')) break;
      if (failedWith(error, 'bad-reply', 'too-large')) {
        problem = `The device at ${address.host} does not answer as a Wemo`;
      }
    }
  }
  throw new HearthError('unreachable', `${problem}; check the device's power, Wi-Fi and address.`);
}

/** The earliest light switches have their description under another name. */
export async function describeAt(http: HttpClient, endpoint: Endpoint, signal?: AbortSignal): Promise<Located> {
  const found = await fetchDescription(http, endpoint, '/setup.xml', { signal }).catch((error: unknown) => {
    if (!failedWith(error, 'bad-reply')) throw error;
    return fetchDescription(http, endpoint, '/Lightsetup.xml', { signal });
  });
  return { ...found, endpoint };
}

async function resolve({ clock }: HttpClient, host: string, signal?: AbortSignal): Promise<string> {
  if (isIPv4(host)) return host;
  const message = `The name ${host} cannot be resolved; check its spelling, or use the IP address.`;
  try {
    return (await withDeadline({ clock, ms: LOOKUP_MS, message, signal }, () => lookup(host, 4))).address;
  } catch (cause) {
    signal?.throwIfAborted();
    throw new HearthError('unreachable', message, { cause });
  }
}

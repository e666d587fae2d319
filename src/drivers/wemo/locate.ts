import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { withDeadline } from '../../support/deadline.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { formatHostAddress, type HostAddress } from '../../support/host-address.ts';
import { type Description, fetchDescription } from '../../transports/upnp/description.ts';
import { failedWith, UpnpError } from '../../transports/upnp/errors.ts';
import type { Endpoint, HttpClient, Limits } from '../../transports/upnp/http.ts';
import { isSameUdn, isWemo } from './identity.ts';
import { firstFound } from './staggered.ts';

/** A Wemo moves among these ports when it restarts, and sometimes unprompted. Likeliest first. */
const PORTS: readonly number[] = [49153, 49152, 49154, 49151, 49155, 49156, 49157, 49158, 49159];
const USUAL_PATH = '/setup.xml';
/** The earliest light switches have their description here. */
const EARLY_PATH = '/Lightsetup.xml';

const LOOKUP_MS = 5000;
/** How long a port that says nothing holds up the next. It is still waited for, since the device may be slow. */
const NEXT_PORT_AFTER_MS = 250;

export interface Located {
  endpoint: Endpoint;
  /** Where the description is, unless at the usual path. */
  path?: string;
  description: Description;
  /** Our own address on the route to the device. */
  localAddress: string;
}

export interface LocateOptions {
  /** Accept only this device. */
  udn?: string;
  /** More addresses, for when the device is not at the first. */
  others?: HostAddress[];
  except?: Endpoint;
  /** Called for each Wemo that is not the one asked for. */
  onStranger?: (stranger: Located) => void;
  signal?: AbortSignal;
}

/** Finds a Wemo: at the addresses as they are given, and then on the usual ports of their hosts. */
export async function locate(http: HttpClient, address: HostAddress, options: LocateOptions = {}): Promise<Located> {
  const { udn, others = [], except, onStranger } = options;
  const hosts = new Map<string, Promise<string>>();
  const tried = new Set(except ? [formatHostAddress(except)] : []);
  let problem: string | undefined;
  const blame = (what: string): string => `${what}; check the device's power, Wi-Fi and address.`;

  async function probe({ host, port, path }: HostAddress, signal: AbortSignal): Promise<Located | undefined> {
    if (port === undefined) return undefined;
    try {
      const resolved = hosts.get(host) ?? resolve(http, host, signal);
      hosts.set(host, resolved);
      const endpoint = { host: await resolved, port };
      if (tried.has(formatHostAddress(endpoint))) return undefined;
      tried.add(formatHostAddress(endpoint));
      const located = await describeAt(http, endpoint, path, { signal });
      if (!isWemo(located.description)) problem = blame(`The device at ${host} is not a Wemo`);
      else if (udn === undefined || isSameUdn(udn, located.description.udn)) return located;
      else {
        problem = blame(`Another Wemo now has the address ${host}`);
        onStranger?.(located);
      }
    } catch (error) {
      if (failedWith(error, 'bad-reply', 'too-large')) {
        problem = blame(`The device at ${host} does not answer as a Wemo`);
      } else if (!(error instanceof UpnpError) && host === address.host) problem = messageOf(error);
    }
    return undefined;
  }

  const given = [address, ...others];
  const usual = given.flatMap((place) => PORTS.map((port) => ({ ...place, port })));
  // One host can pose as several Wemos. With no UDN to tell them apart, the given port has its full time first.
  for (const places of udn === undefined ? [given, usual] : [[...given, ...usual]]) {
    const found = await firstFound(places, probe, { clock: http.clock, gapMs: NEXT_PORT_AFTER_MS, ...options });
    if (found) return found;
  }
  throw new HearthError('unreachable', problem ?? blame(`Nothing answers at ${address.host}`));
}

/** Reads the description at `path`, or else at the paths that Wemos use. */
export async function describeAt(
  http: HttpClient,
  endpoint: Endpoint,
  path: string = USUAL_PATH,
  limits: Limits = {},
): Promise<Located> {
  let failure: unknown;
  for (const each of new Set([path, USUAL_PATH, EARLY_PATH])) {
    try {
      const found = await fetchDescription(http, endpoint, each, limits);
      return { ...found, endpoint, path: each === USUAL_PATH ? undefined : each };
    } catch (error) {
      if (!failedWith(error, 'bad-reply')) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

async function resolve({ clock }: HttpClient, host: string, signal: AbortSignal): Promise<string> {
  if (isIPv4(host)) return host;
  const message = `The name ${host} cannot be resolved; check its spelling, or use the IP address.`;
  try {
    return (await withDeadline({ clock, ms: LOOKUP_MS, message, signal }, () => lookup(host, 4))).address;
  } catch (cause) {
    throw new HearthError('unreachable', message, { cause });
  }
}

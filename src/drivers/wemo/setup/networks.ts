import { HearthError } from '../../../support/errors.ts';
import { clamp } from '../../../support/numbers.ts';
import { comparable, truncate } from '../../../support/text.ts';

export interface WifiNetwork {
  ssid: string;
  channel: number;
  signalPercent: number;
  auth: string;
  cipher: string;
  open: boolean;
  /** Why the device cannot join this network. */
  problem?: string;
}

const USABLE_CIPHERS = ['AES', 'TKIPAES', 'NONE'];

/** Reads `GetApList`: a page header, then `ssid|channel|signal|auth/cipher,` a line. Gives each name once, best first. */
export function parseAccessPoints(list: string): WifiNetwork[] {
  const heard = list.split(/\r?\n/).flatMap((line) => parseLine(line) ?? []);
  heard.sort((a, b) => Number('problem' in a) - Number('problem' in b) || b.signalPercent - a.signalPercent);
  const best = new Map<string, WifiNetwork>();
  for (const network of heard) if (!best.has(network.ssid)) best.set(network.ssid, network);
  return [...best.values()];
}

function parseLine(line: string): WifiNetwork | undefined {
  // Counted from the right, since a name may itself contain `|`.
  const fields = line.split('|');
  const ssid = fields.slice(0, -3).join('|');
  const [channel = '', signal = '', security = ''] = fields.slice(-3).map((field) => field.trim());
  if (ssid === '' || !/^\d{1,3}$/.test(channel)) return undefined;
  const [auth = '', cipher = ''] = security.replace(/,$/, '').split('/');
  const signalPercent = clamp(Number(signal) || 0, 0, 100);
  const network = { ssid, channel: Number(channel), signalPercent, auth, cipher, open: cipher === 'NONE' };
  if (USABLE_CIPHERS.includes(cipher)) return network;
  const found = cipher === '' ? 'does not know its security, probably WPA3' : `cannot use ${truncate(cipher, 20)}`;
  return { ...network, problem: `the device ${found}; set the router to WPA2 with AES` };
}

/** The network of this name, if the device can join it. Case and spacing matter only between similar names. */
export function chooseNetwork(networks: readonly WifiNetwork[], ssid: string): WifiNetwork {
  const similar = networks.filter((network) => comparable(network.ssid) === comparable(ssid));
  const network = similar.length === 1 ? similar[0] : similar.find((each) => each.ssid === ssid);
  const quoted = `"${truncate(ssid, 40)}"`;
  if (!network) {
    const remedy = similar.length > 0 ? 'mind its capitals and spaces' : 'it needs a visible 2.4 GHz network in range';
    throw new HearthError('not-found', `The device sees no network called ${quoted}; ${remedy}.`);
  }
  if (network.problem) throw new HearthError('unsupported', `Cannot join ${quoted}: ${network.problem}.`);
  return network;
}

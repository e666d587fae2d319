import type { Advertisement, Radio } from '../bluetooth/radio.ts';
import { offers, PROVISIONING_SERVICE, PROXY_SERVICE, recogniseProxy, serviceDataOf } from './codecs/advertising.ts';
import type { NetworkKeys } from './codecs/crypto.ts';
import type { MeshNode } from './node.ts';

/** `member` of this network, waiting to be provisioned after a `reset`, or `moved` to another network. */
export interface Sighting {
  status: 'member' | 'reset' | 'moved';
  /** A Network ID names no node, so a member can be anonymous. */
  node?: MeshNode;
  advertisement: Advertisement;
}

export interface Membership {
  keys: NetworkKeys;
  nodes: ReadonlySet<MeshNode>;
  /** The network has no members but `nodes`, so if that is one node, any proxy is that node. */
  complete: boolean;
}

/** What an advertisement means for a network, if anything. */
export function interpret({ keys, nodes, complete }: Membership, advertisement: Advertisement): Sighting | undefined {
  const all = [...nodes];
  const known = all.find((node) => node.bluetoothAddress === advertisement.address);
  if (offers(advertisement, PROVISIONING_SERVICE)) return known && { status: 'reset', node: known, advertisement };
  if (!offers(advertisement, PROXY_SERVICE)) return undefined;
  const data = serviceDataOf(advertisement, PROXY_SERVICE);
  const addresses = all.map(({ address }) => address);
  const ours = data && recogniseProxy(keys, addresses, data);
  if (ours) {
    const only = complete && all.length === 1 ? all[0] : undefined;
    const named = all.find(({ address }) => address === ours.nodeAddress);
    return { status: 'member', node: named ?? known ?? only, advertisement };
  }
  // Only types 0 and 1 are understood. Other types are no evidence that a known address has changed network.
  const foreign = data?.[0] === 0 || data?.[0] === 1;
  return known && { status: foreign ? 'moved' : 'member', node: known, advertisement };
}

export interface Search {
  radio: Radio;
  signal: AbortSignal;
  withinMs: number;
  look: (advertisement: Advertisement) => Sighting | undefined;
  /** The node to reach. A direct link is the most reliable, so hearing this node ends the search. */
  wanted: MeshNode;
  /** Accept no other node. */
  only: boolean;
  /** Such a node is used only if no other is heard. */
  failedLately: (address: string) => boolean;
}

/** Long enough for most neighbours to advertise once, and short enough not to be felt in a command. */
const COMPARE_FOR_MS = 250;

/** Listens for a member to connect to. Undefined if none is heard. */
export async function searchForProxy(search: Search): Promise<Sighting | undefined> {
  const { radio, signal, withinMs, look, wanted, only, failedLately } = search;
  const heard = new Map<string, Sighting>();
  const decisive: Sighting[] = [];
  const hear = (advertisement: Advertisement): void => {
    const sighting = look(advertisement);
    if (!sighting || (only && sighting.node !== wanted)) return;
    const usable = sighting.status === 'member';
    if (usable) heard.set(advertisement.address, sighting);
    if (only || (usable && sighting.node === wanted && !failedLately(advertisement.address))) decisive.push(sighting);
  };
  const listenUntil = (enough: () => boolean, ms: number): Promise<unknown> =>
    radio.find(
      (advertisement) => {
        hear(advertisement);
        return enough();
      },
      { withinMs: ms, signal },
    );
  await listenUntil(() => heard.size + decisive.length > 0, withinMs);
  if (heard.size > 0 && decisive.length === 0) await listenUntil(() => decisive.length > 0, COMPARE_FOR_MS);
  const merit = ({ advertisement: { address, rssi } }: Sighting): number => rssi - (failedLately(address) ? 1000 : 0);
  return (
    decisive.find(({ status }) => status === 'member') ?? [...heard.values()].sort((a, b) => merit(b) - merit(a))[0]
  );
}

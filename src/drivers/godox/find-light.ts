import { HearthError } from '../../support/errors.ts';
import type { Advertisement, Radio } from '../../transports/bluetooth/radio.ts';
import { offers, PROVISIONING_SERVICE, PROXY_SERVICE } from '../../transports/mesh/codecs/advertising.ts';
import { GODOX_NAME, radioIdIn } from './identify.ts';

/** Lights advertise in bursts, with long gaps. */
export const FIND_WITHIN_MS = 15_000;
const DETAILS_WITHIN_MS = 5000;

/** Listens for a light, and then a little longer for its name and model, which only some packets carry. */
export async function findLight(
  radio: Radio,
  address: string,
  signal: AbortSignal,
): Promise<{ provisioned: boolean; radioId?: number }> {
  let radioId: number | undefined;
  let latest: Advertisement | undefined;
  const hear = (advertisement: Advertisement): boolean => {
    if (advertisement.address !== address) return false;
    latest = advertisement;
    radioId = radioIdIn(advertisement) ?? radioId;
    return true;
  };
  const first = await radio.find(hear, { withinMs: FIND_WITHIN_MS, signal });
  if (!first) {
    const remedy = 'close the Godox app, switch the light off and on, and check the address with "hearth scan"';
    throw new HearthError('not-found', `${address} was not heard; ${remedy}.`);
  }
  const isMesh = (each: Advertisement): boolean => offers(each, PROVISIONING_SERVICE) || offers(each, PROXY_SERVICE);
  const isEnough = (each: Advertisement): boolean =>
    each.name !== undefined && (each.name !== GODOX_NAME || (isMesh(each) && radioId !== undefined));
  if (!isEnough(first)) {
    await radio.find((each) => hear(each) && isEnough(each), { withinMs: DETAILS_WITHIN_MS, signal });
  }

  const heard = latest ?? first;
  // A node with no name is accepted here, because the user chose it. The bind will show whether it is a Godox light.
  if (!isMesh(heard) || (heard.name ?? GODOX_NAME) !== GODOX_NAME) {
    throw new HearthError('unsupported', `${address} is not a Godox mesh light; "hearth scan" names those in range.`);
  }
  return { provisioned: !offers(heard, PROVISIONING_SERVICE), radioId };
}

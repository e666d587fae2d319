import { messageOf } from '../support/errors.ts';
import type { Advertisement, Radio } from '../transports/bluetooth/radio.ts';
import { notHeard } from '../transports/bluetooth/supervised-radio.ts';
import type { Inspection } from './api.ts';

/** Long enough for a scan response, which carries what the advertisement has no room for. */
const LISTEN_ON_MS = 1000;

export async function inspect(radio: Radio, address: string, signal: AbortSignal): Promise<Inspection> {
  const first = await radio.find((each) => each.address === address, { signal });
  if (!first) throw notHeard(address);
  let heard = first;
  const merge = (latest: Advertisement): boolean => {
    if (latest.address === address) {
      heard = { ...latest, manufacturerData: latest.manufacturerData ?? heard.manufacturerData };
    }
    return false;
  };
  await radio.find(merge, { withinMs: LISTEN_ON_MS, signal });
  const advertised = {
    address,
    name: heard.name,
    serviceUuids: heard.serviceUuids,
    serviceData: heard.serviceData.map(({ uuid, data }) => ({ uuid, data: data.toString('hex') })),
    manufacturerData: heard.manufacturerData?.toString('hex'),
  };
  try {
    const link = await radio.connect(address, { signal });
    await link.close();
    return { ...advertised, mtu: link.mtu, characteristics: [...link.characteristics] };
  } catch (error) {
    return { ...advertised, characteristics: [], problem: messageOf(error) };
  }
}

import { useEffect, useState } from 'preact/hooks';
import type { NearbyDevice } from '../../../src/bluetooth/api.ts';
import { messageOf } from '../../../src/support/errors.ts';
import type { FoundDevice } from '../brands/brand.ts';
import { NETWORK_BRANDS } from '../brands/list.ts';
import { type Action, useAction } from '../kit/hooks.ts';
import { call } from '../link/api.ts';

export interface Scan {
  onNetwork: FoundDevice[];
  nearby: NearbyDevice[];
  /** The network scan and the Bluetooth scan fail separately, so the other's results stay. */
  network: Action;
  radio: Action;
  start: () => void;
  stop: () => void;
}

/** Results keep the place where they first appeared, so that no button moves from under a finger. */
function upsert<T>(list: T[], item: T, keyOf: (item: T) => string): T[] {
  const index = list.findIndex((each) => keyOf(each) === keyOf(item));
  return index < 0 ? [...list, item] : list.with(index, item);
}

/** Scans for every network brand, to the end even if one fails. Resolves with their notes. */
async function scanNetwork(signal: AbortSignal, onUpdate: (found: FoundDevice) => void): Promise<string | undefined> {
  const failures: string[] = [];
  const notes = await Promise.all(
    NETWORK_BRANDS.map(async ({ label, network }) =>
      network
        ?.scan({ signal, onUpdate })
        .catch((error: unknown) => void failures.push(`${label}: ${messageOf(error)}`)),
    ),
  );
  if (failures.length > 0) throw new Error(failures.join(' '));
  return notes.filter(Boolean).join(' ') || undefined;
}

/** One scan of the network and the radio together. It starts at once. */
export function useScan(): Scan {
  const [onNetwork, setOnNetwork] = useState<FoundDevice[]>([]);
  const [nearby, setNearby] = useState<NearbyDevice[]>([]);
  const network = useAction();
  const radio = useAction();
  const start = (): void => {
    network.run(async (signal) => {
      setOnNetwork([]);
      return scanNetwork(signal, (found) => setOnNetwork((list) => upsert(list, found, ({ device }) => device.id)));
    });
    radio.run((signal) => {
      setNearby([]);
      const onUpdate = (heard: NearbyDevice): void =>
        setNearby((list) => upsert(list, heard, ({ address }) => address));
      return call('bluetooth.scan', {}, { signal, onUpdate });
    });
  };
  useEffect(start, []);
  return { onNetwork, nearby, network, radio, start, stop: radio.cancel };
}

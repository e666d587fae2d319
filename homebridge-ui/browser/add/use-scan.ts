import { useEffect, useState } from 'preact/hooks';
import type { NearbyDevice } from '../../../src/bluetooth/api.ts';
import type { WemoScanResult } from '../../../src/drivers/wemo/api.ts';
import { type Action, useAction } from '../kit/hooks.ts';
import { call } from '../link/api.ts';

export interface Scan {
  wemos: WemoScanResult[];
  nearby: NearbyDevice[];
  /** Either half can fail and leave the other's results standing. */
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

/** One scan of the network and the radio together. It starts at once. */
export function useScan(): Scan {
  const [wemos, setWemos] = useState<WemoScanResult[]>([]);
  const [nearby, setNearby] = useState<NearbyDevice[]>([]);
  const network = useAction();
  const radio = useAction();
  const start = (): void => {
    network.run(async (signal) => {
      setWemos([]);
      const onUpdate = (found: WemoScanResult): void =>
        setWemos((list) => upsert(list, found, ({ device }) => device.id));
      return (await call('wemo.scan', {}, { signal, onUpdate })).note;
    });
    radio.run((signal) => {
      setNearby([]);
      const onUpdate = (heard: NearbyDevice): void =>
        setNearby((list) => upsert(list, heard, ({ address }) => address));
      return call('bluetooth.scan', {}, { signal, onUpdate });
    });
  };
  useEffect(start, []);
  return { wemos, nearby, network, radio, start, stop: radio.cancel };
}

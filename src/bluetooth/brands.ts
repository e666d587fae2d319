import type { Cli } from '../cli/cli.ts';
import { MODULES } from '../host/module-list.ts';
import type { Identifier } from '../transports/bluetooth/radio.ts';
import type { NearbyDevice } from './api.ts';

/** What `hearth scan` and `hearth adopt` do with one brand's devices. */
export interface BluetoothBrand {
  /** The `kind` that `identify` gives. */
  kind: string;
  identify: Identifier;
  /** This brand is asked last, and is tried on a device that no brand recognises. */
  isFallback?: boolean;
  /** Its own options of `hearth adopt`. Giving one chooses this brand. */
  options?: { name: string; value: string; description: string }[];
  /** What `hearth scan` says of a device that is not added yet, if not "hearth adopt". */
  hint?: (nearby: NearbyDevice) => string;
  /** Adds the device or, with `test`, only tries it. As text: why `hearth adopt` refuses. */
  adopt:
    | string
    | ((
        cli: Cli,
        request: { address: string; name?: string; test?: boolean },
        options: Partial<Record<string, string>>,
      ) => Promise<void>);
}

export async function loadBrands(): Promise<BluetoothBrand[]> {
  const loaded = await Promise.all(MODULES.flatMap(({ bluetooth }) => bluetooth?.() ?? []));
  return loaded.map(({ brand }) => brand).sort((a, b) => Number(a.isFallback ?? 0) - Number(b.isFallback ?? 0));
}

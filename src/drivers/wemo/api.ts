import type { DeviceView } from '../../control/device-view.ts';
import type { NoParams } from '../../control/method.ts';

/** A device that answered a scan. It has been added already: Wemo devices need no adopting. */
export interface WemoScanResult {
  device: DeviceView;
  /** It was not known before this scan. */
  isNew: boolean;
}

export interface WemoApi {
  /** Takes about 5 s. With discovery off it sends no multicast, tries only the known addresses, and says so in `note`. */
  'wemo.scan': { params: NoParams; update: WemoScanResult; result: { found: WemoScanResult[]; note?: string } };
  /** `address` is a host, `host:port` or a pasted URL. The result is on disk. A Link gives its bulbs, or else itself. */
  'wemo.add': { params: { address: string }; result: DeviceView[] };
}

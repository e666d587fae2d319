import type { Description } from '../../../transports/upnp/description.ts';
import { typeOf } from '../identity.ts';

/** By the version, since late OpenWrt builds set the `rtos` flag too. */
export function isRtos({ fields }: Description): boolean {
  return /RTOS/i.test(fields.firmwareVersion ?? '');
}

/** Light switches and the first dimmer, on OpenWrt firmware. */
export function hasLongPress(description: Description): boolean {
  return (
    ['lightswitch', 'dimmer'].includes(typeOf(description)) && /OWRT/i.test(description.fields.firmwareVersion ?? '')
  );
}

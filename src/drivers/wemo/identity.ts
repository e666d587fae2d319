import { wemoIdOf } from './wemo-id.ts';
import { type Description, findService } from '../../transports/upnp/description.ts';

export const DRIVER = 'wemo';

/** Every family has this service, and some firmware ignores a search for `ssdp:all`. */
export const SEARCH_TARGET = 'urn:Belkin:service:basicevent:1';

/** The UDN of Hearth's virtual plug must start with this, so that no Hearth mistakes that plug for a real device. */
export const VIRTUAL_UDN_PREFIX = 'uuid:Socket-1_0-Hearth';

const VIRTUAL_UDNS = [VIRTUAL_UDN_PREFIX, 'uuid:Socket-1_0-PyWemoVirtualDevice'];

export function isSameUdn(a: string, b: string): boolean {
  return wemoIdOf(a) === wemoIdOf(b);
}

/** Whether this is a plug that a program emulates, to receive long presses. */
export function isVirtual(udn: string): boolean {
  return VIRTUAL_UDNS.some((prefix) => udn.toLowerCase().startsWith(prefix.toLowerCase()));
}

export function isWemo(description: Description): boolean {
  return findService(description, SEARCH_TARGET) !== undefined && !isVirtual(description.udn);
}

/** The lower-case middle of `urn:Belkin:device:<type>:1`. */
export function typeOf({ deviceType }: Description): string {
  return (deviceType.split(':')[3] ?? deviceType).toLowerCase();
}

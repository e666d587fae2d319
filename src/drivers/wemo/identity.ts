import { type Description, findService } from '../../transports/upnp/description.ts';

export const DRIVER = 'wemo';

/** Every family has this service, and some firmware ignores a search for `ssdp:all`. */
export const SEARCH_TARGET = 'urn:Belkin:service:basicevent:1';

/** The UDN of a plug that Hearth poses as must start with this, so that no Hearth takes it for a device. */
export const VIRTUAL_UDN_PREFIX = 'uuid:Socket-1_0-HearthVirtual';

const VIRTUAL_UDNS = [VIRTUAL_UDN_PREFIX, 'uuid:Socket-1_0-PyWemoVirtualDevice'];

/** A UDN is `uuid:<model>-<n>_<n>-<serial>`; a Maker's goes on with `:sensor:switch`. */
export function serialOf(udn: string): string {
  return udn.replace(/^uuid:([a-z]+-\d+_\d+-(?=[^:]))?/i, '').replace(/(?<=.):.*/, '');
}

export function deviceIdOf(udn: string): string {
  return `${DRIVER}-${serialOf(udn)
    .replace(/[^\w-]/g, '-')
    .toUpperCase()}`;
}

export function isSameUdn(a: string, b: string): boolean {
  return deviceIdOf(a) === deviceIdOf(b);
}

/** A plug that a program poses as, to hear long presses. */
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

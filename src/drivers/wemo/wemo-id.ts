/** A UDN is `uuid:<model>-<n>_<n>-<serial>`; a Maker's goes on with `:sensor:switch`. */
export function wemoSerialOf(udn: string): string {
  return udn
    .trim()
    .replace(/^uuid:/i, '')
    .replace(/^[a-z]+-\d+_\d+-(?=[^:])/i, '')
    .replace(/(?<=.):.*/, '');
}

/** The device id for a Wemo's UDN, or for the id of a bulb on a Link. */
export function wemoIdOf(udn: string): string {
  return `wemo-${wemoSerialOf(udn)
    .replace(/[^\w-]/g, '-')
    .toUpperCase()}`;
}

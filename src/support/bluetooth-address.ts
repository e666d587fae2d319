import * as z from 'zod';

/**
 * The one spelling that Hearth uses: `72:16:03:00:11:22`, or 32 lower-case digits for the id that macOS gives out in
 * place of an address. Undefined if `text` is neither.
 */
export function parseBluetoothAddress(text: string): string | undefined {
  if (text.length > 80) return undefined;
  const groups = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/0x|[{}\p{Cf}]/gu, '')
    .trim()
    .split(/[\s:._\p{Pd}]+/u);
  // An IP address can have twelve digits too.
  if (groups.length === 4) return undefined;
  // Some tools drop the leading zero of each byte.
  const digits = groups.map((group) => (groups.length === 6 && group ? group.padStart(2, '0') : group)).join('');
  if (/^[0-9a-f]{32}$/.test(digits)) return digits;
  return /^[0-9a-f]{12}$/.test(digits) ? digits.toUpperCase().replace(/..(?!$)/g, '$&:') : undefined;
}

/** A parsed address as bare lower-case digits, which is how noble and device ids spell it. */
export function addressDigits(address: string): string {
  return address.replaceAll(':', '').toLowerCase();
}

export const bluetoothAddress = z
  .string()
  .transform(parseBluetoothAddress)
  .pipe(z.string({ error: 'must be a Bluetooth address such as 72:16:03:00:11:22, as "hearth scan" shows it' }));

/** For an address that goes into a frame, where a macOS id will not do. */
export const hardwareAddress = z
  .string()
  .transform((text) => parseBluetoothAddress(text)?.match(/.*:.*/)?.[0])
  .pipe(z.string({ error: 'must be a Bluetooth address such as 00:1A:7D:00:33:44' }));

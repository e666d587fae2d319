import { truncate } from '../support/text.ts';

const MAX_LENGTH = 64;

/** Home refuses many names. Safe: letters, digits, spaces and apostrophes, with a letter or digit at each end. */
export function safeName(name: string): string {
  const plain = name
    .normalize('NFC')
    .replace(/[‘’]/g, "'")
    .replace(/&/g, ' and ')
    .replace(/\p{M}/gu, '')
    .replace(/[^\p{L}\p{N}']+/gu, ' ')
    .replace(/^[ ']+/, '');
  const safe = truncate(plain, MAX_LENGTH).replace(/[ ']+$/, '');
  return /^..+$/u.test(safe) ? safe : `Device ${safe}`.trim();
}

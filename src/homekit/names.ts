import type { Finding } from '../support/finding.ts';
import { comparable, truncate } from '../support/text.ts';

const MAX_LENGTH = 64;

/** Home refuses many names. Safe: letters, digits, spaces and apostrophes, with a letter or digit at each end. */
export function safeName(name: string): string {
  const plain = name
    .normalize('NFC')
    .replace(/[‘’]/g, "'")
    .replace(/&/g, ' and ')
    .replace(/\p{Variation_Selector}|\p{Me}|\u200d/gu, '')
    // In Thai, Bengali and many other scripts, the marks on a letter are its vowels and tones.
    .replace(/(?<![\p{L}\p{M}])\p{M}+/gu, '')
    .replace(/[^\p{L}\p{M}\p{N}']+/gu, ' ')
    .replace(/^[ ']+/, '');
  const safe = truncate(plain, MAX_LENGTH).replace(/[ ']+$/, '');
  return /^..+$/u.test(safe) ? safe : `Device ${safe}`.trim();
}

/** For the doctor: names of which Home shows too little to tell their devices apart. */
export function checkNames(names: readonly string[]): Finding[] {
  const first = new Map<string, string>();
  return names.flatMap((name): Finding | [] => {
    const safe = safeName(name);
    const other = first.get(comparable(safe)) ?? name;
    first.set(comparable(safe), other);
    const isShared = comparable(other) !== comparable(name);
    if (!isShared && !(/^Device( .)?$/u.test(safe) && !name.includes('Device'))) return [];
    const message = `Home shows "${name}" as "${safe}"${isShared ? `, as it does "${other}"` : ''}.`;
    const remedy = 'Home takes only letters and digits, and at least two. Rename it in Hearth or in Home.';
    return { check: 'Names', status: 'warning', message, remedy };
  });
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** No value that people type is longer; the readers refuse more without a look. */
export const LONGEST_VALUE = 100;

/** Thousands, the sign between them, and a fraction after another sign. */
const GROUPED = /^([+-]?[1-9]\d{0,2}([,.' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/** Lower case, with ordinary digits, spaces, dashes and apostrophes. */
export function plainText(text: string): string {
  if (text.length > LONGEST_VALUE) return '';
  const plain = text.replaceAll('º', '°').normalize('NFKC').toLowerCase();
  return plain
    .replace(/[−–—‐]/g, '-')
    .replace(/[‘’]/g, "'")
    .replace(/\s+/g, ' ')
    .trim();
}

/** Reads a number that is never in the thousands, so that a comma is a decimal point: `51,507`. */
export function parseDecimal(text: string): number | undefined {
  const plain = plainText(text).replace(',', '.');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/.test(plain) ? Number(plain) : undefined;
}

/**
 * Reads a number as people type it: `12`, `+1.5`, `51,5`, `−3`, `1e3`, `1,500`, `1 500`, `1.500,5`. It refuses `1.500`,
 * which is 1500 in much of the world.
 */
export function parseNumber(text: string): number | undefined {
  const plain = plainText(text);
  const [, whole, , fraction = '0'] = GROUPED.exec(plain) ?? [];
  if (whole === undefined) return parseDecimal(plain);
  if (/^[+-]?\d+\.\d+$/.test(plain)) return plain.endsWith('0') ? undefined : Number(plain);
  return Number(`${whole.replace(/[,.' ]/g, '')}.${fraction}`);
}

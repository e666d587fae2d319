export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** Reads a number as people type it: `12`, `+1.5`, `51,5`, `−3`, `1e3`. */
export function parseNumber(text: string): number | undefined {
  const plain = text.normalize('NFKC').trim().replace(/^[−–]/, '-').replace(',', '.');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain) ? Number(plain) : undefined;
}

import { parseNumber } from './numbers.ts';

const DEGREES = /^([^°]+?)\s*(?:°\s*(?:([\d.,]+)\s*['′’]\s*(?:([\d.,]+)\s*(?:["″”]|''))?)?)?\s*([NSEW])?$/i;

/** Reads `51.5`, `-0,12`, `0.12° W` or `51°30′26″N`, as maps and encyclopaedias give them. */
export function parseCoordinate(text: string): number | undefined {
  const [, whole = '', minutes = '0', seconds = '0', side = ''] = DEGREES.exec(text.trim()) ?? [];
  const [degrees = NaN, min = NaN, sec = NaN] = [whole, minutes, seconds].map(parseNumber);
  const size = Math.abs(degrees) + min / 60 + sec / 3600;
  if (Number.isNaN(size)) return undefined;
  const negative = /^[-−–]/.test(whole) || /[SW]/i.test(side);
  return Number((negative ? -size : size).toFixed(6));
}

import { parseDecimal, plainText } from './numbers.ts';

export type Axis = 'latitude' | 'longitude';

const SIDES = { latitude: 'ns', longitude: 'ew' };
const SIDE = '(north|south|east|west|[nsew])?';
const DEGREES = new RegExp(
  `^${SIDE} ?([+-]?)([\\d.,]+) ?(?:(?:°|deg(?:rees)?) ?(?:([\\d.,]+) ?['′] ?(?:([\\d.,]+) ?(?:["”]|''|′′))?)?)? ?${SIDE}$`,
);

/** Reads `51.5`, `-0,12`, `0.12° W`, `N 52.52` or `51°30′26″N`, as maps give them. A side of the other axis is refused. */
export function parseCoordinate(text: string, axis?: Axis): number | undefined {
  const [, before, sign, whole = '', minutes = '0', seconds = '0', after] = DEGREES.exec(plainText(text)) ?? [];
  const [degrees = NaN, min = NaN, sec = NaN] = [whole, minutes, seconds].map(parseDecimal);
  const side = (before ?? after ?? '').charAt(0);
  const size = degrees + min / 60 + sec / 3600;
  if (Number.isNaN(size) || min >= 60 || sec >= 60 || (before && after)) return undefined;
  if ((axis && !SIDES[axis].includes(side)) || (sign === '-' && /[ne]/.test(side))) return undefined;
  return Number((sign === '-' || /[sw]/.test(side) ? -size : size).toFixed(6));
}

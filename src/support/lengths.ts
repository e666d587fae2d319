import { parseNumber, plainText } from './numbers.ts';

export const LENGTH_EXAMPLES = '90s, 20 min or 1h30';

/** Largest first, with the seconds in each. */
const UNITS: [RegExp, number][] = [
  [/^(w|weeks?)$/, 604_800],
  [/^(d|days?)$/, 86_400],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(ms|milliseconds?)$/, 0.001],
];
const PART = /(\d(?:[\d.,' ]*\d)?|[.,]\d+) ?([a-z]*)\.?(?:,? and |, | )?/gy;

/**
 * Reads a length of time as seconds: `90s`, `20 min`, `1h30`, `1.5 hours`, `2 days`, `00:30:00`. `bare` is the unit of
 * a number that has none. Where that is minutes, `1:30` is an hour and a half, and `1.30` is refused as unclear.
 */
export function parseLength(text: string, bare: 'seconds' | 'minutes' = 'minutes'): number | undefined {
  const plain = plainText(text)
    .replace(/^half an hour$/, '30m')
    .replace(/^an? /, '1');
  const [, hours, minutes, seconds] = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(plain) ?? [];
  if (hours !== undefined) {
    const isClear = seconds !== undefined || bare === 'minutes';
    return isClear ? Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds ?? 0) : undefined;
  }
  if (bare === 'minutes' && /^\d\d?[.,][0-5]\d$/.test(plain)) return undefined;
  const parts = [...plain.matchAll(PART)];
  if (plain === '' || parts.map(([part]) => part).join('') !== plain) return undefined;
  let total = 0;
  let previous = Infinity;
  for (const [, amount = '', word = ''] of parts) {
    const size = word ? UNITS.find(([pattern]) => pattern.test(word))?.[1] : impliedUnit(previous, bare);
    const number = parseNumber(amount);
    if (size === undefined || number === undefined || size >= previous) return undefined;
    total += number * size;
    previous = size;
  }
  return Math.round(total * 1000) / 1000;
}

/** The 30 of `1h30` is minutes, and that of `2m30` seconds. */
function impliedUnit(previous: number, bare: 'seconds' | 'minutes'): number | undefined {
  if (previous === Infinity) return bare === 'minutes' ? 60 : 1;
  return previous === 3600 || previous === 60 ? previous / 60 : undefined;
}

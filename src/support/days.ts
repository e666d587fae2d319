import { plainText } from './numbers.ts';

const NAMES = ['mondays', 'tuesdays', 'wednesdays', 'thursdays', 'fridays', 'saturdays', 'sundays'];
const WEEK = [0, 1, 2, 3, 4, 5, 6];
const GROUPS: [RegExp, number[]][] = [
  [/^(daily|days?|all)$/, WEEK],
  [/^(week|work)days?$/, WEEK.slice(0, 5)],
  [/^weekends?$/, WEEK.slice(5)],
];

/**
 * Reads days of the week, with Monday as 0: `Mon Wed Fri`, `Monday to Friday`, `fri-mon`, `weekends`, `!sun`,
 * `weekdays except wed`. Numbers are refused, since no two programs count days alike.
 */
export function parseDays(text: string): number[] | undefined {
  const plain = plainText(text)
    .replace(/\b(every|each|all) ?(days?|week)\b/g, 'daily')
    .replace(/\b(week|work)[ _-](?=day|end)/g, '$1')
    .replace(/\b(every|on|from|only|and)\b|'(?=s\b)|\./g, '')
    .replace(/ ?(?:-|\b(?:to|through|thru|until|till)\b) ?/g, '-');
  const [wanted = '', unwanted, ...more] = plain.split(/\b(?:except(?: for)?|but not|but|not)\b/);
  const words = wordsOf(wanted);
  const firstBarred = words.findIndex((word) => word.startsWith('!'));
  const barred = firstBarred < 0 ? [] : words.splice(firstBarred);
  // "!sat, sun" may or may not leave out Sunday.
  if (more.length > 0 || barred.some((word) => !word.startsWith('!'))) return undefined;
  const exceptions = [...barred.map((word) => word.slice(1)), ...wordsOf(unwanted ?? '')];
  if (exceptions.length === 0 && (words.length === 0 || unwanted !== undefined)) return undefined;
  const [included, excluded] = [words.length > 0 ? daysIn(words) : WEEK, daysIn(exceptions)];
  return included && excluded && included.filter((day) => !excluded.includes(day));
}

function wordsOf(text: string): string[] {
  return text
    .replaceAll('! ', '!')
    .split(/[ ,;/&+|]+/)
    .filter(Boolean);
}

function daysIn(words: string[]): number[] | undefined {
  const lists = words.map((word) => GROUPS.find(([pattern]) => pattern.test(word))?.[1] ?? rangeOf(word));
  return lists.every(Boolean) ? WEEK.filter((day) => lists.some((list) => list?.includes(day))) : undefined;
}

function rangeOf(word: string): number[] | undefined {
  const [first = -1, last = first, ...extra] = word
    .split('-')
    .map((part) => NAMES.findIndex((name) => part.length > 1 && name.startsWith(part === 'weds' ? 'wed' : part)));
  if (first < 0 || last < 0 || extra.length > 0) return undefined;
  return [...WEEK, ...WEEK].slice(first, last + 1 + (last < first ? WEEK.length : 0));
}

import leven from 'leven';
import { comparable } from './text.ts';

const MOST = 3;
const LONGEST = 80;

const plain = (text: string): string =>
  comparable(text)
    .normalize('NFD')
    .replace(/[\p{M}\s_-]/gu, '');

/** `did you mean "Lamp" or "Lamp 2"?`, or undefined if no name is close to what was typed or holds it. */
export function didYouMean(typed: string, names: readonly string[]): string | undefined {
  const wanted = typed.length > LONGEST ? '' : plain(typed);
  if (wanted === '') return undefined;
  const allowed = Math.min(4, Math.ceil(wanted.length / 3));
  const near = [...new Set(names)].flatMap((name) => {
    const known = plain(name);
    const distance = Math.abs(known.length - wanted.length) > allowed ? Infinity : leven(wanted, known);
    if (distance <= allowed) return { name, distance };
    const [short, long] = known.length < wanted.length ? [known, wanted] : [wanted, known];
    return short.length > 2 && long.includes(short) ? { name, distance: allowed + 1 } : [];
  });
  const quoted = near
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MOST)
    .map(({ name }) => `"${name}"`);
  return quoted.length > 0 ? `did you mean ${quoted.join(' or ')}?` : undefined;
}

import { HearthError } from './errors.ts';
import { truncate } from './text.ts';

/** The one item that the user's text matched. `hint` ends the message for when it matched none. */
export function onlyMatch<Item extends { id: string }>(
  matches: readonly Item[],
  { noun, typed, hint }: { noun: string; typed: string; hint: () => string },
): Item {
  const quoted = `"${truncate(typed, 80)}"`;
  if (!matches[0]) throw new HearthError('not-found', `No ${noun} is called ${quoted}; ${hint()}`);
  if (matches.length === 1) return matches[0];
  const ids = matches.map(({ id }) => id).join(', ');
  throw new HearthError('conflict', `Several ${noun}s are called ${quoted}; use an id: ${ids}.`);
}

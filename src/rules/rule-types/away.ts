import type { Span } from './periods.ts';
import type { AwayRule, MinuteRange } from './types.ts';
import { MINUTE_MS } from './zone.ts';

/**
 * The moments at which one device is switched during one span: on, off, on and so on. The dice are seeded with the
 * device and the span, so a preview, the runner and the runner after a restart all throw the same numbers.
 */
export function awayPattern(rule: AwayRule, device: string, { start, end }: Span): number[] {
  const random = seeded(`${device} ${start}`);
  const draw = ({ min, max }: MinuteRange): number => (min + Math.floor(random() * (max - min + 1))) * MINUTE_MS;
  const moments: number[] = [];
  for (let at = start; at < end; at += draw(moments.length % 2 ? rule.onMinutes : rule.offMinutes)) moments.push(at);
  return moments;
}

/** FNV-1a for the seed, then a Weyl sequence through the MurmurHash3 finaliser. Changing it changes users' previews. */
function seeded(seed: string): () => number {
  let state = 0x811c9dc5;
  for (let index = 0; index < seed.length; index++) state = Math.imul(state ^ seed.charCodeAt(index), 0x01000193);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

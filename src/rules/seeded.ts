/**
 * Numbers from 0 up to 1 that depend on the seed alone, so a preview and the scheduler get the same ones, also after a
 * restart. FNV-1a for the seed, then a Weyl sequence through the MurmurHash3 finaliser. Changing it changes users' previews.
 */
export function seeded(seed: string): () => number {
  let state = 0x811c9dc5;
  for (let index = 0; index < seed.length; index++) state = Math.imul(state ^ seed.charCodeAt(index), 0x01000193);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

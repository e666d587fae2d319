import type { Part, PartContext } from './part.ts';

export type EffectsPart = Part;

export function start(_context: PartContext): EffectsPart {
  return {};
}

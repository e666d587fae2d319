import type { Part, PartContext } from './part.ts';

export type GodoxPart = Part;

export function start(_context: PartContext): GodoxPart {
  return {};
}

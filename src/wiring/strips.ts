import type { Part, PartContext } from './part.ts';

export type StripsPart = Part;

export function start(_context: PartContext): StripsPart {
  return {};
}

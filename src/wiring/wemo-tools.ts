import type { Part, PartContext } from './part.ts';

export type WemoToolsPart = Part;

export function start(_context: PartContext): WemoToolsPart {
  return {};
}

import type { Part, PartContext } from './part.ts';

export type WemoPart = Part;

export function start(_context: PartContext): WemoPart {
  return {};
}

import type { Part, PartContext } from './part.ts';

export type RemotePart = Part;

export function start(_context: PartContext): RemotePart {
  return {};
}

import type { Part, PartContext } from './part.ts';

export type SpeakersPart = Part;

export function start(_context: PartContext): SpeakersPart {
  return {};
}

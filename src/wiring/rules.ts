import type { Part, PartContext } from './part.ts';

export type RulesPart = Part;

export function start(_context: PartContext): RulesPart {
  return {};
}

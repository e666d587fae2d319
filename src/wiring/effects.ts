import type { Effects } from '../effects/effects.ts';
import { HearthError } from '../support/errors.ts';
import type { Part, PartContext } from './part.ts';

export interface EffectsPart extends Part {
  effects: Effects;
}

export function start(_context: PartContext): EffectsPart {
  throw new HearthError('unsupported', 'The mode engine cannot drive lights yet.');
}

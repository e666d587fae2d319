import type { Cause } from '../devices/cause.ts';
import type { Device } from '../devices/device.ts';
import type { Candidate, ImportReport } from '../rules/types.ts';
import { HearthError } from '../support/errors.ts';
import type { Part, PartContext } from './part.ts';

export interface RulesPart extends Part {
  /** `action` is parsed JSON that has not been checked: `"toggle"`, `{"type": "set", "brightness": 40}` and so on. */
  perform(device: Device, action: unknown, cause: Cause): Promise<void>;
  runScene(idOrName: string, cause: Cause): Promise<void>;
  /** Resolves once they are on disk. Adding the same rules again changes nothing. */
  addRules(candidates: readonly Candidate[], options?: { dryRun?: boolean }): Promise<ImportReport>;
}

export function start(_context: PartContext): RulesPart {
  const missing = (): Promise<never> => Promise.reject(new HearthError('unsupported', 'Rules do not run yet.'));
  return { perform: missing, runScene: missing, addRules: missing };
}

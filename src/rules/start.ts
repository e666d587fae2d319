import { rulesMethods } from './api.ts';
import type { Cause } from '../devices/cause.ts';
import { checkRules } from './doctor.ts';
import { Rules } from './service.ts';
import type { Candidate, ImportReport } from './types.ts';
import type { ModuleContext, Started } from '../host/module.ts';

export interface StartedRules extends Started {
  runScene(idOrName: string, cause: Cause): Promise<void>;
  /** Resolves once they are on disk. Adding the same rules again changes nothing. */
  addRules(candidates: readonly Candidate[], options?: { dryRun?: boolean }): Promise<ImportReport>;
}

export function start({ scope, storage, registry, config, use }: ModuleContext): StartedRules {
  const rules = new Rules({
    scope,
    storage,
    registry,
    place: config.location,
    settings: config.rules,
    effects: async () => (await use('effects')).effects,
  });
  return {
    methods: rulesMethods(rules),
    check: () => checkRules(rules),
    async runScene(idOrName, cause) {
      await rules.runScene(idOrName, cause);
    },
    addRules: (candidates, options) => rules.import({ rules: candidates }, options),
  };
}

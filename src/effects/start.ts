import { effectsMethods } from './api.ts';
import { ModeCatalog } from './catalog.ts';
import { loadCustomModes } from './custom-modes.ts';
import type { Effects } from './effects.ts';
import { LightEffects } from './lights/light-effects.ts';
import { storeDisplacedLooks } from './lights/stored-looks.ts';
import type { Mode } from './mode.ts';
import { Presets } from './presets/presets.ts';
import { PresetStore } from './presets/store.ts';
import { messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import type { ModuleContext, Started } from '../host/module.ts';

export interface StartedEffects extends Started {
  effects: Effects;
}

export async function start({ config, registry, storage, scope, api }: ModuleContext): Promise<StartedEffects> {
  const { fadeMs, customModes, presets: configured } = config.effects;
  const faults: Finding[] = [];
  const fault = (message: string, remedy: string): void => {
    scope.log.error(message);
    faults.push({ check: 'Effects', status: 'problem', message, remedy });
  };

  let custom: Mode[] = [];
  try {
    if (customModes !== undefined) custom = await loadCustomModes(customModes, api.user.storagePath(), scope.clock);
  } catch (error) {
    fault(messageOf(error), 'Fix the file or "effects.customModes", then restart Homebridge.');
  }
  const modes = new ModeCatalog(custom);
  const store = new PresetStore(storage, configured);
  for (const problem of store.problems) fault(problem, 'Fix that and restart Homebridge, or save the presets again.');
  const presets = new Presets({ registry, scope, modes, store });
  // A light that is not known yet may only be slow to appear, so that is left to the doctor.
  for (const flaw of presets.flaws()) scope.log.warn(flaw);
  storeDisplacedLooks(scope, storage, registry);
  const effects = new LightEffects({
    registry,
    scope,
    modes,
    fadeMs,
    presetFor: (device, id) => presets.presetFor(device, id),
  });

  return {
    effects,
    methods: effectsMethods({ registry, modes, effects, presets }),
    check() {
      const views = presets.list();
      const warnings = views.flatMap(({ name, problem, fixedByConfig }): Finding[] => {
        const remedy = `Fix it ${fixedByConfig ? 'in config.json and restart Homebridge' : 'on the settings page'}.`;
        return problem
          ? [{ check: 'Effects', status: 'warning', message: `Preset "${name}": ${problem}`, remedy }]
          : [];
      });
      const message = `Modes: ${modes.list().length}; presets: ${views.length}.`;
      return faults.length + warnings.length > 0
        ? [...faults, ...warnings]
        : [{ check: 'Effects', status: 'ok', message }];
    },
  };
}

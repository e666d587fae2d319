import type { Descriptor } from '../../devices/driver.ts';
import { without } from '../../devices/state.ts';
import type { StripSettings } from './settings.ts';
import { WHITES } from './frames.ts';
import type { Profile } from './identify.ts';
import { FAMILY_DEFAULTS, titleOf } from './models.ts';

/** Common to all strips. They are `slow` because a write may have to connect first. */
export const STRIP = {
  kind: 'light',
  slow: true,
  capabilities: { power: true, brightness: true, color: true, whiteTemperature: WHITES },
  info: { model: 'LED strip' },
} as const;

/** `base` with all that follows from the settings and, once the strip has been reached, from its profile. */
export function describeStrip(base: Descriptor, settings: StripSettings, profile?: Profile): Descriptor {
  const { capabilities, info, writeOnly = true } = base;
  return {
    ...base,
    writeOnly: profile ? profile.status === undefined : writeOnly,
    capabilities: without({
      ...capabilities,
      ...STRIP.capabilities,
      rgbw: settings.white === 'none' ? undefined : true,
      builtInEffects: profile ? [...profile.model.effects.keys()] : capabilities.builtInEffects,
      animation: { framesPerSecond: settings.framesPerSecond, fades: true },
    }),
    info: profile
      ? { ...info, manufacturer: titleOf(FAMILY_DEFAULTS[profile.family]), model: titleOf(profile.model) }
      : info,
  };
}

import type { Descriptor } from '../../devices/driver.ts';
import { without } from '../../devices/state.ts';
import { WARM_COLD, WHITES } from './frames.ts';
import type { Profile } from './identify.ts';
import type { StripSettings } from './settings.ts';
import { modelTitled, titleOf } from './models.ts';
import { PROTOCOLS } from './protocols.ts';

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
  const model = profile?.model ?? modelTitled(info.model);
  const hasColor = !model || model.frames.color !== undefined;
  const { maxFramesPerSecond = Infinity } = model ? PROTOCOLS[model.family] : {};
  return {
    ...base,
    writeOnly: profile ? profile.status === undefined : writeOnly,
    capabilities: without({
      ...capabilities,
      ...STRIP.capabilities,
      color: hasColor || undefined,
      whiteTemperature: model?.hasTwoWhites ? { minKelvin: WARM_COLD.warm, maxKelvin: WARM_COLD.cold } : WHITES,
      rgbw: (hasColor && settings.white !== 'none') || undefined,
      builtInEffects: !hasColor ? undefined : profile ? [...profile.model.effects.keys()] : capabilities.builtInEffects,
      animation: { framesPerSecond: Math.min(settings.framesPerSecond, maxFramesPerSecond), fades: true },
    }),
    info: profile ? { ...info, manufacturer: PROTOCOLS[profile.family].title, model: titleOf(profile.model) } : info,
  };
}

import * as z from 'zod';
import type { Device } from '../devices/device.ts';
import type { Registry } from '../devices/registry.ts';
import { type DesiredState, desiredStateSchema } from '../devices/state.ts';
import type { ModeCatalog } from './catalog.ts';
import { type EffectChoice, effectChoiceSchema, type Notification, notificationSchema } from './choice.ts';
import { type LightEffects, onEach } from './lights/light-effects.ts';
import type { ModeInfo } from './mode.ts';
import { type PresetDraft, presetDraftSchema, type PresetView } from './preset.ts';
import type { Presets } from './presets/presets.ts';
import { toHex } from './rgb.ts';
import { HearthError } from '../support/errors.ts';
import { type DeviceView, viewOf } from '../control/device-view.ts';
import { method, type Methods, type NoParams } from '../control/method.ts';

/** `devices` are ids or names, and `preset` is an id or a name. */
export interface EffectsApi {
  'effects.modes': { params: NoParams; result: ModeInfo[] };
  /** `count` colours as `#rrggbb`, `stepMs` apart: a preview of a mode whose code only the plugin has. */
  'effects.sample': { params: { effect: EffectChoice; stepMs: number; count: number }; result: string[] };
  'effects.play': { params: { devices: string[]; effect: EffectChoice }; result: DeviceView[] };
  'effects.notify': { params: { devices: string[] } & Notification; result: DeviceView[] };
  'effects.fade': { params: { devices: string[]; state: DesiredState; seconds: number }; result: DeviceView[] };
  /** Without `devices`, every light that is playing something. */
  'effects.stop': { params: { devices?: string[] }; result: DeviceView[] };
  'effects.presets': { params: NoParams; result: PresetView[] };
  /** Without `devices`, every light that has the preset's switch. */
  'effects.playPreset': { params: { preset: string; devices?: string[] }; result: DeviceView[] };
  'effects.savePreset': { params: { preset: PresetDraft }; result: PresetView };
  'effects.removePreset': { params: { preset: string }; result: PresetView };
}

const MAX_SAMPLES = 2000;
const LONGEST_FADE_SECONDS = 86_400;

const names = z.array(z.string()).min(1).max(200);
const targets = z.strictObject({ devices: names });
const effect = effectChoiceSchema.strict();
const presetName = z.strictObject({ preset: z.string() });

export function effectsMethods(services: {
  registry: Registry;
  modes: ModeCatalog;
  effects: LightEffects;
  presets: Presets;
}): Methods<EffectsApi> {
  const { registry, modes, effects, presets } = services;
  /** Every name is looked up before any light is touched. */
  const act = async (named: string[], action: (devices: Device[]) => Promise<void>): Promise<DeviceView[]> => {
    const devices = [...new Set(named.map((name) => registry.find(name)))];
    await action(devices);
    return devices.map((device) => viewOf(device, registry));
  };
  return {
    'effects.modes': method(z.object({}), () => modes.list()),

    'effects.sample': method(
      z.strictObject({ effect, stepMs: z.number().positive(), count: z.int().min(1).max(MAX_SAMPLES) }),
      ({ effect: { mode, params }, stepMs, count }) => {
        const animation = modes.animate(mode, params);
        return Array.from({ length: count }, (_, step) => toHex(animation.colorAt(step * stepMs)));
      },
    ),

    'effects.play': method(targets.extend({ effect }), (params, { cause }) =>
      act(params.devices, (devices) => effects.play(devices, params.effect, cause)),
    ),

    'effects.notify': method(
      targets.extend(notificationSchema.shape),
      ({ devices: named, ...notification }, { cause }) =>
        act(named, (devices) => effects.notify(devices, notification, cause)),
    ),

    'effects.fade': method(
      targets.extend({ state: desiredStateSchema.strict(), seconds: z.number().min(0).max(LONGEST_FADE_SECONDS) }),
      (params, { cause }) =>
        act(params.devices, (devices) => effects.fade(devices, params.state, params.seconds * 1000, cause)),
    ),

    'effects.stop': method(targets.partial(), (params, { cause }) =>
      act(params.devices ?? effects.occupied.map(({ id }) => id), (devices) => effects.stop(devices, cause)),
    ),

    'effects.presets': method(z.object({}), () => presets.list()),

    'effects.playPreset': method(presetName.extend({ devices: names.optional() }), (params, { cause }) => {
      const { id, name, shownOn, problem = 'No light can show it.' } = presets.find(params.preset);
      const named = params.devices ?? shownOn;
      if (named.length === 0) throw new HearthError('unsupported', `Preset "${name}": ${problem}`);
      return act(named, (devices) =>
        onEach(devices, async (device) => device.set({ preset: presets.presetFor(device, id).id }, cause)),
      );
    }),

    'effects.savePreset': method(z.strictObject({ preset: presetDraftSchema }), ({ preset }) => presets.save(preset)),
    'effects.removePreset': method(presetName, ({ preset }) => presets.remove(preset)),
  };
}

import type { DesiredState } from '../../devices/state.ts';
import type { EffectChoice, Notification } from '../../effects/choice.ts';
import type { ModeInfo } from '../../effects/mode.ts';
import type { PresetDraft, PresetView } from '../../effects/preset.ts';
import type { DeviceView } from '../device-view.ts';
import type { NoParams } from '../method.ts';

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

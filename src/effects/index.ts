// `homebridge-hearth/effects`: the mode engine on its own. docs/development/effects.md has examples.

export type { Clock, Timer } from '../support/clock.ts';
export type { Backend } from './backend.ts';
export { ModeCatalog } from './catalog.ts';
export { gradient, parseColor } from './color.ts';
export { EffectEngine, type EngineOptions } from './engine.ts';
export { defineMode } from './mode.ts';
export type { Animation, Mode, ModeInfo, Params, ParamSpec, ParamSpecs, ParamValues } from './mode.ts';
export { BUILT_IN_MODES } from './modes/index.ts';
export { dim, fromHsv, mix, type Rgb, toHex, toHsv } from './rgb.ts';
export { TerminalBackend } from './terminal.ts';

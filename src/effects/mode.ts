import type { Rgb } from './rgb.ts';

/** One control of a mode, as data: the settings page builds its form from these. */
export type ParamSpec = { title: string; description?: string } & (
  | { type: 'number'; default: number; min: number; max: number; step?: number; unit?: string }
  | { type: 'color'; default: string }
  | { type: 'colors'; default: readonly string[] }
  | { type: 'choice'; default: string; options: readonly string[] }
);
export type ParamSpecs = Record<string, ParamSpec>;

/** Parameters as users give them. Colours are CSS, and a number may be text. */
export type Params = Record<string, number | string | readonly string[] | undefined>;

interface ValueOfType {
  number: number;
  color: Rgb;
  colors: readonly Rgb[];
  choice: string;
}

/** Parameters as a mode gets them: checked, and complete. */
export type ParamValues<Specs extends ParamSpecs> = { [Key in keyof Specs]: ValueOfType[Specs[Key]['type']] };

/** A pure function of time. Nothing is counted per frame, so a slow link drops frames and keeps the speed. */
export interface Animation {
  colorAt: (elapsedMs: number) => Rgb;
  /** For lights that have whites only. They take their brightness from `colorAt`. */
  kelvinAt?: (elapsedMs: number) => number;
  /** Without this, the animation runs until it is stopped. */
  durationMs?: number;
  /**
   * What the end leaves. `keep`, the default: the last colour, as the light's own. `hold`: the last colour, with the
   * effect still on. `off`: a light that is off. `restore`: whatever was there before, as after a notification.
   */
  ending?: 'keep' | 'hold' | 'off' | 'restore';
  /** For `restore`: a light that is too slow to follow the animation blinks this many times. The default is once. */
  beats?: number;
}

export interface Mode<Specs extends ParamSpecs = ParamSpecs> {
  name: string;
  title?: string;
  description?: string;
  /** The least that a light must be able to do. The default is `color`. */
  needs?: 'color' | 'brightness' | 'power';
  /** The brightness in percent at which the mode plays unless one is chosen. The default is the light's own. */
  brightness?: number;
  params?: Specs;
  /** `seed` differs from one start to the next, and is the same for lights that play together. */
  create(params: ParamValues<Specs>, seed: number): Animation;
}

/** A mode without its code, as the control API sends it. */
export interface ModeInfo extends Required<Omit<Mode, 'create' | 'brightness'>> {
  custom: boolean;
}

/** Returns `mode` as it is; it exists so that `create` gets typed parameters. */
export function defineMode<Specs extends ParamSpecs>(mode: Mode<Specs>): Mode<Specs> {
  return mode;
}

import { HearthError, messageOf } from '../support/errors.ts';
import { clamp } from '../support/numbers.ts';
import { truncate } from '../support/text.ts';
import type { Animation, Mode, ModeInfo, Params } from './mode.ts';
import { BUILT_IN_MODES } from './modes/index.ts';
import { readParams, spelling } from './params.ts';
import type { Rgb } from './rgb.ts';

/** The modes that can be played, by name. A custom mode takes the place of a built-in one of the same name. */
export class ModeCatalog {
  private readonly modes: Map<string, Mode>;

  constructor(customModes: readonly Mode[] = []) {
    this.modes = new Map([...BUILT_IN_MODES, ...customModes].map((mode) => [spelling(mode.name), mode]));
  }

  list(): ModeInfo[] {
    return [...this.modes.values()].map((mode) => {
      const { name, title = name, description = '', needs = 'color', params = {} } = mode;
      return { name, title, description, needs, params, custom: !BUILT_IN_MODES.includes(mode) };
    });
  }

  get(name: string): Mode | undefined {
    return this.modes.get(spelling(name));
  }

  find(name: string): Mode {
    const mode = this.get(name);
    if (mode) return mode;
    const names = [...this.modes.values()].map((each) => each.name).join(', ');
    throw new HearthError('not-found', `There is no mode "${truncate(name, 64)}"; choose from ${names}.`);
  }

  /** Throws if the mode or a parameter is wrong. The animation holds its last colour once its time is up. */
  animate(name: string, params: Params = {}, seed = Math.floor(Math.random() * 2 ** 31)): Animation {
    const mode = this.find(name);
    const values = readParams(mode, params);
    try {
      const animation = checked(mode.create(values, seed));
      animation.colorAt(0);
      return animation;
    } catch (error) {
      if (error instanceof HearthError) throw error;
      throw new HearthError('invalid', `The ${mode.name} mode failed: ${messageOf(error)}`, { cause: error });
    }
  }
}

/** A custom mode is the user's code, so its results are checked before they reach a light. */
function checked(animation: Animation): Animation {
  const { durationMs, ending, beats } = animation;
  const lastMs = durationMs ?? Infinity;
  const restores = ending === 'restore';
  if (!(lastMs >= 0) || (restores && !Number.isFinite(lastMs))) throw new Error('durationMs must be 0 or more.');
  const kelvinAt = animation.kelvinAt?.bind(animation);
  return {
    durationMs,
    ending,
    beats,
    colorAt(ms) {
      const color = animation.colorAt(Math.min(ms, lastMs)) as Partial<Rgb> | undefined;
      return [channel(color?.[0]), channel(color?.[1]), channel(color?.[2])];
    },
    kelvinAt: kelvinAt && ((ms) => number(kelvinAt(Math.min(ms, lastMs)), 'kelvinAt must return a number.')),
  };
}

function channel(value: unknown): number {
  return clamp(number(value, 'colorAt must return [red, green, blue] as numbers.'), 0, 255);
}

function number(value: unknown, complaint: string): number {
  if (typeof value !== 'number' || Number.isNaN(value)) throw new Error(complaint);
  return value;
}

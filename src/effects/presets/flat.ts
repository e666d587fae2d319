import { isEmpty, without } from '../../devices/state.ts';
import { HearthError } from '../../support/errors.ts';
import { parseRgbw } from '../../support/rgbw.ts';
import type { Preset } from '../preset.ts';

/** A preset as flat keys, which is how `config.json` and the command line give one. */
export interface FlatPreset {
  mode?: string;
  speed?: number;
  color?: string;
  colors?: string[];
  /** Each is `KEY=VALUE`. */
  params?: string[];
  brightness?: number;
  kelvin?: number;
  rgbw?: string;
  builtInEffect?: string;
}

/** Throws if the keys do not add up to one effect or one look. */
export function contentOf(flat: FlatPreset): Pick<Preset, 'effect' | 'look'> {
  const { speed, color, colors = [], brightness, kelvin, builtInEffect } = flat;
  const mode = flat.mode ?? (color === undefined ? undefined : 'solid');
  if ([mode, kelvin, flat.rgbw, builtInEffect].filter((each) => each !== undefined).length > 1) {
    throw new HearthError('invalid', 'Give only one of a mode or colour, a white, RGBW and a built-in effect.');
  }
  const params = {
    ...paramsFromPairs(flat.params ?? []),
    ...without({ speed, color, colors: colors.length > 0 ? colors : undefined }),
  };
  if (mode !== undefined) return { effect: without({ mode, params: params as Params, brightness }) };
  if (!isEmpty(without(params, builtInEffect === undefined ? [] : ['speed']))) {
    throw new HearthError('invalid', `Give a mode for "${Object.keys(params).join('", "')}" to go with.`);
  }
  if (speed !== undefined && !(speed >= 0 && speed <= 100)) {
    throw new HearthError('invalid', 'The speed of a built-in effect must be from 0 to 100.');
  }
  const rgbw = flat.rgbw === undefined ? undefined : parseRgbw(flat.rgbw);
  if (flat.rgbw !== undefined && !rgbw) {
    throw new HearthError('invalid', 'RGBW must be four whole numbers from 0 to 255, such as 255,120,0,40.');
  }
  const named = builtInEffect === undefined ? undefined : without({ name: builtInEffect, speed });
  return { look: without({ brightness, kelvin, rgbw, builtInEffect: named }) };
}

type Params = NonNullable<Preset['effect']>['params'];

function paramsFromPairs(pairs: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
      if (key === undefined || value === undefined) {
        throw new HearthError('invalid', 'A setting of a mode must be KEY=VALUE, such as minutes=30.');
      }
      return [key.trim(), value.trim()];
    }),
  );
}

import { HearthError } from '../support/errors.ts';
import { parseNumber } from '../support/numbers.ts';
import { comparable, truncate } from '../support/text.ts';
import { parseColor } from './color.ts';
import type { Mode, Params, ParamSpec, ParamSpecs, ParamValues } from './mode.ts';

export const MAX_COLORS = 32;

type Given = NonNullable<Params[string]>;

/** Ignores case and separators, and accepts the British spelling that the docs use. */
export function spelling(word: string): string {
  return comparable(word).replace(/[ _-]/g, '').replace('colour', 'color');
}

/** Checks what a user gave against what the mode describes, and fills in the defaults. */
export function readParams({ name, params: specs = {} }: Mode, given: Params): ParamValues<ParamSpecs> {
  const keys = Object.keys(specs);
  const chosen = new Map<string, Given>();
  for (const [typed, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const key = keys.find((each) => spelling(each) === spelling(typed));
    if (key === undefined) {
      const others = keys.length > 0 ? keys.join(', ') : 'none';
      throw new HearthError('invalid', `The ${name} mode has no "${truncate(typed, 40)}" setting; it has ${others}.`);
    }
    chosen.set(key, value);
  }
  const values = Object.entries(specs).map(([key, spec]) => {
    const value = read(spec, chosen.get(key) ?? spec.default);
    if (value === undefined) throw new HearthError('invalid', `"${key}" of the ${name} mode must be ${wanted(spec)}.`);
    return [key, value] as const;
  });
  return Object.fromEntries(values);
}

function read(spec: ParamSpec, given: Given): ParamValues<ParamSpecs>[string] | undefined {
  switch (spec.type) {
    case 'number': {
      const value = typeof given === 'number' ? given : parseNumber(String(given));
      const inRange = value !== undefined && value >= spec.min && value <= spec.max;
      return inRange && (!isCount(spec) || Number.isInteger(value)) ? value : undefined;
    }
    case 'color':
      return parseColor(String(given));
    case 'colors': {
      const texts = typeof given === 'object' ? given : splitColors(String(given));
      if (texts.length === 0 || texts.length > MAX_COLORS) return undefined;
      const colors = texts.map(parseColor);
      return colors.every((color) => color !== undefined) ? colors : undefined;
    }
    case 'choice':
      return spec.options.find((option) => spelling(option) === spelling(String(given)));
  }
}

/** `red, light blue, rgb(0, 9, 0)`, or `red blue`. */
function splitColors(text: string): string[] {
  const items: string[] = text.match(/(?:[^,;(]|\([^()]*\))+/g) ?? [];
  return items.flatMap((item) => (parseColor(item) ? item : item.split(/\s+/))).filter(Boolean);
}

/** A number with a step of one and no unit is a count. */
function isCount(spec: ParamSpec & { type: 'number' }): boolean {
  return spec.step === 1 && spec.unit === undefined;
}

/** Completes "must be". */
export function wanted(spec: ParamSpec): string {
  switch (spec.type) {
    case 'number':
      return `a ${isCount(spec) ? 'whole ' : ''}number from ${spec.min} to ${spec.max}`;
    case 'color':
      return 'a colour, such as teal or #ff8800';
    case 'colors':
      return `1 to ${MAX_COLORS} colours, such as red, gold, #0080ff`;
    case 'choice':
      return `one of ${spec.options.join(', ')}`;
  }
}

import * as z from 'zod';
import { keysWhere, STATE_KEYS, type StateKey, type StateKeyInfo } from './state-keys.ts';

const byte = z.int().min(0).max(255);
const TYPES = {
  boolean: z.boolean(),
  number: z.number(),
  integer: z.int(),
  word: z.string().max(32),
  text: z.string(),
  id: z.string().max(64).nullable(),
  rgbw: z.tuple([byte, byte, byte, byte]),
  builtInEffect: z.object({ name: z.string().max(64), speed: z.number().min(0).max(100).optional() }),
};

type Rows = typeof STATE_KEYS;
type KeysWith<Column extends string> = { [Key in StateKey]: Column extends keyof Rows[Key] ? Key : never }[StateKey];
type Value<Type> = Type extends keyof typeof TYPES ? z.infer<(typeof TYPES)[Type]> : Type[number & keyof Type];
type Setting<Row extends StateKeyInfo> = Row extends { settable: { to: infer Only } } ? Only : Value<Row['type']>;
type Shape<State> = { [Key in keyof State]-?: z.ZodOptional<z.ZodType<Required<State>[Key], Required<State>[Key]>> };

/** What can be asked of a device. A key that is left out stays as it is. */
export type DesiredState = { [Key in KeysWith<'settable'>]?: Setting<Rows[Key]> };
export type DeviceState = { [Key in Exclude<StateKey, KeysWith<'writeOnly'>>]?: Value<Rows[Key]['type']> };

function valueSchema({ type, range }: StateKeyInfo): z.ZodType {
  const schema = typeof type === 'string' ? TYPES[type] : z.enum(type);
  return range && schema instanceof z.ZodNumber ? schema.min(range[0]).max(range[1]) : schema;
}

function stateSchema<State>(keys: StateKey[], schemaOf: typeof valueSchema): z.ZodObject<Shape<State>> {
  return z.object(Object.fromEntries(keys.map((key) => [key, schemaOf(STATE_KEYS[key]).optional()]))) as never;
}

export const desiredStateSchema = stateSchema<DesiredState>(
  keysWhere(({ settable }) => settable),
  (info) => (typeof info.settable === 'object' ? z.literal(info.settable.to) : valueSchema(info)),
);
export const deviceStateSchema = stateSchema<DeviceState>(
  keysWhere(({ writeOnly }) => !writeOnly),
  valueSchema,
);

export type Press = 'single' | 'double' | 'long';

/** The ways to say what a light shows. Each displaces the others. */
export const COLOR_KEYS = ['hue', 'saturation', 'kelvin', 'rgbw', 'builtInEffect'] as const;
/** A light's look is its brightness and its colour. */
export const LOOK_KEYS = ['brightness', ...COLOR_KEYS] as const;

export const driftingKeys = keysWhere(({ drifts }) => drifts === true);

export function hasAny(state: object, keys: readonly string[]): boolean {
  return keys.some((key) => (state as Record<string, unknown>)[key] !== undefined);
}

/** Also drops keys whose value is undefined. */
export function without<T extends object>(state: T, keys: readonly string[] = []): T {
  // Plain loops here and below: these run several times for each of up to 40,000 reports a second.
  const kept: Partial<T> = {};
  for (const key in state) if (state[key] !== undefined && !keys.includes(key)) kept[key] = state[key];
  return kept as T;
}

export function isEmpty(state: object): boolean {
  return Object.keys(state).length === 0;
}

/** The part of `next` that differs from `current`. */
export function difference(current: DeviceState, next: DeviceState): DeviceState {
  const changes: Record<string, unknown> = {};
  for (const key of Object.keys(next) as (keyof DeviceState)[]) {
    const [old, value] = [current[key], next[key]];
    if (old !== value && (typeof old !== 'object' || JSON.stringify(old) !== JSON.stringify(value))) {
      changes[key] = value;
    }
  }
  return changes;
}

import * as listed from '../modules.ts';
import type { Module } from './module.ts';

export type ModuleName = keyof typeof listed;

type Declared<Name extends ModuleName, Key extends string> = {
  [Each in Name]: NonNullable<(typeof listed)[Each]['types']> extends Record<Key, infer Type> ? Type : never;
}[Name];
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** What all the modules declare under one key of their types, merged. */
export type Merged<Key extends string> = Intersection<Declared<ModuleName, Key>>;
export type ServiceOf<Name extends ModuleName> = Declared<Name, 'service'>;

export function byOrder(
  { order: a = Infinity }: { order?: number },
  { order: b = Infinity }: { order?: number },
): number {
  return a === b ? 0 : a - b;
}

export const MODULES: (Module & { name: string })[] = Object.entries<Module>(listed)
  .map(([name, module]) => ({ ...module, name }))
  .sort(byOrder);

export function mergedSchemas<Key extends 'config' | 'deviceConfig'>(key: Key): Merged<Key> {
  return Object.assign({}, ...MODULES.map((module) => module[key])) as Merged<Key>;
}

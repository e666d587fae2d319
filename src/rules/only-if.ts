import { isOpen } from '../devices/state-keys.ts';
import type { DeviceState } from '../devices/state.ts';
import { describeLevel, nounFor, type Reading, reports, type Sensing } from './readings.ts';
import type { DeviceRef } from './types.ts';

// The settings page imports this file, so it stays free of libraries.

export const MAX_CONDITIONS = 20;

interface DeviceStatus {
  /** A device must report one of these. */
  keys: (keyof DeviceState)[];
  holds: (state: DeviceState) => boolean;
  phrase: string;
}

/** What a condition's `is` can say. */
export const STATUSES = {
  on: { keys: ['on'], holds: ({ on }) => on === true, phrase: 'is on' },
  off: { keys: ['on'], holds: ({ on }) => on === false, phrase: 'is off' },
  open: { keys: ['contactOpen', 'door'], holds: (state) => isOpen(state) === true, phrase: 'is open' },
  closed: { keys: ['contactOpen', 'door'], holds: (state) => isOpen(state) === false, phrase: 'is closed' },
  motion: { keys: ['motion'], holds: ({ motion }) => motion === true, phrase: 'senses motion' },
  'no-motion': { keys: ['motion'], holds: ({ motion }) => motion === false, phrase: 'senses no motion' },
  leak: { keys: ['leak'], holds: ({ leak }) => leak === true, phrase: 'senses a leak' },
  dry: { keys: ['leak'], holds: ({ leak }) => leak === false, phrase: 'is dry' },
} satisfies Record<string, DeviceStatus>;
export type Status = keyof typeof STATUSES;

export type DeviceCondition =
  | { device: DeviceRef; is: Status }
  /** With both levels, the reading must lie between them. */
  | { device: DeviceRef; reading: Reading; above?: number; below?: number };

/** One entry of a rule's `onlyIf`. `target` is judged for each of the rule's devices. */
export type Condition = DeviceCondition | { sun: 'up' | 'down' } | { target: 'on' | 'off' };

export function holdsFor(condition: DeviceCondition, state: DeviceState): boolean {
  if ('is' in condition) return STATUSES[condition.is].holds(state);
  const { reading, above = -Infinity, below = Infinity } = condition;
  const value = state[reading];
  return value !== undefined && value > above && value < below;
}

/** Whether two conditions can never hold at once. */
export function excludes(a: Condition, b: Condition, keyOf: (ref: DeviceRef) => string): boolean {
  if ('sun' in a) return 'sun' in b && a.sun !== b.sun;
  if ('target' in a) return 'target' in b && a.target !== b.target;
  if (!('device' in b) || keyOf(a.device) !== keyOf(b.device)) return false;
  if ('is' in a) return 'is' in b && a.is !== b.is && STATUSES[a.is].keys[0] === STATUSES[b.is].keys[0];
  if ('is' in b || a.reading !== b.reading) return false;
  return Math.max(a.above ?? -Infinity, b.above ?? -Infinity) >= Math.min(a.below ?? Infinity, b.below ?? Infinity);
}

export function canJudge(condition: DeviceCondition, device: Sensing): boolean {
  const keys = 'is' in condition ? STATUSES[condition.is].keys : [condition.reading];
  return keys.some((key) => reports(device, key));
}

/** Such as `Lamp is on`. `target` is what to call the device that the rule acts on. */
export function describeCondition(condition: Condition, nameOf: (ref: DeviceRef) => string, target: string): string {
  if ('sun' in condition) return `the sun is ${condition.sun}`;
  if ('target' in condition) return `${target} is ${condition.target}`;
  if ('is' in condition) return `${nameOf(condition.device)} ${STATUSES[condition.is].phrase}`;
  const { device, reading } = condition;
  const levels = (['above', 'below'] as const).flatMap((side) => {
    const level = condition[side];
    return level === undefined ? [] : [`${side} ${describeLevel(reading, level)}`];
  });
  return `the ${nounFor(reading)} of ${nameOf(device)} is ${levels.join(' and ')}`;
}

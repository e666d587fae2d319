import type { Capabilities } from '../devices/capabilities.ts';
import type { DeviceState } from '../devices/state.ts';
import { STATE_KEYS } from '../devices/state-keys.ts';
import type { Action, TriggerRule } from './types.ts';

// The settings page imports this file, so it stays free of libraries.

/** Each event's state key, and the values of `isActive` at which the event happens. */
export const TRIGGER_EVENTS = {
  on: ['on', true],
  off: ['on', false],
  'on-or-off': ['on', true, false],
  motion: ['motion', true],
  'no-motion': ['motion', false],
  opens: ['contactOpen', true],
  closes: ['contactOpen', false],
  press: ['on', true, false],
  'power-above': ['watts', true],
  'power-below': ['watts', false],
} as const;
export type TriggerEvent = keyof typeof TRIGGER_EVENTS;

/** The capability that a trigger's source needs. */
export function capabilityFor(event: TriggerEvent): keyof Capabilities {
  return event === 'press' ? 'button' : STATE_KEYS[TRIGGER_EVENTS[event][0]].capability;
}

/** Whether a trigger's source is active: on, sensing motion, open, or above its level. Undefined if that is unknown. */
export function isActive({ event, watts = 0 }: TriggerRule, state: DeviceState): boolean | undefined {
  const value = state[TRIGGER_EVENTS[event][0]];
  if (typeof value !== 'number') return value;
  return event === 'power-above' ? value > watts : value >= watts;
}

/** The values of `isActive` at which a trigger fires. A rule that follows a sensor fires at both. */
export function edgesOf({ event, action }: TriggerRule): boolean[] {
  const [key, ...edges] = TRIGGER_EVENTS[event];
  const follows = action.type === 'mirror' || action.type === 'opposite';
  return follows && key !== 'on' && key !== 'watts' ? [true, false] : edges;
}

export function reactionTo({ action }: TriggerRule, active: boolean): Action {
  if (action.type !== 'mirror' && action.type !== 'opposite') return action;
  return { type: active === (action.type === 'mirror') ? 'on' : 'off' };
}

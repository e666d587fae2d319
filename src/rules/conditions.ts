import type { DeviceState } from '../devices/state.ts';
import { OFF, ON } from './actions.ts';
import type { Action, TriggerRule } from './types.ts';

/** The capability that a trigger's source needs. */
export const SOURCE_NEEDS = {
  on: 'power',
  off: 'power',
  'on-or-off': 'power',
  motion: 'motion',
  'no-motion': 'motion',
  opens: 'contact',
  closes: 'contact',
  press: 'button',
  'power-above': 'energy',
  'power-below': 'energy',
} as const;

/** Whether a trigger's source is active: on, sensing motion, open, or above its level. Undefined if it has not said. */
export function isActive({ event, watts = 0 }: TriggerRule, state: DeviceState): boolean | undefined {
  switch (SOURCE_NEEDS[event]) {
    case 'power':
    case 'button':
      return state.on;
    case 'motion':
      return state.motion;
    case 'contact':
      return state.contactOpen;
    case 'energy':
      if (state.watts === undefined) return undefined;
      return event === 'power-above' ? state.watts > watts : state.watts >= watts;
  }
}

/** The values of `isActive` at which it fires. What follows a sensor follows it both ways. */
export function edgesOf({ event, action }: TriggerRule): boolean[] {
  const isSensor = SOURCE_NEEDS[event] === 'motion' || SOURCE_NEEDS[event] === 'contact';
  const follows = action.type === 'mirror' || action.type === 'opposite';
  if (event === 'on-or-off' || event === 'press' || (isSensor && follows)) return [true, false];
  return [['on', 'motion', 'opens', 'power-above'].includes(event)];
}

export function reactionTo({ action }: TriggerRule, active: boolean): Action {
  if (action.type !== 'mirror' && action.type !== 'opposite') return action;
  return active === (action.type === 'mirror') ? ON : OFF;
}

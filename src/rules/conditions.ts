import { isOpen } from '../devices/state-keys.ts';
import type { DeviceState } from '../devices/state.ts';
import { type Reading, READINGS, reports, type Sensing, usualHysteresis } from './readings.ts';
import type { Action, TriggerRule } from './types.ts';

// The settings page imports this file, so it stays free of libraries.

/** What each event watches, and the values of `isActive` at which the event happens. */
export const TRIGGER_EVENTS = {
  on: ['on', true],
  off: ['on', false],
  'on-or-off': ['on', true, false],
  motion: ['motion', true],
  'no-motion': ['motion', false],
  opens: ['open', true],
  closes: ['open', false],
  leak: ['leak', true],
  dry: ['leak', false],
  press: ['button', true, false],
  'power-above': ['watts', true],
  'power-below': ['watts', false],
  above: ['reading', true],
  below: ['reading', true],
  finished: ['watts', false],
  offline: ['availability', false],
  online: ['availability', true],
} as const;
export type TriggerEvent = keyof typeof TRIGGER_EVENTS;

/** Unless its rule says otherwise, an appliance has finished after drawing that much for so long, and then less. */
export const FINISHED = { watts: 10, runSeconds: 120, forSeconds: 300 };

export function watchedBy(event: TriggerEvent): (typeof TRIGGER_EVENTS)[TriggerEvent][0] {
  return TRIGGER_EVENTS[event][0];
}

/** Whether a device can be the source of an event. Without `reading`, any reading will do for `above` and `below`. */
export function canSense(device: Sensing, event: TriggerEvent, reading?: Reading): boolean {
  const watched = watchedBy(event);
  if (watched === 'availability') return true;
  if (watched === 'button') return device.capabilities.button === true;
  if (watched === 'open') return reports(device, 'contactOpen') || reports(device, 'door');
  if (watched === 'reading') return (reading ? [reading] : READINGS).some((key) => reports(device, key));
  return reports(device, watched);
}

/**
 * Whether a trigger's source is active: on, sensing motion, open, drawing power, or past its level. Undefined if its
 * state does not tell. A reading that `was` past its level stays so until it has gone back by the hysteresis.
 */
export function isActive(rule: TriggerRule, state: DeviceState, was = false): boolean | undefined {
  const { event, watts = FINISHED.watts, reading = 'watts', level = 0 } = rule;
  const watched = watchedBy(event);
  if (watched === 'availability') return undefined;
  if (watched === 'open') return isOpen(state);
  const value = state[watched === 'reading' ? reading : watched === 'button' ? 'on' : watched];
  if (typeof value !== 'number') return value;
  if (watched === 'watts') return event === 'power-below' ? value >= watts : value > watts;
  const margin = was ? (rule.hysteresis ?? usualHysteresis(reading, level)) : 0;
  return event === 'above' ? value > level - margin : value < level + margin;
}

/** Whether the rule's devices follow its source both ways. `on` and `off` name one way, and keep to it. */
export function followsBothWays({ event, action }: TriggerRule): boolean {
  const follows = action.type === 'mirror' || action.type === 'opposite';
  return follows && !['on', 'off', 'press', 'finished'].includes(event);
}

/** The values of `isActive` at which a trigger fires. */
export function edgesOf(rule: TriggerRule): boolean[] {
  const [, ...edges] = TRIGGER_EVENTS[rule.event];
  return followsBothWays(rule) ? [true, false] : edges;
}

/** How long the source must stay as it is before the trigger fires. */
export function holdSecondsOf({ event, forSeconds }: TriggerRule): number {
  return forSeconds ?? (event === 'finished' ? FINISHED.forSeconds : 0);
}

export function reactionTo({ action }: TriggerRule, active: boolean): Action {
  if (action.type !== 'mirror' && action.type !== 'opposite') return action;
  return { type: active === (action.type === 'mirror') ? 'on' : 'off' };
}

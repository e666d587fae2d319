import type { Kind } from '../../devices/capabilities.ts';
import type { DesiredState } from '../../devices/state.ts';
import type { Values } from './family.ts';

/**
 * Whether a write is safe to carry out twice. This depends on the device's kind, which is known before the Wemo has
 * answered. All other commands, a filter reset included, set an absolute value.
 */
export function isRepeatable(kind: Kind, desired: DesiredState, { SwitchMode }: Values): boolean {
  // A second press stops or reverses a door, and a cooking time that is sent again starts afresh.
  if (desired.doorTarget !== undefined || desired.cookMinutes) return false;
  if (!desired.on) return true;
  // Each "on" is a press of a button, unless the Maker has said that its relay latches.
  if (kind === 'relay') return SwitchMode === 0;
  return kind !== 'coffee';
}

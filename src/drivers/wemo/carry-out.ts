import type { Kind } from '../../devices/capabilities.ts';
import { outcomeOf } from '../../devices/desired.ts';
import { type DesiredState, difference, isEmpty, without } from '../../devices/state.ts';
import { failedWith } from '../../transports/upnp/errors.ts';
import type { Family, FamilyWrite, Values } from './family.ts';
import { isRepeatable } from './repeatable.ts';

/** A command that reaches the wrong one of these can open a door or heat something. A relay may work either. */
const HAZARDOUS_KINDS: readonly Kind[] = ['garage', 'relay', 'heater', 'cooker', 'coffee'];

export function mustProveIdentity(kind: Kind): boolean {
  return HAZARDOUS_KINDS.includes(kind);
}

/**
 * Has the family send a command. If the answer does not say what happened, the device's state decides: it is read back,
 * or taken from `heard`, the events since the write began, where the device is too slow for a read.
 */
export async function carryOut(
  family: Family,
  desired: DesiredState,
  write: FamilyWrite,
  heard: Values,
): Promise<Values> {
  try {
    return await family.write(desired, write);
  } catch (error) {
    const { sender, device, frame, values, target, signal } = write;
    const outcome = outcomeOf(desired);
    // A press leaves no state to go by. A brew does.
    const shows = !isEmpty(outcome) && (device.kind === 'coffee' || isRepeatable(device.kind, desired, values));
    if (frame || !sender.sent || !shows || !failedWith(error, 'bad-reply', 'too-large')) throw error;
    const after = sender.hasTimeToRead ? await family.read(signal).catch(() => undefined) : heard;
    if (!after || !isEmpty(difference(family.stateOf({ ...values, ...without(after) }, device, target), outcome))) {
      throw error;
    }
    return after;
  }
}

import type { DeviceState } from '../../../devices/state.ts';

export type Door = Required<Pick<DeviceState, 'door' | 'doorTarget'>>;
export type DoorTarget = Door['doorTarget'];

// A door with one button and a sensor that proves only "closed". These functions are its whole logic.

export const restingAt = (end: DoorTarget): Door => ({ door: end, doorTarget: end });

const movingTo = (end: DoorTarget): Door => ({ door: end === 'open' ? 'opening' : 'closing', doorTarget: end });

export function isMoving({ door }: Door): boolean {
  return door === 'opening' || door === 'closing';
}

/** A press stops a moving door, and sends any other the opposite way to its last journey. */
export function afterPress(door: Door): Door {
  if (isMoving(door)) return { ...door, door: 'stopped' };
  return movingTo(door.doorTarget === 'open' ? 'closed' : 'open');
}

/** A door that leaves its sensor without a press was opened by hand or by its own remote. */
export function afterSensorChange(door: Door, open: boolean): Door {
  if (!open) return restingAt('closed');
  return door.door === 'closed' || door.door === 'closing' ? movingTo('open') : door;
}

/** When the travel time is over, the sensor decides the position, if there is a sensor. */
export function afterTravel(door: Door, sensorOpen: boolean | undefined): Door {
  if (sensorOpen === undefined) return restingAt(door.doorTarget);
  return restingAt(sensorOpen ? 'open' : 'closed');
}

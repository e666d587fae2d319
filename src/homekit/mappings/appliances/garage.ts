import type { Mapping } from '../../binder.ts';

const DOOR_STATES = { open: 0, closed: 1, opening: 2, closing: 3, stopped: 4 };

export const garage: Mapping = (binder) => {
  if (!binder.device.capabilities.door) return;
  const { Service, Characteristic } = binder.hap;
  const service = binder.service(Service.GarageDoorOpener);
  // The target goes first: Home words its "Opening…" from the two together.
  binder.bind(service, Characteristic.TargetDoorState, {
    read: ({ doorTarget = 'closed' }) => DOOR_STATES[doorTarget],
    write: (value) => ({ doorTarget: value === DOOR_STATES.open ? 'open' : 'closed' }),
  });
  binder.bind(service, Characteristic.CurrentDoorState, { read: ({ door = 'closed' }) => DOOR_STATES[door] });
  binder.bind(service, Characteristic.ObstructionDetected, { read: () => false });
};

import { LOW_BATTERY_PERCENT } from '../../devices/state-keys.ts';
import type { Mapping } from '../binder.ts';
import { PRESSES } from '../hap-values.ts';

export const motion: Mapping = (binder) => {
  if (!binder.device.capabilities.motion) return;
  const { Service, Characteristic } = binder.hap;
  binder.bind(binder.service(Service.MotionSensor), Characteristic.MotionDetected, {
    read: (state) => state.motion === true,
  });
};

export const contact: Mapping = (binder) => {
  if (!binder.device.capabilities.contact) return;
  const { Service, Characteristic } = binder.hap;
  binder.bind(binder.service(Service.ContactSensor), Characteristic.ContactSensorState, {
    read: ({ contactOpen }) => (contactOpen === undefined ? undefined : Number(contactOpen)),
  });
};

export const button: Mapping = (binder) => {
  if (!binder.device.capabilities.button) return;
  const { Service, Characteristic } = binder.hap;
  const service = binder.service(Service.StatelessProgrammableSwitch);
  const pressed = binder.characteristic(service, Characteristic.ProgrammableSwitchEvent);
  binder.onEvent((event) => {
    if (event.type === 'press') pressed.sendEventNotification(PRESSES.indexOf(event.press));
  });
};

export const battery: Mapping = (binder) => {
  if (!binder.device.capabilities.battery) return;
  const { Service, Characteristic } = binder.hap;
  const service = binder.service(Service.Battery);
  // Until the level is known it reads as full: HAP's default of 0 would raise a false alarm.
  binder.bind(service, Characteristic.BatteryLevel, { read: (state) => state.battery ?? 100 });
  binder.bind(service, Characteristic.StatusLowBattery, {
    read: (state) => Number((state.battery ?? 100) <= LOW_BATTERY_PERCENT),
  });
};

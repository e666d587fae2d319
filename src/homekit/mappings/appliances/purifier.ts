import type { Mapping } from '../../binder.ts';
import { bindRunning } from './running.ts';

const AUTO = 'auto';
const AIR_QUALITIES = { good: 1, moderate: 3, poor: 5 };

export const purifier: Mapping = (binder) => {
  const { device, hap } = binder;
  if (device.kind !== 'purifier') return;
  const { Service, Characteristic } = hap;
  const { CurrentAirPurifierState: Current, TargetAirPurifierState: Target } = Characteristic;
  const speeds = device.capabilities.modes?.filter((mode) => mode !== AUTO) ?? [];
  const service = binder.service(Service.AirPurifier);
  let lastSpeed = speeds[0];
  bindRunning(binder, service, speeds, (speed) => (lastSpeed = speed));
  binder.bind(service, Current, { read: ({ on }) => (on ? Current.PURIFYING_AIR : Current.INACTIVE) });
  binder.bind(service, Target, {
    // An inherited service may allow only "auto".
    props: { minValue: Target.MANUAL, validValues: [Target.MANUAL, Target.AUTO] },
    read: ({ mode }) => (mode === AUTO ? Target.AUTO : Target.MANUAL),
    write(value) {
      if (value === Target.AUTO) return { mode: AUTO };
      // Home sends "manual" along with a speed, in either order, and the speed must win.
      return device.expected.mode === AUTO ? { mode: lastSpeed } : {};
    },
  });
  const subtype = binder.origin?.services.find(({ type }) => type === Service.AirQualitySensor.UUID)?.subtype;
  binder.bind(binder.service(Service.AirQualitySensor, { subtype }), Characteristic.AirQuality, {
    read: ({ airQuality }) => airQuality && AIR_QUALITIES[airQuality],
  });
  if (!device.capabilities.ionizer) return;
  binder.bind(binder.service(Service.Switch, { subtype: 'ionizer', label: 'Ionizer' }), Characteristic.On, {
    read: ({ ionizer }) => ionizer,
    write: (value) => ({ ionizer: Boolean(value) }),
  });
};

import type { Kind } from '../../devices/capabilities.ts';
import { MAX_COOK_MINUTES } from '../../devices/state-keys.ts';
import type { Mapping } from '../binder.ts';
import { bindFilter } from './appliances/filter.ts';
import { bindOnlyChoice, bindRunning } from './appliances/running.ts';

// Scenes and automations name a service by its type and subtype. So where an accessory came from another plugin with a
// service that is not Hearth's usual one, that service is kept and works.

/** Their usual service is neither a Switch nor a matter of "show as". A garage door is never among them. */
const KINDS_WITH_A_SWITCH_BESIDE: readonly Kind[] = ['light', 'sensor', 'cooker', 'humidifier', 'purifier', 'heater'];

/** A cooker whose "temperature" is the cooking time in hours. */
export const cookerAsHeater: Mapping = (binder) => {
  const { Service, Characteristic } = binder.hap;
  if (binder.device.kind !== 'cooker' || !binder.inherits(Service.HeaterCooler)) return;
  const { CurrentHeaterCoolerState: Current, TargetHeaterCoolerState: Target } = Characteristic;
  const service = binder.service(Service.HeaterCooler);
  bindRunning(binder, service);
  bindOnlyChoice(binder, service, Target, Target.AUTO);
  binder.bind(service, Current, { read: ({ on }) => (on ? Current.HEATING : Current.INACTIVE) });
  const props = { minValue: 0, maxValue: MAX_COOK_MINUTES / 60, minStep: 0.5 };
  const read = ({ cookMinutes = 0 }): number => Math.ceil(cookMinutes / 30) / 2;
  binder.bind(service, Characteristic.CurrentTemperature, { props, read });
  binder.bind(service, Characteristic.HeatingThresholdTemperature, {
    props,
    read,
    write: (value) => ({ cookMinutes: Math.round(Number(value) * 60) }),
  });
};

export const plugAsPurifier: Mapping = (binder) => {
  const { kind, preferences } = binder.device;
  const { Service, Characteristic } = binder.hap;
  if (kind !== 'outlet' || preferences.showAs || !binder.inherits(Service.AirPurifier)) return;
  const { CurrentAirPurifierState: Current, TargetAirPurifierState: Target } = Characteristic;
  const service = binder.service(Service.AirPurifier);
  bindRunning(binder, service);
  bindOnlyChoice(binder, service, Target, Target.AUTO);
  binder.bind(service, Current, { read: ({ on }) => (on ? Current.PURIFYING_AIR : Current.INACTIVE) });
};

export const filterOnPurifier: Mapping = (binder) => {
  const { device, primary, hap } = binder;
  if (primary && device.kind === 'purifier' && binder.inherits(hap.Service.AirPurifier)) bindFilter(binder, primary);
};

export const switchBeside: Mapping = (binder) => {
  const { Service, Characteristic } = binder.hap;
  if (!KINDS_WITH_A_SWITCH_BESIDE.includes(binder.device.kind) || !binder.inherits(Service.Switch)) return;
  binder.bind(binder.service(Service.Switch), Characteristic.On, {
    read: ({ on, motion }) => on ?? motion,
    write: (value) => ({ on: Boolean(value) }),
  });
};

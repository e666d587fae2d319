import type { Mapping } from '../../binder.ts';
import { bindOnlyChoice, bindRunning } from './running.ts';

export const heater: Mapping = (binder) => {
  const { thermostat } = binder.device.capabilities;
  if (!thermostat) return;
  const { Service, Characteristic } = binder.hap;
  const { CurrentHeaterCoolerState: Current, TargetHeaterCoolerState: Target } = Characteristic;
  const service = binder.service(Service.HeaterCooler);
  bindRunning(binder, service);
  bindOnlyChoice(binder, service, Target, Target.HEAT);
  binder.bind(service, Current, {
    read({ on, mode, celsius = 0, targetCelsius = Infinity }) {
      if (!on) return Current.INACTIVE;
      return mode === 'frost' || celsius >= targetCelsius ? Current.IDLE : Current.HEATING;
    },
  });
  binder.bind(service, Characteristic.CurrentTemperature, { read: ({ celsius }) => celsius });
  binder.bind(service, Characteristic.HeatingThresholdTemperature, {
    props: { minValue: thermostat.minCelsius, maxValue: thermostat.maxCelsius, minStep: 1 },
    read: ({ targetCelsius }) => targetCelsius,
    write: (value) => ({ targetCelsius: Number(value) }),
  });
};

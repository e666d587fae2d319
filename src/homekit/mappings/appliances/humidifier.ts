import type { Mapping } from '../../binder.ts';
import { bindOnlyChoice, bindRunning } from './running.ts';

const WATER_LEVELS = { ok: 100, low: 20, empty: 0 };

export const humidifier: Mapping = (binder) => {
  if (binder.device.kind !== 'humidifier') return;
  const { Service, Characteristic } = binder.hap;
  const { CurrentHumidifierDehumidifierState: Current, TargetHumidifierDehumidifierState: Target } = Characteristic;
  const service = binder.service(Service.HumidifierDehumidifier);
  bindRunning(binder, service);
  bindOnlyChoice(binder, service, Target, Target.HUMIDIFIER);
  binder.bind(service, Current, {
    read({ on, water, humidity = 0, targetHumidity = 100 }) {
      if (!on) return Current.INACTIVE;
      return water === 'empty' || humidity >= targetHumidity ? Current.IDLE : Current.HUMIDIFYING;
    },
  });
  binder.bind(service, Characteristic.CurrentRelativeHumidity, { read: ({ humidity }) => humidity });
  binder.bind(service, Characteristic.RelativeHumidityHumidifierThreshold, {
    read: ({ targetHumidity }) => targetHumidity,
    write: (value) => ({ targetHumidity: Number(value) }),
  });
  binder.bind(service, Characteristic.WaterLevel, { read: ({ water = 'ok' }) => WATER_LEVELS[water] });
};

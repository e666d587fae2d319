import type { Service } from 'homebridge';
import type { Binder, Mapping } from '../../binder.ts';

export const filter: Mapping = (binder) => {
  const { device, primary, hap } = binder;
  if (!primary || (!device.capabilities.filter && device.kind !== 'purifier')) return;
  const { Service, Characteristic } = hap;
  const service = binder.service(Service.FilterMaintenance);
  primary.addLinkedService(service);
  bindFilter(binder, service);
  if (!device.capabilities.filter) return;
  binder.bind(service, Characteristic.ResetFilterIndication, {
    read: () => undefined,
    write: () => ({ filterLife: 100 }),
  });
};

export function bindFilter(binder: Binder, service: Service): void {
  const { FilterChangeIndication, FilterLifeLevel } = binder.hap.Characteristic;
  binder.bind(service, FilterChangeIndication, { read: ({ filterExpired }) => (filterExpired ? 1 : 0) });
  binder.bind(service, FilterLifeLevel, { read: ({ filterLife = 100 }) => filterLife });
}

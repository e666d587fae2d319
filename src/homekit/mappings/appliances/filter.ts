import type { Mapping } from '../../binder.ts';

export const filter: Mapping = (binder) => {
  const { device, primary, hap } = binder;
  if (!primary || (!device.capabilities.filter && device.kind !== 'purifier')) return;
  const { Service, Characteristic } = hap;
  const service = binder.service(Service.FilterMaintenance);
  primary.addLinkedService(service);
  binder.bind(service, Characteristic.FilterChangeIndication, { read: ({ filterExpired }) => (filterExpired ? 1 : 0) });
  binder.bind(service, Characteristic.FilterLifeLevel, { read: ({ filterLife = 100 }) => filterLife });
  if (!device.capabilities.filter) return;
  binder.bind(service, Characteristic.ResetFilterIndication, {
    read: () => undefined,
    write: () => ({ filterLife: 100 }),
  });
};

import type { Mapping } from '../binder.ts';

export const power: Mapping = (binder) => {
  const { device, hap } = binder;
  const { Service, Characteristic } = hap;
  // An appliance is switched through its own service.
  if (!device.capabilities.power || binder.primary) return;

  const shownAs = device.capabilities.brightness ? 'light' : (device.preferences.showAs ?? device.kind);
  const type = shownAs === 'light' ? Service.Lightbulb : shownAs === 'outlet' ? Service.Outlet : Service.Switch;
  const service = binder.service(type);
  binder.bind(service, Characteristic.On, { read: ({ on }) => on, write: (value) => ({ on: Boolean(value) }) });
  if (shownAs === 'outlet') binder.bind(service, Characteristic.OutletInUse, { read: ({ on, inUse }) => inUse ?? on });
};

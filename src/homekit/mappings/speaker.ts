import type { Mapping } from '../binder.ts';

/** Home and Siri use the Switch beside this service; apps such as Eve show the Speaker. */
export const speaker: Mapping = (binder) => {
  if (binder.device.kind !== 'speaker') return;
  const { Service, Characteristic } = binder.hap;
  const service = binder.service(Service.Speaker);
  binder.bind(service, Characteristic.Active, {
    read: ({ on }) => (on ? 1 : 0),
    write: (value) => ({ on: Boolean(value) }),
  });
  binder.bind(service, Characteristic.Mute, { read: ({ on }) => !on, write: (value) => ({ on: !value }) });
};

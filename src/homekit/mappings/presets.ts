import type { Mapping } from '../binder.ts';

/** One switch per preset, so that Siri and scenes can start it. At most one of them is on. */
export const presets: Mapping = (binder) => {
  const { device, hap } = binder;
  for (const { id, name } of device.capabilities.presets ?? []) {
    binder.bind(binder.service(hap.Service.Switch, { subtype: `preset-${id}`, label: name }), hap.Characteristic.On, {
      read: ({ preset }) => preset === id,
      // A scene writes every switch, so "off" for a preset that is not showing is ignored.
      write: (value) => (value ? { preset: id } : device.expected.preset === id ? { preset: null } : {}),
    });
  }
};

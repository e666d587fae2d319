import type { Mapping } from '../binder.ts';
import { safeName } from '../names.ts';

/** One switch per preset, so that Siri and scenes can start it. At most one of them is on. */
export const presets: Mapping = (binder) => {
  const { device, hap } = binder;
  const { Switch } = hap.Service;
  const offered = device.capabilities.presets ?? [];
  // An inherited switch has its preset's id as its subtype. It stays in its scenes while that preset is missing.
  const missing = (device.kind === 'light' ? binder.accessory.services : []).flatMap(({ subtype: id, displayName }) =>
    id !== undefined && binder.inherits(Switch, id) && !offered.some((each) => each.id === id)
      ? { id, name: safeName(displayName).replace(`${safeName(device.name)} `, '') }
      : [],
  );
  for (const { id, name } of [...offered, ...missing]) {
    const subtype = binder.inherits(Switch, id) ? id : `preset-${id}`;
    binder.bind(binder.service(Switch, { subtype, label: name }), hap.Characteristic.On, {
      read: ({ preset }) => preset === id,
      // A scene writes every switch, so "off" for a preset that is not showing is ignored.
      write: (value) => (value ? { preset: id } : device.expected.preset === id ? { preset: null } : {}),
    });
  }
};

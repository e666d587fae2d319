import type { DeviceView } from '../../../src/control/device-view.ts';
import type { HearthError } from '../../../src/support/errors.ts';
import { Store } from '../kit/store.ts';
import { byName } from '../kit/wording.ts';
import { watch } from '../link/api.ts';

/** The devices, sorted by name. A device that has not changed keeps its object, so its card is not drawn again. */
export const devices = new Store<DeviceView[]>([]);

export const connection = new Store<'connecting' | 'connected' | HearthError>('connecting');

export function watchDevices(): () => void {
  return watch(
    'devices.watch',
    {},
    {
      onUpdate(update) {
        if ('all' in update) devices.set(update.all.toSorted(byName));
        else if ('changed' in update) showDevice(update.changed);
        else devices.set(devices.value.filter(({ id }) => id !== update.removed));
        connection.set('connected');
      },
      onDown(error) {
        const before = connection.value;
        if (typeof before === 'string' || before.message !== error.message) connection.set(error);
      },
    },
  );
}

export function showDevice(device: DeviceView): void {
  const list = devices.value;
  const index = list.findIndex(({ id }) => id === device.id);
  if (list[index]?.name === device.name) devices.set(list.with(index, device));
  else devices.set([...list.filter(({ id }) => id !== device.id), device].sort(byName));
}

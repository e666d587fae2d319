import type { Transport } from './transport.ts';
import type { DesiredState, DeviceView } from './types.ts';

/** A device as it was last read. Each method brings the fields up to date, and resolves with the device. */
export interface Device extends DeviceView {
  on(): Promise<Device>;
  off(): Promise<Device>;
  /** A key that is left out stays as it is. */
  set(state: DesiredState): Promise<Device>;
  /** Switches the device back and forth, to find it. */
  blink(): Promise<Device>;
  refresh(): Promise<Device>;
}

interface Owner extends Pick<Transport, 'call'> {
  device(id: string): Promise<DeviceView>;
}

export function deviceOf(view: DeviceView, home: Owner): Device {
  const { id } = view;
  const update = async (answer: Promise<DeviceView>): Promise<Device> => {
    const next = await answer;
    delete device.reason;
    return Object.assign(device, next);
  };
  const set = (state: DesiredState): Promise<Device> => update(home.call('devices.set', { device: id, state }));
  const methods = {
    on: () => set({ on: true }),
    off: () => set({ on: false }),
    set,
    blink: () => update(home.call('devices.blink', { device: id })),
    refresh: () => update(home.device(id)),
  };
  // The methods are inherited, so that printing or copying a device gives its fields alone.
  const device: Device = Object.assign(Object.create(methods) as typeof methods, view);
  return device;
}

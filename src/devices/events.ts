import type { Cause } from './cause.ts';
import type { Device } from './device.ts';
import type { DesiredState, DeviceState, Press } from './state.ts';

/** A person or a rule asks something of a device, whether or not that changes it or succeeds. */
export interface Choice {
  device: Device;
  wanted: DesiredState;
  cause: Cause;
}

export type DeviceEvent = { device: Device } & (
  | { type: 'added' | 'removed' }
  /** The device's name, capabilities, details or preferences changed. */
  | { type: 'described' }
  | { type: 'availability' }
  | { type: 'state'; changes: DeviceState; previous: DeviceState; cause: Cause }
  | { type: 'press'; press: Press }
  /** `unconfirmed`: the device may have acted, and the write is not safe to repeat. */
  | { type: 'write-failed'; message: string; unconfirmed: boolean; cause: Cause }
);

/** Whether a device came, went or was described anew, so that whatever is built from the list of devices is outdated. */
export function changesDeviceList({ type }: DeviceEvent): boolean {
  return type === 'added' || type === 'described' || type === 'removed';
}

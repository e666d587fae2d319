import type { Mapping } from '../../binder.ts';
import { bindRunning } from './running.ts';

/** HomeKit has no cooker. A fan is the one service with a switch and steps, and no temperature to make up. */
export const cooker: Mapping = (binder) => {
  if (binder.device.kind === 'cooker' && !binder.primary) bindRunning(binder, binder.service(binder.hap.Service.Fanv2));
};

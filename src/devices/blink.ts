import { sleep } from '../support/deadline.ts';
import { HearthError } from '../support/errors.ts';
import type { Kind } from './capabilities.ts';
import type { Device } from './device.ts';

const BLINKS = 2;
const STEP_MS = 500;

/** An allow-list: blinking must never work a door, a heater or a cooker. */
export const HARMLESS: readonly Kind[] = ['light', 'outlet', 'switch'];

const blinking = new WeakMap<Device, Promise<void>>();

export function canBlink(device: Device): boolean {
  return HARMLESS.includes(device.kind) && device.capabilities.power === true && !device.descriptor.virtual;
}

/** Switches a device back and forth so that the user can find it, and leaves it as it was. */
export async function blink(device: Device): Promise<void> {
  if (!canBlink(device)) throw new HearthError('unsupported', `${device.name} cannot be blinked safely.`);
  // A second blink would mistake the first blink's current state for the state to restore.
  const running = blinking.get(device) ?? flip(device).finally(() => blinking.delete(device));
  blinking.set(device, running);
  await running;
}

async function flip(device: Device): Promise<void> {
  const { clock, signal } = device.scope;
  const wasOn = device.expected.on === true;
  let on = wasOn;
  for (let step = 0; step < BLINKS * 2; step++) {
    if (step > 0) await sleep(clock, STEP_MS, signal);
    // Someone has switched the device meanwhile, so it is left as they set it.
    if ((device.expected.on === true) !== on) return;
    on = !on;
    try {
      await device.set({ on }, { source: 'blink' });
    } catch (error) {
      if (step > 0) await device.set({ on: wasOn }, { source: 'blink' }).catch(() => undefined);
      throw error;
    }
  }
}

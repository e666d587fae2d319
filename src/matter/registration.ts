import type { MatterAccessory, MatterAPI } from 'homebridge';
import { sleep } from '../support/deadline.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../support/package-info.ts';
import type { Scope } from '../support/scope.ts';

// Homebridge resolves a registration or a removal before it is done, so both are followed by polling.

/** The cluster that every bridged accessory has. */
export const INFORMATION = 'bridgedDeviceBasicInformation';
const POLL_EVERY_MS = 50;
const GONE_WITHIN_MS = 10_000;

/** Also resolves when the time is up. */
export async function pollUntil(scope: Scope, withinMs: number, isDone: () => Promise<boolean>): Promise<void> {
  const end = scope.clock.monotonic() + withinMs;
  while (!(await isDone()) && scope.clock.monotonic() < end) await sleep(scope.clock, POLL_EVERY_MS, scope.signal);
}

export async function isRegistered(matter: MatterAPI, uuid: string): Promise<boolean> {
  return (await matter.getAccessoryState(uuid, INFORMATION)) !== undefined;
}

export function askToUnregister(matter: MatterAPI, uuid: string): Promise<void> {
  // Of the rest, Homebridge reads only the type, to tell robot vacuums from everything else.
  const accessory = { UUID: uuid, deviceType: matter.deviceTypes.OnOffOutlet } as unknown as MatterAccessory;
  return matter.unregisterPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [accessory]);
}

/** To controllers this is for good: registered again, it is another device. */
export async function unregister(matter: MatterAPI, scope: Scope, uuid: string): Promise<void> {
  await askToUnregister(matter, uuid);
  await pollUntil(scope, GONE_WITHIN_MS, async () => !(await isRegistered(matter, uuid)));
}

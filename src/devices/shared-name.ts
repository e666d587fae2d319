import { comparable } from '../support/text.ts';

// The settings page imports this file, so it stays free of libraries.

/** A warning if `name` is shown for more than one of the devices. */
export function sharedNameWarning(name: string, devices: readonly { id: string; name: string }[]): string | undefined {
  const ids = devices.filter((device) => comparable(device.name) === comparable(name)).map(({ id }) => id);
  if (ids.length < 2) return undefined;
  return `Several devices are called "${name}", so commands and imported rules must use an id: ${ids.join(', ')}.`;
}

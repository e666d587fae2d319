import type { Kind } from '../devices/capabilities.ts';
import type { Device } from '../devices/device.ts';

const HEATS = 'It heats, and “turn everything on” would start it.';
const CAUTIONS: Partial<Record<Kind, string>> = {
  relay: 'It may work a door, and “turn everything on” would set it off.',
  cooker: HEATS,
  coffee: HEATS,
};

/** Why a device waits for the user's choice. Group commands reach every plug. */
export function cautionFor({ kind, descriptor }: Device): string | undefined {
  if (!descriptor.virtual) return CAUTIONS[kind];
  return kind === 'sensor' ? 'It is the alert of a rule.' : '“Turn everything on” and “off” would switch it too.';
}

export function isExposed(device: Device): boolean {
  const { matter, hide = false } = device.preferences;
  return matter ?? (!hide && cautionFor(device) === undefined);
}

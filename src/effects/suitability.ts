import { HARMLESS } from '../devices/blink.ts';
import type { Capabilities, Kind } from '../devices/capabilities.ts';
import type { Mode } from './mode.ts';

/** Whether a device can play a mode. It takes a `Device` or a `DeviceView`. */
export function canPlay(
  { kind, capabilities }: { kind: Kind; capabilities: Capabilities },
  { needs = 'color' }: Pick<Mode, 'needs'>,
): boolean {
  return capabilities[needs] === true && (needs !== 'power' || HARMLESS.includes(kind));
}

export function whyNot(deviceName: string, { name, needs = 'color' }: Pick<Mode, 'name' | 'needs'>): string {
  const lack = { color: 'it has no colours', brightness: 'it cannot be dimmed', power: 'it cannot be blinked safely' };
  return `${deviceName} cannot play ${name}, because ${lack[needs]}.`;
}

import { readdirSync } from 'node:fs';
import type { AdapterChoice } from '../messages.ts';

/** The numbers of the adapters that Linux lists, lowest first. */
export function listAdapters(folder = '/sys/class/bluetooth'): number[] {
  try {
    const numbers = readdirSync(folder).flatMap((name) => /^hci(\d+)$/.exec(name)?.[1] ?? []);
    return numbers.map(Number).sort((a, b) => a - b);
  } catch {
    return [];
  }
}

/**
 * Left to itself, `dbus` takes whichever adapter BlueZ lists first. `hci` takes the first that is up, or else hci0,
 * and so would miss an only adapter that is down and has another number.
 */
export function chooseAdapter({ binding, adapter }: AdapterChoice, present: readonly number[]): number | undefined {
  return adapter ?? (binding === 'dbus' || present.length === 1 ? present[0] : undefined);
}

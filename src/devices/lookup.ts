import { parseBluetoothAddress } from '../support/bluetooth-address.ts';
import { comparable } from '../support/text.ts';
import type { Descriptor } from './driver.ts';

// The one place where text is matched to a device. A device answers to its id, the name that Hearth shows, the name
// that it gives itself, its serial number and its Bluetooth address. A rule's or a scene's switch answers to its id
// alone, because rules are often named after their devices.

/** As much of a descriptor as a driver knows before it has attached the device. */
export type Identity = Pick<Descriptor, 'id' | 'name' | 'info' | 'virtual'>;

export interface Named {
  descriptor: Identity;
  /** The name that Hearth shows, which may be the user's. */
  name?: string;
}

/** Descriptors are replaced, never changed, and their keys are asked for with each read of a device's name. */
const knownKeys = new WeakMap<Identity, string[]>();

/** The form in which text is compared with a device's names. */
export function lookupKey(text: string): string {
  return parseBluetoothAddress(text) ?? comparable(text);
}

/** The keys that no rename in Hearth changes. A `devices` entry goes by these, since it can set the name itself. */
export function ownKeysOf(identity: Identity): readonly string[] {
  let keys = knownKeys.get(identity);
  if (!keys) {
    const { id, name, info, virtual } = identity;
    const texts = virtual ? [id] : [id, name, info.serial, parseBluetoothAddress(info.address ?? '')];
    keys = texts.filter((text) => text !== undefined).map(lookupKey);
    knownKeys.set(identity, keys);
  }
  return keys;
}

function shownKeysOf({ descriptor: { id, virtual }, name = id }: Named): string[] {
  return (virtual ? [id] : [id, name]).map(lookupKey);
}

/** For a setting, which applies to every device that answers to `text`. */
export function isCalled(device: Named, text: string): boolean {
  return [...shownKeysOf(device), ...ownKeysOf(device.descriptor)].includes(lookupKey(text));
}

/** For commands and rules, which must mean one device. It holds the names as they were when it was made. */
export class NameIndex<Item extends Named> {
  private readonly shown = new Map<string, Item[]>();
  private readonly own = new Map<string, Item[]>();

  constructor(devices: readonly Item[]) {
    for (const device of devices) {
      file(this.shown, shownKeysOf(device), device);
      file(this.own, ownKeysOf(device.descriptor), device);
    }
  }

  /** What "hearth devices" lists outranks another device's own name. More than one match is ambiguous. */
  matches(text: string): readonly Item[] {
    const key = lookupKey(text);
    return this.shown.get(key) ?? this.own.get(key) ?? [];
  }
}

function file<Item>(index: Map<string, Item[]>, keys: readonly string[], item: Item): void {
  for (const key of new Set(keys)) index.set(key, [...(index.get(key) ?? []), item]);
}

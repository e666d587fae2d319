import type { Device } from '../devices/device.ts';
import { changesDeviceList } from '../devices/events.ts';
import { NameIndex } from '../devices/lookup.ts';
import type { Registry } from '../devices/registry.ts';
import type { Scope } from '../support/scope.ts';
import { type KeyOf, plainKey } from './actions.ts';
import { labelOf } from './sentence.ts';
import type { DeviceRef } from './types.ts';

/** Finds the devices that rules refer to. */
export class DeviceResolver {
  /** Goes up whenever a reference may have come to mean something else. */
  revision = 0;
  private readonly registry: Registry;
  private byName?: NameIndex<Device>;

  constructor(scope: Scope, registry: Registry) {
    this.registry = registry;
    scope.onClose(
      registry.on((event) => {
        if (!changesDeviceList(event)) return;
        // A device is still listed while its removal is announced, so the index is rebuilt no sooner than needed.
        this.forget();
        if (event.type === 'removed') queueMicrotask(() => this.forget());
      }),
    );
  }

  resolve(ref: DeviceRef): Device | undefined {
    if (ref.id === undefined) return ref.host === undefined ? this.named(ref.name) : undefined;
    const device = this.registry.get(ref.id);
    return device?.descriptor.virtual ? undefined : device;
  }

  readonly keyOf: KeyOf = (ref) => ref.id ?? this.resolve(ref)?.id ?? plainKey(ref);

  readonly nameOf = (ref: DeviceRef): string => this.resolve(ref)?.name ?? labelOf(ref);

  /** Pins a reference to its device, so that it survives a rename. */
  readonly bind = (ref: DeviceRef): DeviceRef => {
    const device = this.resolve(ref);
    return device ? { id: device.id, name: device.name } : ref;
  };

  /** The device that an unknown one probably is: the one at its address, else the one with its name. */
  guess({ host, name }: DeviceRef): Device | undefined {
    const isAt = ({ descriptor }: Device): boolean => descriptor.info.address?.replace(/:\d+$/, '') === host;
    return (host === undefined ? undefined : this.registry.list().find(isAt)) ?? this.named(name);
  }

  private named(name = ''): Device | undefined {
    this.byName ??= new NameIndex(this.registry.list());
    const matches = this.byName.matches(name);
    return matches.length === 1 ? matches[0] : undefined;
  }

  private forget(): void {
    this.byName = undefined;
    this.revision++;
  }
}

import type * as z from 'zod';
import type { Device } from '../devices/device.ts';
import type { Descriptor, DeviceDriver } from '../devices/driver.ts';
import type { Registry } from '../devices/registry.ts';
import { addressDigits } from '../support/bluetooth-address.ts';
import { HearthError } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';

export interface BluetoothDevicesOptions<Entry, Driver> {
  registry: Registry;
  scope: Scope;
  /** The driver's name, which also begins each device's id. */
  driver: string;
  /** Such as `LED strip`. */
  noun: string;
  /** What is known of a device before it has been reached. */
  descriptor: Pick<Descriptor, 'kind' | 'capabilities' | 'info' | 'slow'>;
  /** The stored form of an adopted device. */
  schema: z.ZodType<Entry>;
  drive: (entry: Entry, device: Device, scope: Scope) => Driver;
}

interface Driven<Entry, Driver> {
  entry: Entry;
  device: Device;
  driver: Driver;
  configured: boolean;
}

/** The devices of one Bluetooth driver: those that `config.json` declares, and those adopted while running. */
export class BluetoothDevices<Entry extends { address: string }, Driver extends DeviceDriver> {
  private readonly options: BluetoothDevicesOptions<Entry, Driver>;
  private readonly byId = new Map<string, Driven<Entry, Driver>>();

  constructor(options: BluetoothDevicesOptions<Entry, Driver>, configured: readonly { entry: Entry; name?: string }[]) {
    this.options = options;
    const { registry, scope, driver, schema } = options;
    for (const { entry, name } of configured) {
      const id = this.idOf(entry.address);
      if (this.byId.has(id)) scope.log.warn(`${entry.address} is in config.json twice; the first entry is used.`);
      else {
        if (name !== undefined) registry.configure(id, { name });
        this.run(entry, name, true);
      }
    }
    for (const device of registry.ofDriver(driver).filter(({ id }) => !this.byId.has(id))) {
      const entry = schema.safeParse(registry.memoryOf(device.id)).data;
      // A mistake in the config must not cost the user the accessory, with its room and automations.
      if (entry) this.run(entry, device.descriptor.name, false);
      else device.markUnavailable('It is no longer in config.json; put it back, or remove it with "hearth forget".');
    }
  }

  requireNew(address: string): void {
    const driven = this.byId.get(this.idOf(address));
    if (driven) throw new HearthError('conflict', `${address} has already been added, as ${driven.device.name}.`);
  }

  async adopt(entry: Entry, name: string | undefined): Promise<Device> {
    const { registry } = this.options;
    this.requireNew(entry.address);
    const { device } = this.run(entry, name, false);
    registry.remember(device.id, entry);
    await registry.save().catch((error: unknown) => {
      registry.remove(device);
      throw error;
    });
    return device;
  }

  find(idOrName: string): Driven<Entry, Driver> {
    const device = this.options.registry.find(idOrName);
    const driven = this.byId.get(device.id);
    if (!driven) throw new HearthError('unsupported', `${device.name} is not one of Hearth's ${this.options.noun}s.`);
    return driven;
  }

  /** Resolves once the change is on disk. */
  async change(idOrName: string, changes: Partial<Entry>): Promise<Driven<Entry, Driver>> {
    const { registry } = this.options;
    const driven = this.find(idOrName);
    const { device, entry, configured } = driven;
    if (configured) throw new HearthError('conflict', `${device.name} is set up in config.json; change it there.`);
    registry.remember(device.id, { ...entry, ...changes });
    await registry.save().catch((error: unknown) => {
      registry.remember(device.id, entry);
      throw error;
    });
    driven.entry = { ...entry, ...changes };
    return driven;
  }

  private idOf(address: string): string {
    return `${this.options.driver}-${addressDigits(address)}`;
  }

  private run(entry: Entry, name: string | undefined, configured: boolean): Driven<Entry, Driver> {
    const { registry, scope, driver, noun, descriptor, drive } = this.options;
    const { address } = entry;
    const id = this.idOf(address);
    const fresh = { ...descriptor, id, driver, info: { ...descriptor.info, address, serial: address } };
    const known = registry.get(id)?.descriptor;
    const device = registry.attach(
      { ...(known ?? fresh), name: name ?? known?.name ?? `${noun} ${id.slice(-4).toUpperCase()}` },
      {
        apply: (desired, context) => driven.driver.apply(desired, context),
        forget: () => {
          if (!configured) return Promise.resolve(undefined);
          throw new HearthError('conflict', `${device.name} is in config.json; remove it there and restart first.`);
        },
      },
    );
    const own = scope.child(() => device.name);
    own.onClose(device.scope.onClose(() => own.close()));
    own.onClose(() => this.byId.delete(id));
    const driven: Driven<Entry, Driver> = { entry, device, configured, driver: drive(entry, device, own) };
    this.byId.set(id, driven);
    return driven;
  }
}

import * as z from 'zod';
import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceDriver } from '../../devices/driver.ts';
import { tidyName } from '../../devices/preferences.ts';
import type { Registry } from '../../devices/registry.ts';
import { without } from '../../devices/state.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import { wemoIdOf, wemoSerialOf } from './wemo-id.ts';
import type { Description } from '../../transports/upnp/description.ts';
import type { Family, DeviceSpec, Values } from './family.ts';
import { DRIVER, isSameUdn } from './identity.ts';
import type { WemoLink, Whereabouts } from './link.ts';

const port = z.int().min(1).max(65_535);
const whereabouts = z.object({
  udn: z.string(),
  endpoint: z.object({ host: z.string(), port }),
  path: z.string().optional(),
  given: z.object({ host: z.string(), port: port.optional(), path: z.string().optional() }).optional(),
});

/** Devices are never dropped for being absent, so a Link that kept inventing bulbs would fill the home. */
const MAX_DEVICES = 140;

/** A Link without bulbs is a device itself, so that its address is kept and the tools can reach it. */
const STAND_IN: DeviceSpec = { kind: 'hub', capabilities: {} };

/** Where a known device's Wemo was last seen. */
export function whereaboutsOf(registry: Registry, device: Device): Whereabouts | undefined {
  return whereabouts.safeParse(registry.memoryOf(device.id)).data;
}

export interface Publication {
  /** The device whose write caused the change. That write reports the change itself. */
  except?: Device;
  cause?: Cause;
  /** False if the state changed only because time passed. */
  heard?: boolean;
}

/** The devices that one Wemo provides: itself, or a Link's bulbs and groups. */
export class UnitDevices {
  private readonly registry: Registry;
  private readonly link: WemoLink;
  private readonly driverFor: (id: string) => DeviceDriver;
  private readonly drivers = new Map<string, DeviceDriver>();
  private described = '';

  constructor(registry: Registry, link: WemoLink, driverFor: (id: string) => DeviceDriver) {
    this.registry = registry;
    this.link = link;
    this.driverFor = driverFor;
  }

  /** Without the bulbs that another Link has taken over. */
  get all(): Device[] {
    return [...this.drivers].flatMap(([id, driver]) => {
      const device = this.registry.get(id);
      return device?.driver === driver ? device : [];
    });
  }

  /** Attaches a device from an earlier run, so that it accepts commands before its Wemo has answered. */
  resume(device: Device): void {
    device.connect(this.claim(device.id));
  }

  release(id: string): void {
    this.drivers.delete(id);
    this.described = '';
  }

  /** Adds the devices that are new, and brings the details of the rest up to date. */
  describe({ friendlyName, fields }: Description, family: Family, values: Values): void {
    const { registry, link } = this;
    const { udn, endpoint } = link;
    const own = {
      manufacturer: 'Belkin',
      model: fields.modelName,
      serial: fields.serialNumber || wemoSerialOf(udn),
      firmware: fields.firmwareVersion,
    };
    const specs = this.listed(family, values);
    const described = JSON.stringify([specs, own, friendlyName, link.whereabouts]);
    if (described === this.described) return;
    this.described = described;

    const ownId = wemoIdOf(udn);
    const standIn = this.all.find(({ kind }) => kind === 'hub');
    if (standIn && !specs.includes(STAND_IN)) registry.remove(standIn);

    for (const { id = ownId, name = friendlyName, info = own, kind, capabilities } of specs) {
      const known = registry.get(id);
      if (!known && this.drivers.size >= MAX_DEVICES) continue;
      const hub = id === ownId ? undefined : tidyName(friendlyName) || 'Wemo Link';
      const details = Object.entries({ ...info, hub, address: formatHostAddress(endpoint) });
      const descriptor = {
        id,
        driver: DRIVER,
        name: tidyName(name) || `Wemo ${id.slice(-6)}`,
        kind,
        // The `button` capability comes from the user's long-press choice, so it is kept.
        capabilities: without({ ...capabilities, button: known?.capabilities.button }),
        info: Object.fromEntries(details.flatMap(([key, text]) => (text ? [[key, tidyName(text)]] : []))),
      };
      const device = registry.attach(descriptor, this.claim(id));
      registry.remember(id, link.whereabouts);
      if (!known) device.scope.log.info(`Found ${device.name} at ${endpoint.host}.`);
    }
  }

  publish(family: Family, values: Values, { except, cause, heard = true }: Publication = {}): void {
    for (const device of this.all) {
      const problem = device.kind === 'hub' ? undefined : family.problemOf?.(values, device);
      if (problem !== undefined) {
        device.markUnavailable(problem);
        continue;
      }
      if (device !== except) device.report(family.stateOf(values, device, device.state), cause);
      if (heard) device.markAvailable();
    }
  }

  markUnavailable(reason: string): void {
    for (const device of this.all) device.markUnavailable(reason);
  }

  private listed(family: Family, values: Values): DeviceSpec[] {
    // A Link goes on listing a bulb that was paired with another, but cannot reach it.
    const hasMoved = ({ id = '' }: DeviceSpec): boolean => {
      const device = this.registry.get(id);
      const owner = device && whereaboutsOf(this.registry, device);
      return !!owner && !isSameUdn(owner.udn, this.link.udn) && family.problemOf?.(values, device) !== undefined;
    };
    const specs = family.deviceSpecs(values).filter((spec) => !hasMoved(spec));
    return specs.length === 0 && this.all.every(({ kind }) => kind === 'hub') ? [STAND_IN] : specs;
  }

  private claim(id: string): DeviceDriver {
    const driver = this.driverFor(id);
    this.drivers.set(id, driver);
    return driver;
  }
}

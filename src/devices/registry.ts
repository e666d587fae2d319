import { Emitter, type Unsubscribe } from '../support/emitter.ts';
import { HearthError } from '../support/errors.ts';
import { didYouMean } from '../support/nearest.ts';
import { onlyMatch } from '../support/only-match.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { Device, type DeviceHost, type WriteInterceptor } from './device.ts';
import type { KnownDevice } from './device-files.ts';
import { DeviceStore, isWorthStoring, type Urgency } from './device-store.ts';
import type { Descriptor, DeviceDriver } from './driver.ts';
import type { Choice, DeviceEvent } from './events.ts';
import { lookupKey, NameIndex, ownKeysOf } from './lookup.ts';
import type { Origin } from './origin.ts';
import type { Preferences } from './preferences.ts';
import { driftingKeys, isEmpty, without } from './state.ts';

export interface RegistryOptions {
  scope: Scope;
  storage: Storage;
  /** The `devices` list of `config.json`. An entry's `id` is a device's id, serial number or own name. */
  configured?: readonly (Preferences & { id: string })[];
}

const writeDirectly: WriteInterceptor = ({ desired }, send) => send(desired);

/** Every device, of every driver. Known devices exist from the start; their drivers attach to them later. */
export class Registry {
  private readonly scope: Scope;
  private readonly store: DeviceStore;
  private readonly configured: { key: string; preferences: Preferences }[];
  private readonly devices = new Map<string, Device>();
  private readonly events: Emitter<DeviceEvent>;
  private readonly choices: Emitter<Choice>;
  private interceptor = writeDirectly;
  private readonly host: DeviceHost = {
    emit: (event) => this.announce(event),
    chosen: (choice) => this.choices.emit(choice),
    intercept: (write, send) => this.interceptor(write, send),
    preferencesOf: (descriptor) => ({
      ...this.store.known.get(descriptor.id)?.preferences,
      ...this.configuredFor(descriptor),
    }),
  };

  constructor({ scope, storage, configured = [] }: RegistryOptions) {
    this.scope = scope;
    this.store = new DeviceStore(scope, storage);
    this.events = new Emitter(scope.log);
    this.choices = new Emitter(scope.log);
    scope.trace.nameOf = (id) => this.get(id)?.name;
    this.configured = configured.map(({ id, ...preferences }) => ({ key: lookupKey(id), preferences }));
    for (const { descriptor } of this.store.known.values()) if (!descriptor.selfManaged) this.create(descriptor);
  }

  on(listener: (event: DeviceEvent) => void): Unsubscribe {
    return this.events.on(listener);
  }

  onChoice(listener: (choice: Choice) => void): Unsubscribe {
    return this.choices.on(listener);
  }

  intercept(interceptor: WriteInterceptor): Unsubscribe {
    this.interceptor = interceptor;
    return () => (this.interceptor = writeDirectly);
  }

  /** Virtual devices included. */
  all(): Device[] {
    return [...this.devices.values()];
  }

  /** The devices that users think of as devices. */
  list(): Device[] {
    return this.all().filter((device) => !device.descriptor.virtual);
  }

  ofDriver(driver: string): Device[] {
    return this.all().filter((device) => device.descriptor.driver === driver);
  }

  get(id: string): Device | undefined {
    return this.devices.get(id);
  }

  /** By anything that a device answers to, as a user types it. */
  find(idOrName: string): Device {
    const exact = this.devices.get(idOrName);
    if (exact) return exact;
    const devices = this.list();
    const names = devices.map(({ name }) => name);
    const hint = (): string => didYouMean(idOrName, names) ?? '"hearth devices" lists them.';
    return onlyMatch(new NameIndex(devices).matches(idOrName), { noun: 'device', typed: idOrName, hint });
  }

  /** For drivers: adds a device, or takes charge of the known one with this id. */
  attach(descriptor: Descriptor, driver: DeviceDriver): Device {
    const known = this.devices.get(descriptor.id);
    if (known) {
      known.connect(driver);
      // Presets come from the user, so the driver's description must not drop them.
      const { presets } = known.capabilities;
      known.describe({ ...descriptor, capabilities: without({ presets, ...descriptor.capabilities }) });
      return known;
    }
    this.store.known.set(descriptor.id, { preferences: {}, ...this.store.known.get(descriptor.id), descriptor });
    const device = this.create(descriptor);
    device.connect(driver);
    this.announce({ type: 'added', device });
    return device;
  }

  /** Makes a device known from what another plugin had. What Hearth has learnt or been told of it stays. */
  inherit(inherited: KnownDevice): void {
    const { descriptor } = inherited;
    const [known, device] = [this.store.known.get(descriptor.id), this.devices.get(descriptor.id)];
    const preferences = { ...inherited.preferences, ...known?.preferences };
    this.store.known.set(descriptor.id, { ...inherited, ...without(known ?? {}), preferences });
    this.store.saveSoon();
    if (!device) this.announce({ type: 'added', device: this.create(descriptor) });
    // A plugin that knows no doors had this one as a switch, which "turn everything on" would press.
    else if (device.kind !== descriptor.kind && device.kind !== 'garage') device.describe(descriptor);
  }

  /** Undefined unless the device's accessory was taken over from another plugin. */
  originOf(id: string): Origin | undefined {
    return this.store.known.get(id)?.origin;
  }

  /** For drivers: what they stored with `remember`. It comes from a file, so parse it. */
  memoryOf(id: string): unknown {
    return this.store.known.get(id)?.memory;
  }

  /** For drivers: keeps facts that seldom change, such as an address. Follow with `save` to wait for the disk. */
  remember(id: string, memory: unknown): void {
    this.updateKnown(id, { memory });
  }

  tallyOf(id: string): unknown {
    return this.store.last.get(id)?.tally;
  }

  /** For drivers: keeps running figures. Unless `promptly`, they are written half-hourly and at shutdown. */
  tally(id: string, tally: unknown, { promptly = false } = {}): void {
    if (JSON.stringify(tally) !== JSON.stringify(this.tallyOf(id))) {
      this.store.updateLast(id, { tally }, promptly ? 'now' : 'eventually');
    }
  }

  save(): Promise<void> {
    return this.store.save();
  }

  /** For drivers: preferences from their own section of `config.json`. The `devices` list outranks them. */
  configure(id: string, preferences: Preferences): void {
    this.configured.unshift({ key: lookupKey(id), preferences });
    const device = this.devices.get(id);
    if (device) this.announce({ type: 'described', device });
  }

  /** The preferences that `config.json` sets. They win over the page and the CLI. */
  configuredFor(descriptor: Descriptor): Preferences {
    if (this.configured.length === 0) return {};
    const keys = ownKeysOf(descriptor);
    return this.configured
      .filter(({ key }) => keys.includes(key))
      .reduce<Preferences>((all, { preferences }) => ({ ...all, ...without(preferences) }), {});
  }

  /** Resolves once the change is on disk. A key set to undefined returns to its default. */
  async setPreferences(device: Device, changes: Preferences): Promise<void> {
    const fixed = Object.keys(this.configuredFor(device.descriptor)).find((key) => key in changes);
    if (fixed) {
      throw new HearthError('conflict', `"${fixed}" of ${device.name} is set in config.json; change it there.`);
    }
    const before = this.store.known.get(device.id)?.preferences ?? {};
    this.updateKnown(device.id, { preferences: without({ ...before, ...changes }) });
    try {
      await this.store.save();
    } catch (error) {
      this.updateKnown(device.id, { preferences: before });
      throw error;
    }
    this.announce({ type: 'described', device });
  }

  /** The user's "forget": the driver may refuse or clean up, then the device is removed. Resolves with the driver's note, if any. */
  async forget(device: Device): Promise<string | undefined> {
    const note = await device.driver?.forget?.();
    this.remove(device);
    await this.store.save();
    return note;
  }

  remove(device: Device): void {
    if (this.devices.get(device.id) !== device) return;
    this.events.emit({ type: 'removed', device });
    this.devices.delete(device.id);
    this.store.known.delete(device.id);
    this.store.last.delete(device.id);
    this.store.saveSoon();
    void device.scope.close();
  }

  private create(descriptor: Descriptor): Device {
    const device = new Device(
      descriptor,
      this.store.last.get(descriptor.id)?.state ?? {},
      this.scope.child(() => this.get(descriptor.id)?.name ?? descriptor.name),
      this.host,
    );
    this.devices.set(device.id, device);
    return device;
  }

  private updateKnown(id: string, changes: Partial<KnownDevice>): void {
    const known = this.store.known.get(id);
    if (!known) return;
    this.store.known.set(id, { ...known, ...changes });
    if (isWorthStoring(known)) this.store.saveSoon();
  }

  /** Over Matter a door is a sensor. Choosing that is no consent to a plug, which "turn everything on" would press. */
  private withdrawDoorChoice({ id, kind }: Device): void {
    const known = this.store.known.get(id);
    if (known?.descriptor.kind !== 'garage' || kind === 'garage' || !known.preferences.matter) return;
    this.updateKnown(id, { preferences: without({ ...known.preferences, matter: undefined }) });
  }

  private announce(event: DeviceEvent): void {
    const { device } = event;
    // A driver may still report on a device that has been removed.
    if (this.devices.get(device.id) !== device) return;
    if (event.type === 'added' || event.type === 'described') {
      this.withdrawDoorChoice(device);
      this.updateKnown(device.id, { descriptor: device.descriptor });
    } else if (event.type === 'state') {
      this.store.updateLast(device.id, { state: device.state }, urgencyOf(event));
    }
    this.events.emit(event);
  }
}

/** A state that cannot be read back after a power cut is saved sooner, and a change of power soonest. */
function urgencyOf({ device, changes, cause }: DeviceEvent & { type: 'state' }): Urgency {
  if (!device.descriptor.writeOnly || cause.source === 'adaptive-lighting') return 'eventually';
  if (changes.on !== undefined) return 'now';
  return isEmpty(without(changes, driftingKeys)) ? 'eventually' : 'soon';
}

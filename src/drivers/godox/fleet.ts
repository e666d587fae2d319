import type { Device } from '../../devices/device.ts';
import { isCalled } from '../../devices/lookup.ts';
import type { Registry } from '../../devices/registry.ts';
import { without } from '../../devices/state.ts';
import { addressDigits } from '../../support/bluetooth-address.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import { MeshNetwork } from '../../transports/mesh/mesh-network.ts';
import type { HoldBudget } from '../../transports/mesh/proxies.ts';
import { Reservations } from '../../transports/mesh/reservations.ts';
import { DRIVER, GodoxLight } from './light.ts';
import { NETWORK_FRAMES_PER_SECOND } from './look.ts';
import { type LightRecord, MeshStore } from './mesh-store.ts';
import { type Model, modelOf, type ModelOverride } from './models.ts';
import { Pacer } from './pacer.ts';

export interface FleetOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  radio: Radio;
  maxLinks: number;
  pollSeconds: number;
  /** From `config.json`. An `id` is a light's id, name or address. */
  overrides: readonly (ModelOverride & { id: string })[];
}

interface OpenNetwork {
  network: MeshNetwork;
  appKey: Buffer;
  pacer: Pacer;
}

/** Every Godox light and the networks that they are in. */
export class Fleet {
  readonly scope: Scope;
  readonly radio: Radio;
  readonly registry: Registry;
  readonly store: MeshStore;
  /** Overrides that could not be used, as sentences. */
  readonly overrideProblems = new Set<string>();
  private readonly options: FleetOptions;
  private readonly reservations: Reservations;
  private readonly holds: HoldBudget;
  private readonly open = new Map<string, OpenNetwork>();
  private readonly running = new Map<string, GodoxLight>();
  private readonly changes = new KeyedQueue();

  constructor(options: FleetOptions) {
    this.options = options;
    this.scope = options.scope;
    this.radio = options.radio;
    this.registry = options.registry;
    this.store = new MeshStore(options.storage);
    this.reservations = new Reservations(options.storage);
    // Each imported light is a network with a link of its own, and they must leave room for other devices.
    this.holds = { free: Math.floor(options.maxLinks / 2) };
    for (const record of this.store.data.lights) this.run(record).poller.start();
    for (const device of this.keyless) device.markUnavailable(this.keysLost);
  }

  get lights(): GodoxLight[] {
    return [...this.running.values()];
  }

  get networks(): MeshNetwork[] {
    return [...this.open.values()].map(({ network }) => network).filter(({ nodes }) => nodes.size > 0);
  }

  /** Lights that are known to Home, but not to the file of keys. */
  get keyless(): Device[] {
    return this.registry.ofDriver(DRIVER).filter(({ id }) => !this.running.has(id));
  }

  get keysLost(): string {
    return `The light's keys are missing from ${this.store.path}; restore that file, or factory-reset the light and provision it again.`;
  }

  /** Adding and removing lights happens one at a time. */
  exclusively<T>(change: () => Promise<T>): Promise<T> {
    return this.changes.run('', change);
  }

  lightOf(device: Device): GodoxLight {
    const light = this.running.get(device.id);
    if (light) return light;
    if (device.descriptor.driver === DRIVER) throw new HearthError('not-found', this.keysLost);
    throw new HearthError('unsupported', `${device.name} is not a Godox light.`);
  }

  lightAt(bluetoothAddress: string): GodoxLight | undefined {
    return this.lights.find(({ godoxNode }) => godoxNode.record.bluetoothAddress === bluetoothAddress);
  }

  /** A light that has been here before keeps its id, and with it its place in Home. */
  idFor(bluetoothAddress: string): string {
    const known = this.registry.ofDriver(DRIVER).find(({ descriptor }) => descriptor.info.address === bluetoothAddress);
    return known?.id ?? `${DRIVER}-${addressDigits(bluetoothAddress)}`;
  }

  /** Starts the driver of a stored light, replacing any light with the same id. */
  run(record: LightRecord): GodoxLight {
    void this.running.get(record.id)?.scope.close();
    const light = new GodoxLight({
      ...this.options,
      ...this.networkWithId(record.network),
      scope: this.scope.child(() => this.scope.trace.nameOf(record.id) ?? record.id),
      store: this.store,
      record,
      pollMs: this.options.pollSeconds * 1000,
      modelOf: (current) => this.modelFor(current),
      forget: (each) => this.exclusively(() => this.release(this.running.get(each.device.id) ?? each)),
    });
    this.running.set(record.id, light);
    return light;
  }

  /** Resets the light if it can be reached, and drops its keys either way. Resolves with a note for the user. */
  async release({ godoxNode, scope }: GodoxLight): Promise<string> {
    const wasReset = await godoxNode.reset(scope.signal);
    const { id, bluetoothAddress } = godoxNode.record;
    await this.store.update((draft) => {
      draft.lights = draft.lights.filter((light) => light.id !== id);
      if (bluetoothAddress !== undefined) draft.forgotten = [...new Set([...draft.forgotten, bluetoothAddress])];
    });
    this.running.delete(id);
    await scope.close();
    return wasReset
      ? 'The light was reset, so the Godox app or Hearth can add it again.'
      : 'The light could not be reset from here; factory-reset it by hand before adding it anywhere.';
  }

  networkWithId(id: string): OpenNetwork {
    const record = this.store.data.networks.find((network) => network.id === id);
    if (!record) throw new HearthError('internal', `Mesh network ${id} is not stored.`);
    const appKey = Buffer.from(record.appKey, 'hex');
    // A network keeps its counter for the whole run, even with no lights: a second counter would repeat numbers.
    const open = this.open.get(id) ?? {
      appKey,
      pacer: new Pacer(this.scope.clock, NETWORK_FRAMES_PER_SECOND),
      network: new MeshNetwork({
        scope: this.scope,
        radio: this.radio,
        holds: this.holds,
        reservations: this.reservations,
        netKey: Buffer.from(record.netKey, 'hex'),
        appKey,
        complete: record.nextAddress === undefined,
        iv: { ivIndex: record.ivIndex, updating: false },
        source: this.store.sourcesOf(id).at(-1),
        claimSource: () => this.store.claimSource(id),
      }),
    };
    this.open.set(id, open);
    return open;
  }

  configuredFor(record: LightRecord): ModelOverride {
    return this.options.overrides
      .filter(({ id }) => this.isCalled(record, id))
      .reduce<ModelOverride>((all, { id: _id, ...override }) => ({ ...all, ...without(override) }), {});
  }

  /** The ids of the overrides in `config.json` that name no light. */
  get strayOverrides(): string[] {
    const ids = this.options.overrides.map(({ id }) => id);
    return ids.filter((id) => !this.lights.some(({ godoxNode }) => this.isCalled(godoxNode.record, id)));
  }

  async configure(device: Device, override: ModelOverride): Promise<GodoxLight> {
    const light = this.lightOf(device);
    const { record } = light.godoxNode;
    const configured = this.configuredFor(record);
    const keys = Object.keys(configured) as (keyof ModelOverride)[];
    const fixed = keys.find((key) => override[key] !== undefined && override[key] !== record.override[key]);
    if (fixed) {
      throw new HearthError('conflict', `"${fixed}" of ${device.name} is set in config.json; change it there.`);
    }
    // This throws for an unknown model or an upside-down range.
    modelOf(record.radioId, override);
    await light.godoxNode.save({ override });
    return light;
  }

  private isCalled({ id, name, bluetoothAddress }: LightRecord, text: string): boolean {
    const descriptor = { id, name, info: { address: bluetoothAddress } };
    return isCalled({ descriptor, name: this.registry.get(id)?.name }, text);
  }

  private modelFor(record: LightRecord): Model {
    try {
      return modelOf(record.radioId, { ...record.override, ...this.configuredFor(record) });
    } catch (error) {
      const problem = `The model override of ${record.name} is ignored. ${messageOf(error)}`;
      if (!this.overrideProblems.has(problem)) this.scope.log.warn(problem);
      this.overrideProblems.add(problem);
      return modelOf(record.radioId);
    }
  }
}

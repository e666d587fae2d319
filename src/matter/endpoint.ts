import type { API, MatterAccessory, MatterAPI } from 'homebridge';
import type { Device } from '../devices/device.ts';
import { isEmpty, type Press, without } from '../devices/state.ts';
import type { Timer } from '../support/clock.ts';
import { sleep } from '../support/deadline.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from '../support/package-info.ts';
import type { Scope } from '../support/scope.ts';
import { Handlers } from './handlers.ts';
import { Mirror } from './mirror.ts';
import { fit, fitWithLabel } from './names.ts';
import type { Attributes, EndpointPlan } from './plan.ts';
import { INFORMATION, isRegistered, pollUntil } from './registration.ts';
import { completeClusters, completeType } from './workarounds.ts';

const REGISTERED_WITHIN_MS = 30_000;
/** Homebridge sets attributes after a handler has returned, and carries out a push after it has resolved. */
const RECHECK_MS = 100;
const UNSETTLED_FOR_MS = 5000;
const COMMIT_WITHIN_MS = 500;
/** Two presses closer together than 300 ms would be read as a double press, and a busy bridge records a release late. */
const PRESS_GAP_MS = 1000;
const MAX_WAITING_PRESSES = 5;

export interface EndpointHost {
  api: API;
  matter: MatterAPI;
  scope: Scope;
}

/** One accessory on the Matter bridge, kept in step with its device. */
export class Endpoint {
  readonly uuid: string;
  readonly device: Device;
  readonly plan: EndpointPlan;
  /** A preset's name can change. */
  label?: string;
  status: 'registering' | 'registered' | 'missing' = 'registering';
  private readonly host: EndpointHost;
  private readonly scope: Scope;
  private readonly mirrors: Map<string, Mirror>;
  private readonly handlers: Handlers;
  private readonly presses: Press[] = [];
  private recheck?: Timer;
  private unsettledUntil = -Infinity;

  constructor(host: EndpointHost, uuid: string, device: Device, plan: EndpointPlan) {
    this.host = host;
    this.uuid = uuid;
    this.device = device;
    this.plan = plan;
    this.label = plan.label;
    this.scope = host.scope.child();
    // The name is pushed, since a cached one wins over `displayName`.
    const read = (): Attributes => ({ nodeLabel: this.name, reachable: device.availability.status !== 'unavailable' });
    const clusters = Object.entries({ ...completeClusters(host.api, plan), [INFORMATION]: { read } });
    this.mirrors = new Map(clusters.map(([name, cluster]) => [name, new Mirror(cluster, this.scope.clock)]));
    this.handlers = new Handlers({
      device,
      shown: async (cluster) => (await this.shown(cluster)) ?? {},
      untilInSync: (cluster) => this.untilInSync(cluster),
      onDone: () => this.recheckSoon(),
    });
  }

  get name(): string {
    return fitWithLabel(this.device.name, this.label);
  }

  /** Whether Homebridge may change attributes without telling us, as it does at a light's steps, moves and scenes. */
  get needsWatching(): boolean {
    return this.mirrors.has('levelControl') || this.scope.clock.monotonic() < this.unsettledUntil;
  }

  /** One accessory to a call, since a bad one drops the rest of its array. */
  async register(): Promise<void> {
    if (this.scope.closed) return;
    const { matter } = this.host;
    this.status = 'registering';
    try {
      await matter.registerPlatformAccessories(PLUGIN_NAME, PLATFORM_NAME, [this.accessory()]);
      await pollUntil(this.scope, REGISTERED_WITHIN_MS, () => isRegistered(matter, this.uuid));
    } finally {
      this.status = (await isRegistered(matter, this.uuid)) ? 'registered' : 'missing';
    }
    // Cached values, such as a stale "motion", have overridden those that were registered.
    await this.sync();
    this.recheckSoon();
  }

  /** Pushes whatever controllers would otherwise get wrong. */
  async sync(): Promise<void> {
    if (this.status !== 'registered' || this.scope.closed) return;
    const state = this.device.expected;
    const pushes = [...this.mirrors].map(async ([cluster, mirror]) => {
      if (!mirror.plan.read) return;
      // A cluster that is new since the last start is missing until the next, if Homebridge restored its cache.
      const shown = await this.shown(cluster);
      const { commands, writes } = mirror.plan;
      if (!shown || ((commands ?? writes) && this.handlers.busy)) return;
      const changes = mirror.changes(state, shown);
      if (isEmpty(changes)) return;
      this.recheckSoon();
      await this.host.matter.updateAccessoryState(this.uuid, cluster, changes);
    });
    await Promise.all(pushes);
  }

  /** Homebridge plays a gesture in real time, a long press for 2.5 s, so presses are sent one at a time. */
  async press(press: Press): Promise<void> {
    const { presses, scope } = this;
    if (!this.mirrors.has('switch') || this.status !== 'registered' || presses.length >= MAX_WAITING_PRESSES) return;
    if (presses.push(press) > 1) return;
    try {
      for (; presses[0]; presses.shift()) {
        await this.host.matter.switch.emitGesture(this.uuid, `${presses[0]}Press`);
        await sleep(scope.clock, PRESS_GAP_MS, scope.signal);
      }
    } finally {
      presses.length = 0;
    }
  }

  /** Starts work that ends quietly if the endpoint is closed meanwhile. */
  run(task: () => Promise<void>): void {
    this.scope.run(task);
  }

  close(): Promise<void> {
    return this.scope.close();
  }

  private shown(cluster: string): Promise<Attributes | undefined> {
    return this.host.matter.getAccessoryState(this.uuid, cluster);
  }

  private recheckSoon(): void {
    this.unsettledUntil = this.scope.clock.monotonic() + UNSETTLED_FOR_MS;
    this.recheck ??= this.scope.after(RECHECK_MS, () => {
      this.recheck = undefined;
      return this.sync();
    });
  }

  private untilInSync(cluster: string): Promise<void> {
    return pollUntil(this.scope, COMMIT_WITHIN_MS, async () => {
      const shown = (await this.shown(cluster)) ?? {};
      const wanted = this.mirrors.get(cluster)?.plan.read?.(this.device.expected, shown) ?? {};
      return Object.entries(wanted).every(([attribute, value]) => shown[attribute] === value);
    });
  }

  private accessory(): MatterAccessory {
    const { api, matter } = this.host;
    const { id, kind, descriptor, expected } = this.device;
    const { manufacturer = '', model = '', serial = '' } = descriptor.info;
    const mirrors = [...this.mirrors].filter(([cluster]) => cluster !== INFORMATION);
    const clusters = mirrors.map(([cluster, { plan }]) => {
      return [cluster, { ...structuredClone(plan.initial), ...without(plan.read?.(expected, {}) ?? {}) }] as const;
    });
    const handlers = mirrors
      .map(([cluster, mirror]) => [cluster, this.handlers.of(cluster, mirror)] as const)
      .filter(([, each]) => !isEmpty(each));
    return {
      UUID: this.uuid,
      displayName: this.name,
      deviceType: completeType(api, matter, this.plan),
      manufacturer: fit(manufacturer) || 'Hearth',
      model: fit(model) || kind,
      serialNumber: fitWithLabel(fit(serial) || id, this.label),
      context: { deviceId: id },
      clusters: Object.fromEntries(clusters),
      handlers: handlers.length > 0 ? Object.fromEntries(handlers) : undefined,
    };
  }
}

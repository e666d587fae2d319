import type { MatterAccessory } from 'homebridge';
import type { Device } from '../devices/device.ts';
import { changesDeviceList, type DeviceEvent } from '../devices/events.ts';
import type { Registry } from '../devices/registry.ts';
import { PLUGIN_NAME } from '../support/package-info.ts';
import { Endpoint, type EndpointHost } from './endpoint.ts';
import { isExposed } from './exposure.ts';
import { plansFor } from './mappings/index.ts';
import type { Abilities, EndpointPlan } from './plan.ts';
import { INFORMATION, isRegistered, unregister } from './registration.ts';
import { carriesEnergy, guardColorModes } from './workarounds.ts';

const WATCH_EVERY_MS = 1000;
const AUDIT_EVERY_MS = 60_000;
/** Long enough for discovery to find the devices again if their list was lost. */
const ORPHANS_WAIT_MS = 5 * 60_000;

/** Keeps the Matter bridge's endpoints in line with the devices and the user's choices. */
export class Endpoints {
  readonly abilities: Abilities;
  private readonly host: EndpointHost;
  private readonly registry: Registry;
  /** By device id. */
  private readonly live = new Map<string, Endpoint[]>();
  /** The device ids of cached accessories that no endpoint has claimed, by UUID. */
  private readonly unclaimed = new Map<string, unknown>();
  /** Every UUID that is or was ours in this run. */
  private readonly ours = new Set<string>();
  /** By UUID. A registration that overtakes a removal loses the device. */
  private readonly turns = new Map<string, Promise<void>>();
  private readonly outdated = new Set<string>();

  constructor(host: EndpointHost, registry: Registry, cached: readonly MatterAccessory[]) {
    this.host = host;
    this.registry = registry;
    for (const { UUID, context } of cached) {
      this.unclaimed.set(UUID, context.deviceId);
      this.ours.add(UUID);
    }
    const color = guardColorModes(host.matter, (uuid) => this.ours.has(uuid));
    this.abilities = { color, energy: carriesEnergy(host.api) };
  }

  get all(): Endpoint[] {
    return [...this.live.values()].flat();
  }

  /** Registers every known device at once: controllers drop the room of one that is missing for a moment. */
  start(): void {
    const { scope } = this.host;
    for (const { id } of this.registry.all()) this.outdated.add(id);
    this.update();
    scope.onClose(this.registry.on((event) => this.handle(event)));
    scope.every(WATCH_EVERY_MS, () =>
      Promise.all(this.all.filter((each) => each.needsWatching).map((each) => each.sync())),
    );
    scope.every(AUDIT_EVERY_MS, () => Promise.all(this.all.map((endpoint) => this.audit(endpoint))));
    for (const uuid of this.unclaimed.keys()) scope.run(() => this.showAbsent(uuid));
    scope.after(ORPHANS_WAIT_MS, () => this.dropUnclaimed(() => true));
  }

  /** Acts on the devices that have come, gone or changed. */
  update(): void {
    const ids = new Set<unknown>(this.outdated);
    for (const id of this.outdated) this.host.scope.run(() => this.updateDevice(id));
    this.outdated.clear();
    this.dropUnclaimed((id) => ids.has(id));
  }

  private handle(event: DeviceEvent): void {
    const { id } = event.device;
    if (changesDeviceList(event)) {
      if (this.outdated.size === 0) this.host.scope.after(0, () => this.update());
      this.outdated.add(id);
      return;
    }
    for (const endpoint of this.live.get(id) ?? []) {
      endpoint.run(() => (event.type === 'press' ? endpoint.press(event.press) : endpoint.sync()));
    }
  }

  private updateDevice(id: string): void {
    const device = this.registry.get(id);
    const before = this.live.get(id) ?? [];
    const wanted =
      device && isExposed(device) ? plansFor(device, this.abilities).map((plan) => ({ device, plan })) : [];
    const after = wanted.map(({ device, plan }) => {
      const uuid = this.uuidOf(device, plan);
      const same = before.find(
        (each) => each.uuid === uuid && each.device === device && shapeOf(each.plan) === shapeOf(plan),
      );
      if (same) same.label = plan.label;
      return same ?? new Endpoint(this.host, uuid, device, plan);
    });
    if (after.length > 0) this.live.set(id, after);
    else this.live.delete(id);

    for (const endpoint of before.filter((each) => !after.includes(each))) this.remove(endpoint.uuid, endpoint);
    for (const endpoint of after) {
      this.unclaimed.delete(endpoint.uuid);
      this.ours.add(endpoint.uuid);
      endpoint.run(() => (before.includes(endpoint) ? endpoint.sync() : this.register(endpoint)));
    }
  }

  /** A controller keeps an endpoint's type for good, so another type is another endpoint. */
  private uuidOf({ id }: Device, { type, key = '' }: EndpointPlan): string {
    return this.host.matter.uuid.generate(`${PLUGIN_NAME}:matter:${id}:${type}:${key}`);
  }

  private register(endpoint: Endpoint): Promise<void> {
    return this.inTurn(endpoint.uuid, () => endpoint.register());
  }

  private remove(uuid: string, endpoint?: Endpoint): void {
    const { matter, scope } = this.host;
    scope.run(() =>
      this.inTurn(uuid, async () => {
        await endpoint?.close();
        await unregister(matter, scope, uuid);
      }),
    );
  }

  /** Unlike `KeyedQueue`, it starts work at once when nothing is ahead of it, as `start` promises. */
  private inTurn(uuid: string, work: () => Promise<void>): Promise<void> {
    const turn = (this.turns.get(uuid)?.then(work, work) ?? work()).finally(() => {
      if (this.turns.get(uuid) === turn) this.turns.delete(uuid);
    });
    this.turns.set(uuid, turn);
    return turn;
  }

  private dropUnclaimed(test: (deviceId: unknown) => boolean): void {
    for (const [uuid, deviceId] of this.unclaimed) {
      if (!test(deviceId)) continue;
      this.unclaimed.delete(uuid);
      this.remove(uuid);
    }
  }

  private async showAbsent(uuid: string): Promise<void> {
    const { matter } = this.host;
    if (await isRegistered(matter, uuid)) await matter.updateAccessoryState(uuid, INFORMATION, { reachable: false });
  }

  /** Homebridge removes an accessory that went unclaimed in its last run, even if it has been registered in this one. */
  private async audit(endpoint: Endpoint): Promise<void> {
    if (endpoint.status === 'registering') return;
    if (await isRegistered(this.host.matter, endpoint.uuid)) {
      endpoint.status = 'registered';
      await endpoint.sync();
    } else if (endpoint.status === 'registered') endpoint.run(() => this.register(endpoint));
  }
}

/** What cannot change while an endpoint is registered. */
function shapeOf({ clusters }: EndpointPlan): string {
  return JSON.stringify(Object.entries(clusters).map(([name, { initial }]) => [name, initial]));
}

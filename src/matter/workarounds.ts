import type { API, MatterAccessory, MatterAPI } from 'homebridge';
import type { Clock } from '../support/clock.ts';
import { PLUGIN_NAME } from '../support/package-info.ts';
import { type Attributes, type ClusterPlan, type EndpointPlan, nothing } from './plan.ts';
import { askToUnregister } from './registration.ts';

// Homebridge's faults, as found on 2.1.0 and 2.4.0, and the ways round them. Two more are avoided by leaving things
// alone: `updatePlatformAccessories` breaks every later push on 2.1.0, and a subclass of a matter.js behaviour fails
// every command once 2.4.0 has restored the stock class from its cache.

type Versioned = Pick<API, 'versionGreaterOrEqual'>;

interface Behavior {
  prototype: object;
  with(...features: string[]): Behavior;
}

/** The part of matter.js's device types that is used here. */
interface DeviceType {
  behaviors: Partial<Record<string, Behavior>>;
  requirements: { server: Record<'mandatory' | 'optional', Partial<Record<string, Behavior>>> };
  with(behavior: Behavior): DeviceType;
}

function typeOf(matter: Pick<MatterAPI, 'deviceTypes'>, name: keyof MatterAPI['deviceTypes']): DeviceType {
  return matter.deviceTypes[name] as unknown as DeviceType;
}

/** All versions: the main bridge is offered Matter when only a child bridge has it, and every call then rejects. */
export function isOnForThisBridge(matter: MatterAPI): Promise<boolean> {
  return askToUnregister(matter, matter.uuid.generate(`${PLUGIN_NAME}:nothing`)).then(
    () => true,
    () => false,
  );
}

/**
 * All versions: a command that changes a light's colour mode can stop Homebridge. matter.js's `switchColorMode` does not
 * wait for `stopAllColorMovement`, which Homebridge makes asynchronous, and then writes to a closed transaction. It only
 * converts the old colour to the new mode, so it is skipped. Other plugins share the class, and keep its behaviour.
 * Returns false if the method is not where it is expected; no light may then have colours.
 */
export function guardColorModes(matter: Pick<MatterAPI, 'deviceTypes'>, isOurs: (uuid: string) => boolean): boolean {
  const name = 'switchColorMode';
  let owner = typeOf(matter, 'ExtendedColorLight').behaviors.colorControl?.prototype ?? null;
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object | null;
  const original: unknown = owner && Reflect.get(owner, name);
  if (!owner || typeof original !== 'function') return false;
  return Reflect.set(owner, name, function (this: { endpoint: { id: string } }, ...modes: unknown[]): unknown {
    return isOurs(this.endpoint.id) ? undefined : (Reflect.apply(original, this, modes) as unknown);
  });
}

/** Before 2.2.0, power and energy are dropped silently. */
export function carriesEnergy(api: Versioned): boolean {
  return api.versionGreaterOrEqual('2.2.0');
}

/** On 2.3.x, dimming fails and colour lights do not survive a restart. There is no way round but to update. */
export function breaksLights(api: Versioned): boolean {
  return api.versionGreaterOrEqual('2.3.0') && !api.versionGreaterOrEqual('2.4.0');
}

const BUTTON_FEATURES = ['', 'Release', 'LongPress', 'MultiPress'].map((each) => `MomentarySwitch${each}`);

export function completeType(api: Versioned, matter: MatterAPI, plan: EndpointPlan): MatterAccessory['deviceType'] {
  let type = typeOf(matter, plan.type);
  const { mandatory } = type.requirements.server;
  const add = (cluster: string, behavior: Behavior | undefined, features: string[]): void => {
    if (behavior && cluster in plan.clusters && !type.behaviors[cluster]) type = type.with(behavior.with(...features));
  };
  // Before 2.2.0, the motion sensor and the button lack their clusters.
  add('occupancySensing', mandatory.OccupancySensing, ['PassiveInfrared']);
  add('switch', mandatory.Switch, BUTTON_FEATURES);
  // Before 2.3.0, a declared battery is ignored. Later versions would take this addition for a changed device.
  if (!api.versionGreaterOrEqual('2.3.0')) {
    add('powerSource', typeOf(matter, 'BridgedNode').requirements.server.optional.PowerSource, ['Battery']);
  }
  return type as unknown as MatterAccessory['deviceType'];
}

/** Before 2.3.0, a thermostat registers only with presets, and claims to cool as well. */
export function completeClusters(api: Versioned, { clusters }: EndpointPlan): Record<string, ClusterPlan> {
  const { thermostat } = clusters;
  if (!thermostat || api.versionGreaterOrEqual('2.3.0')) return clusters;
  const presetTypes = [{ presetScenario: 1, numberOfPresets: 1, presetTypeFeatures: {} }];
  // As far from the heating set point as it can be, since matter.js moves one to keep its distance from the other.
  const cooling = { minSetpointDeadBand: 0, occupiedCoolingSetpoint: 3200 };
  return {
    ...clusters,
    thermostat: {
      ...thermostat,
      initial: { ...thermostat.initial, ...cooling, numberOfPresets: 1, presetTypes },
      commands: { ...thermostat.commands, occupiedCoolingSetpointChange: nothing },
    },
  };
}

/** A note must not wait for ever, since a later Homebridge may send no echo. */
const ECHO_WITHIN_MS = 5000;
/** A push can be held up while Homebridge is busy, and its late echo must not start a heater. */
const PUSH_SHOWS_WITHIN_MS = 60_000;

/**
 * All versions: a push to a fan or a thermostat calls its handler as if a controller had written the value. By then the
 * device may have changed again, so comparing with its state is not enough.
 */
export class Echoes {
  private readonly clock: Clock;
  private notes: { attribute: string; value: unknown; until: number }[] = [];

  constructor(clock: Clock) {
    this.clock = clock;
  }

  expect(attribute: string, value: unknown): void {
    this.dropExpired();
    this.notes.push({ attribute, value, until: this.clock.monotonic() + PUSH_SHOWS_WITHIN_MS });
  }

  /** Once a pushed value shows, its echo is due. */
  see(shown: Attributes): void {
    const due = this.clock.monotonic() + ECHO_WITHIN_MS;
    for (const note of this.notes) if (shown[note.attribute] === note.value) note.until = Math.min(note.until, due);
  }

  /** Whether a handler's call is an echo. Each push excuses one call. */
  take(attribute: string, value: unknown): boolean {
    this.dropExpired();
    const note = this.notes.find((each) => each.attribute === attribute && each.value === value);
    this.notes = this.notes.filter((each) => each !== note);
    return note !== undefined;
  }

  private dropExpired(): void {
    this.notes = this.notes.filter(({ until }) => until > this.clock.monotonic());
  }
}

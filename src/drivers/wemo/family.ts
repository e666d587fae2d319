import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { Descriptor, WriteContext } from '../../devices/driver.ts';
import type { Registry } from '../../devices/registry.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import type { Scope } from '../../support/scope.ts';
import type { Description } from '../../transports/upnp/description.ts';
import type { Fields } from '../../transports/upnp/xml.ts';
import type { CommandSender } from './command-sender.ts';
import type { WemoLink } from './link.ts';
import type { WemoOptions } from './config.ts';

/** A Wemo's variables in its own terms. Reads, events and writes all yield some, and the newest of each is kept. */
export type Values = Record<string, number | undefined>;

/** A device that a Wemo provides. By default it has the Wemo's own id, name and details. */
export type DeviceSpec = Pick<Descriptor, 'kind' | 'capabilities'> & Partial<Pick<Descriptor, 'id' | 'name' | 'info'>>;

export interface FamilyContext {
  /** The Wemo's own device id. */
  id: string;
  link: WemoLink;
  description: Description;
  options: WemoOptions;
  scope: Scope;
  registry: Registry;
  /** Reports `stateOf` again, for a state that changes with no message from the device. */
  publish: (cause?: Cause) => void;
  /** Asks for a read as soon as the device is free. */
  readSoon: () => void;
}

export interface FamilyWrite extends WriteContext {
  device: Device;
  /** Every request that changes the device goes through this. */
  sender: CommandSender;
  values: Values;
  /** Reads the device first, for a write that depends on its state. */
  refresh: () => Promise<Values>;
}

/** What sets one kind of Wemo apart. Queueing, events, polling and recovery are the same for all. */
export interface Family {
  /** The services that send its events, besides `basicevent`. */
  eventServices?: string[];
  deviceSpecs(values: Values): DeviceSpec[];
  read(signal?: AbortSignal): Promise<Values>;
  /** The values in one variable of an event. Most variables have none of interest. */
  hear(variable: Fields): Values;
  /** Resolves with what the device is known to have afterwards. A refusal is a `WriteError`. */
  write(desired: DesiredState, write: FamilyWrite): Promise<Values>;
  /** `shown` is the device's current state, or its state once the write in progress has finished. */
  stateOf(values: Values, device: Device, shown: DeviceState): DeviceState;
  /** Why a device, such as a bulb, cannot be reached although its Wemo can. */
  problemOf?(values: Values, device: Device): string | undefined;
  /** Called at each change of the values, for a state that depends on earlier ones. */
  observe?(values: Values, previous: Values): void;
  /**
   * Whether an event must be confirmed by a read. The default is `mayBeOld`: the event may be the late echo of a write,
   * or a newer one may have arrived first.
   */
  needsConfirming?(changes: Values, facts: { values: Values; mayBeOld: boolean }): boolean;
  /** Whether an accepted event lacks a value that only a read can give. */
  needsRead?(changes: Values): boolean;
  /** The longest time between reads, for a device whose events are incomplete or do not come. */
  pollMs?(values: Values, hasEvents: boolean): number | undefined;
  /** The values that always come as events. If a read finds one changed, the events have stopped. */
  evented?: string[];
  /** The same, for a value of which only some changes come as events. */
  isEvented?(key: string, values: Values, previous: Values): boolean;
}

export type FamilyFactory = (context: FamilyContext) => Family;

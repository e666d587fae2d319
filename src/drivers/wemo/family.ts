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
import type { WemoOptions } from './options.ts';

/** A Wemo's variables in its own terms. Reads, events and writes all yield some, and the newest of each is kept. */
export type Values = Record<string, number | undefined>;

/** A device that a Wemo gives to the home. By default it has the Wemo's own id, name and details. */
export type DeviceSpec = Pick<Descriptor, 'kind' | 'capabilities'> & Partial<Pick<Descriptor, 'id' | 'name' | 'info'>>;

export interface FamilyContext {
  /** The Wemo's own device id. */
  id: string;
  link: WemoLink;
  description: Description;
  options: WemoOptions;
  scope: Scope;
  registry: Registry;
  /** Reports `stateOf` again, for a state that changes without a word from the device. */
  publish: (cause?: Cause) => void;
  /** Has the device read as soon as it is free. */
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
  members(values: Values): DeviceSpec[];
  read(signal?: AbortSignal): Promise<Values>;
  /** What one variable of an event says. Most say nothing of interest. */
  hear(variable: Fields): Values;
  /** Resolves with what the device is known to have afterwards. A refusal is a `WriteError`. */
  write(desired: DesiredState, write: FamilyWrite): Promise<Values>;
  /** `shown` is what the home believes, or is about to once a write has landed. */
  stateOf(values: Values, device: Device, shown: DeviceState): DeviceState;
  /** Why a member cannot be reached although its Wemo can. */
  problemOf?(values: Values, device: Device): string | undefined;
  /** Sees each step, for a state that depends on what went before. */
  observe?(values: Values, previous: Values): void;
  /**
   * Whether to confirm an event by a read rather than believe it. By default that is `mayBeOld`: it may be the late
   * echo of a write, or have been overtaken.
   */
  doubts?(changes: Values, facts: { values: Values; mayBeOld: boolean }): boolean;
  /** Whether a believed event leaves something out that only a read can tell. */
  needsRead?(changes: Values): boolean;
  /** The longest time between reads, where its events do not tell everything or do not come. */
  pollMs?(values: Values, hasEvents: boolean): number | undefined;
  /** The values that always come as events. If a read finds one changed, the events have stopped. */
  evented?: string[];
}

export type FamilyFactory = (context: FamilyContext) => Family;

import type { DesiredState, DeviceState } from '../devices/state.ts';

/** Homebridge's names of the device types in use, with ours. A type that Alexa does not know can silence a whole bridge. */
export const TYPE_NAMES = {
  OnOffOutlet: 'plug',
  OnOffLight: 'light',
  DimmableLight: 'dimmable light',
  ColorTemperatureLight: 'white light',
  ExtendedColorLight: 'colour light',
  MotionSensor: 'motion sensor',
  ContactSensor: 'contact sensor',
  TemperatureSensor: 'temperature sensor',
  HumiditySensor: 'humidity sensor',
  LightSensor: 'light sensor',
  GenericSwitch: 'button',
  Fan: 'fan',
  Thermostat: 'thermostat',
};
export type TypeName = keyof typeof TYPE_NAMES;

export type Attributes = Record<string, unknown>;

/** What a command can do. */
export interface Channel {
  /** One write to the device. It rejects if the controller is to be told of a failure. */
  send(desired: DesiredState): Promise<void>;
  /** A cluster's attributes as controllers see them. */
  shown(cluster: string): Promise<Attributes>;
  /** Resolves when the commands that are under way in a cluster have left their mark on its attributes. */
  afterCommandsOf(cluster: string): Promise<void>;
}

export type Command = (request: never, channel: Channel) => Promise<void> | void;

export interface ClusterPlan {
  /** Attributes that never change, and the first values of those that `read` may leave undefined. */
  initial?: Attributes;
  /** The true attributes. Where `shown` means the same as the state, keep it, so that a controller reads what it set. */
  read?: (state: DeviceState, shown: Attributes) => Attributes;
  /** By the name of Homebridge's handler. */
  commands?: Record<string, Command>;
  /** By attribute, for clusters that controllers write to instead of sending commands. */
  writes?: Record<string, (value: number) => DesiredState>;
  /** The least time between two pushes. */
  pushEveryMs?: number;
}

/** One device as controllers count them. A Hearth device may make several. */
export interface EndpointPlan {
  type: TypeName;
  /** For a second endpoint of a type. The identity derives from the device's id, the type and this. */
  key?: string;
  /** Follows the device's name, on each endpoint but its first. */
  label?: string;
  clusters: Record<string, ClusterPlan>;
}

/** What the running Homebridge can do. */
export interface Abilities {
  color: boolean;
  energy: boolean;
}

/** Homebridge answers Failure to a command whose handler is missing. */
export const nothing: Command = () => undefined;

import type { Device } from '../../src/devices/device.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import type { testHome } from '../support/home.ts';

/** One real driver with one simulated device, which is available and has not yet done what `desired` asks. */
export interface Rig {
  home: Pick<ReturnType<typeof testHome>, 'scope' | 'storage' | 'registry' | 'log' | 'folder'>;
  device: Device;
  /** Only for a driver that shows its device in Home by itself. */
  accessory?: any;
  /** Moves the clock on, and lets the wire fall quiet. */
  pass(ms: number): Promise<void>;
  /** How many commands for `desired` have reached the simulator. */
  asked(): number;
  /** Whether the simulator has carried one out. */
  obeyed(): boolean;
  leave(): unknown;
  comeBack(): unknown;
  // Leave out the faults that a protocol cannot have: their tests then show as skipped.
  /** The next `count` commands are carried out, and Hearth hears nothing of it. */
  loseAnswers?(count: number): unknown;
  /** The device takes connections and keeps Hearth waiting, until the function that this returns is called. */
  stall?(): () => unknown;
  /** The device says that it will not carry out commands. */
  refuse?(): unknown;
}

export interface Subject {
  name: string;
  start(): Promise<Rig>;
  /** Default: on, and off. Home is asked for the same through `On` or `TargetDoorState`. */
  desired?: DesiredState;
  opposite?: DesiredState;
  /** Carrying out `desired` twice would do harm. */
  unsafe?: boolean;
  /** The faults that its rig has. */
  faults: ('loseAnswers' | 'stall' | 'refuse')[];
}

import * as z from 'zod';
import { capabilitiesSchema, kindSchema } from './capabilities.ts';
import type { Cause } from './cause.ts';
import type { DesiredState, DeviceState } from './state.ts';

const text = z.string().optional();

/** What a driver says about a device. It is stored, so that the device is in Home before its driver has started. */
export const descriptorSchema = z.object({
  /** `<driver>-<hardware identity>`. The HomeKit identity derives from it, so it can never change. */
  id: z.string(),
  driver: z.string(),
  name: z.string(),
  kind: kindSchema,
  capabilities: capabilitiesSchema,
  /** `hub` names what the device is reached through, such as a bulb's Link. */
  info: z.object({ manufacturer: text, model: text, serial: text, firmware: text, address: text, hub: text }),
  /** A write can take longer than about 2 s, so HomeKit gets an early answer and the true state afterwards. */
  slow: z.boolean().optional(),
  /** The device cannot be asked for its state, so the last one is saved promptly. */
  writeOnly: z.boolean().optional(),
  /** The device stands for a rule or a scene: a switch in Home, but in no list of devices. */
  virtual: z.boolean().optional(),
  /** The driver stores the device and its state, and attaches it at each start. Hearth stores only its preferences. */
  selfManaged: z.boolean().optional(),
  /** The driver makes the device's accessory in Home, so Hearth makes none and can add no switch to it. */
  shownByDriver: z.boolean().optional(),
});
export type Descriptor = z.infer<typeof descriptorSchema>;

/** How often the device model tries one write in a row, while its driver calls each failure `transient`. */
export const MAX_ATTEMPTS = 3;

export interface WriteContext {
  /** The whole state once this write has succeeded, for devices whose commands carry everything at once. */
  target: DeviceState;
  /**
   * One frame of an animation: worth no retry and no read-back, since the next is on its way. A frame has `on` only
   * when it must switch the device, and its brightness may be 0, which means dark but still powered.
   */
  frame: boolean;
  /** False for Adaptive Lighting and the later frames of an animation, which must not light a lamp that is off. */
  deliberate: boolean;
  /** The device may be showing anything, so all of `target` must be sent, power included. */
  resync: boolean;
  /** From 1 to `MAX_ATTEMPTS`. */
  attempt: number;
  cause: Cause;
  /**
   * Once it aborts, nothing more may be sent, and `apply` must reject promptly. The reason's code is `timeout` if the
   * device has had all its time, and `stopped` if the write was withdrawn, which says nothing about the device.
   */
  signal: AbortSignal;
}

/** One device's link to its hardware. The model calls `apply` for one write at a time, and owns all retries. */
export interface DeviceDriver {
  /** Resolves with whatever turned out differently from, or in addition to, `desired`. Rejects with a `WriteError`. */
  apply(desired: DesiredState, context: WriteContext): Promise<DeviceState | undefined>;
  /** Whether carrying out `desired` twice does no harm, as is assumed. A door's pulse and a brew are not repeatable. */
  isRepeatable?(desired: DesiredState): boolean;
  /** The device has become `closelyWatched`, which a long pause between polls must not delay. */
  watchClosely?(): void;
  /** The user forgets the device: let go of it, or throw to refuse. Resolves with a note for the user, if any. */
  forget?(): Promise<string | undefined>;
}

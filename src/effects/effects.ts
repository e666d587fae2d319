import type { Cause } from '../devices/cause.ts';
import type { Device } from '../devices/device.ts';
import type { DesiredState } from '../devices/state.ts';
import type { EffectChoice, Notification } from './choice.ts';
import type { Mode } from './mode.ts';

/**
 * The mode engine, as the rest of the plugin uses it. Lights given together play in phase, and none waits for another.
 * A call resolves once every light has begun. If some could not, it rejects with one sentence, and the rest play on.
 */
export interface Effects {
  /** Returns what the mode needs of a light. Throws if there is no such mode or a parameter is wrong. */
  check(choice: EffectChoice): Pick<Mode, 'needs'>;
  /**
   * Switches the lights on and plays until the effect ends, is stopped, or someone chooses a colour or off. With `forMs`
   * it is stopped after that time, and a mode that ends sooner holds its last colour until then.
   */
  play(devices: readonly Device[], choice: EffectChoice, cause: Cause, forMs?: number): Promise<void>;
  /** Pulses, then restores what was there, be it an effect or off. A plain plug blinks. */
  notify(devices: readonly Device[], notification: Notification, cause: Cause): Promise<void>;
  /** Ends the effect, preset or notification and restores what was there before it. With none it does nothing. */
  stop(devices: readonly Device[], cause: Cause): Promise<void>;
  /**
   * Moves each light to as much of `state` as it can do, over `ms`; `{on: false}` fades out. Meanwhile its `effect` is
   * `fade`, and any other change ends it. A device that cannot dim goes on at the start, or off at the end.
   */
  fade(devices: readonly Device[], state: DesiredState, ms: number, cause: Cause): Promise<void>;
}

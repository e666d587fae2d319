import { type DesiredState, type DeviceState, hasAny, without } from '../devices/state.ts';

/** No person picks a white this soon after picking a colour. */
const REFLEX_MS = 600;
/** How late Home has been seen to write its remembered temperature back. */
const REPLAY_MS = 1500;

/**
 * Home writes a colour temperature along with, or just after, a new colour or a switch-on, and a light that obeyed
 * would jump to white. This tells those writes from a white that someone chose.
 */
export class ColorGuard {
  private coloredAt = -Infinity;
  private switchedOnAt = -Infinity;

  /** `placeholderKelvin` is the temperature that HomeKit is shown while the light is in colour. */
  filter(desired: DesiredState, state: DeviceState, placeholderKelvin: number, now: number): DesiredState {
    const colored = hasAny(desired, ['hue', 'saturation']);
    if (colored) this.coloredAt = now;
    if (desired.on && !state.on) this.switchedOnAt = now;
    const { kelvin } = desired;
    if (kelvin === undefined || !(colored || state.colorMode === 'color')) return desired;

    const repeats = (old?: number): boolean => old !== undefined && Math.abs(1e6 / old - 1e6 / kelvin) < 1.5;
    // The last white counts only after a colour: at a switch-on it is what a daily scene asks for.
    const replayed =
      (now - this.coloredAt < REPLAY_MS && (repeats(placeholderKelvin) || repeats(state.kelvin))) ||
      (now - this.switchedOnAt < REPLAY_MS && repeats(placeholderKelvin));
    return replayed || now - this.coloredAt < REFLEX_MS ? without(desired, ['kelvin']) : desired;
  }
}

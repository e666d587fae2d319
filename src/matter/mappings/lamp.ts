import { fitTo, mergeDesired, outcomeOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';

/**
 * Turns a light's commands into writes. Controllers send "on", level and colour apart and in any order, and only "on"
 * may light the lamp; so a look that arrives while it is off is held, and goes out with Matter's next "on".
 */
export class Lamp {
  private readonly device: Device;
  private held: DesiredState = {};

  constructor(device: Device) {
    this.device = device;
  }

  /** The state as controllers are to see it, with the held look. */
  view(state = this.device.expected): DeviceState {
    if (state.on) this.held = {};
    return { ...state, ...outcomeOf(this.held) };
  }

  switch(on: boolean, look: DesiredState = {}): DesiredState {
    if (!on) return { on };
    const desired = mergeDesired(this.held, { ...look, on });
    this.held = {};
    return fitTo(this.device.capabilities, desired);
  }

  /** An "on" that is still on its way counts as on. */
  show(look: DesiredState): DesiredState {
    if (this.device.expected.on) return this.switch(true, look);
    this.held = mergeDesired(this.held, look);
    return {};
  }
}

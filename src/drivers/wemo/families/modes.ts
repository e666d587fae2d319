import type { DesiredState, DeviceState } from '../../../devices/state.ts';
import { HearthError } from '../../../support/errors.ts';
import { comparable } from '../../../support/text.ts';
import type { FamilyWrite } from '../family.ts';

/** An appliance's modes, gentlest first, with the device's code for each. Code 0 is off. */
export class Modes {
  private readonly codes: Map<string, number>;
  private readonly usual: string;

  /** "On" resumes the last mode; `usual` is for an appliance that has never been seen running. */
  constructor(codes: Record<string, number>, usual: string) {
    this.codes = new Map(Object.entries(codes));
    this.usual = usual;
  }

  get names(): string[] {
    return [...this.codes.keys()];
  }

  stateOf(code: number | undefined): Pick<DeviceState, 'on' | 'mode'> {
    if (code === undefined) return {};
    return { on: code !== 0, mode: this.names.find((name) => this.codes.get(name) === code) };
  }

  /** Undefined if the write leaves the mode as it is. Checked here, since a bad argument can crash a device. */
  codeFor({ on, mode }: DesiredState, { device }: Pick<FamilyWrite, 'device'>): number | undefined {
    const code = this.codes.get(comparable(mode ?? device.state.mode ?? this.usual));
    if (mode !== undefined && code === undefined) {
      throw new HearthError('invalid', `${device.name} has no such mode; it has ${this.names.join(', ')}.`);
    }
    if (on === false) return 0;
    return on || mode !== undefined ? (code ?? this.codes.get(this.usual)) : undefined;
  }
}

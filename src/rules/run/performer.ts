import type { Cause } from '../../devices/cause.ts';
import { fitTo } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import { type DesiredState, isEmpty } from '../../devices/state.ts';
import type { Effects } from '../../effects/effects.ts';
import { canPlay } from '../../effects/suitability.ts';
import type { Timer } from '../../support/clock.ts';
import { HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Action, TriggerAction } from '../types.ts';

type Plain = Extract<Action, { type: 'on' | 'off' | 'toggle' | 'set' }>;

/** Settles a toggle, so that trying it again cannot undo it. */
export function decided(action: Action, device: Device): Action {
  return action.type === 'toggle' ? { ...action, type: device.expected.on ? 'off' : 'on' } : action;
}

function wishOf(action: Plain, device: Device): DesiredState {
  const { type, fadeSeconds: _fade, ...state } = action;
  return type === 'set' ? state : { on: type === 'toggle' ? !device.expected.on : type === 'on' };
}

export function canPerform(device: Device, action: TriggerAction): boolean {
  if (action.type === 'notify') return canPlay(device, { needs: 'power' });
  if (action.type === 'set') return !isEmpty(fitTo(device.capabilities, wishOf(action, device)));
  return device.capabilities.power === true;
}

/** Carries out one action on one device, as far as that device can. */
export class Performer {
  private readonly scope: Scope;
  private readonly effects: () => Promise<Effects>;
  private readonly gathering = new Map<Action, { devices: Device[]; begun: Promise<void> }>();
  private readonly endings = new WeakMap<Device, Timer>();

  constructor(scope: Scope, effects: () => Promise<Effects>) {
    this.scope = scope;
    this.effects = effects;
  }

  async perform(device: Device, action: Action, cause: Cause): Promise<void> {
    if (action.type === 'scene') throw new HearthError('not-found', 'Its scene has been removed.');
    if (!canPerform(device, action)) throw new HearthError('unsupported', `${device.name} cannot do that.`);
    if (action.type === 'notify') {
      const { type: _type, ...notification } = action;
      return this.together(device, action, (effects, devices) => effects.notify(devices, notification, cause));
    }
    this.endings.get(device)?.cancel();
    if (action.type === 'effect') return this.play(device, action, cause);
    const wish = fitTo(device.capabilities, wishOf(action, device));
    if (!action.fadeSeconds || !device.capabilities.brightness) return device.set(wish, cause);
    await (await this.effects()).fade([device], wish, action.fadeSeconds * 1000, cause);
  }

  private async play(device: Device, action: Extract<Action, { type: 'effect' }>, cause: Cause): Promise<void> {
    if (!device.capabilities.brightness) return device.set({ on: true }, cause);
    const { type: _type, seconds, ...choice } = action;
    await this.together(device, action, (effects, devices) => effects.play(devices, choice, cause)).catch(
      (error: unknown) => {
        // Another light of the group may be the one that failed.
        if (!device.available || !device.state.effect) throw error;
      },
    );
    if (!seconds) return;
    const { effect } = device.state;
    const end = async (): Promise<void> => {
      // The model has logged a write that fails.
      if (device.state.effect === effect) await (await this.effects()).stop([device], cause).catch(() => undefined);
    };
    this.endings.set(device, this.scope.after(seconds * 1000, end));
  }

  /** Lights that are given the same action at the same moment go to the mode engine in one call, to play in phase. */
  private together(
    device: Device,
    action: Action,
    begin: (effects: Effects, devices: Device[]) => Promise<void>,
  ): Promise<void> {
    if (!device.available) return this.effects().then((effects) => begin(effects, [device]));
    let group = this.gathering.get(action);
    if (!group) {
      const devices: Device[] = [];
      const loaded = this.effects().finally(() => this.gathering.delete(action));
      group = { devices, begun: loaded.then((effects) => begin(effects, devices)) };
      this.gathering.set(action, group);
    }
    if (!group.devices.includes(device)) group.devices.push(device);
    return group.begun;
  }
}

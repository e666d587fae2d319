import type { Cause } from '../../devices/cause.ts';
import { fitTo } from '../../devices/desired.ts';
import type { Device, SetOptions } from '../../devices/device.ts';
import { type DesiredState, isEmpty } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import type { Effects } from '../../effects/effects.ts';
import { canPlay } from '../../effects/suitability.ts';
import { HearthError } from '../../support/errors.ts';
import type { Action, TriggerAction } from '../types.ts';

/** Settles a toggle, so that trying it again cannot undo it. */
export function decided(action: Action, device: Device): Action {
  return action.type === 'toggle' ? { ...action, type: device.expected.on ? 'off' : 'on' } : action;
}

/** What an action asks of a device, as far as the device can do it. An effect or a notification switches it on. */
export function desiredBy(action: TriggerAction, device: Device): DesiredState {
  if (action.type !== 'set') return { on: action.type === 'toggle' ? !device.expected.on : action.type !== 'off' };
  const { type: _type, fadeSeconds: _fade, ...state } = action;
  return fitTo(device.capabilities, state);
}

export function canPerform(device: Device, action: TriggerAction): boolean {
  if (action.type === 'notify') return canPlay(device, { needs: 'power' });
  if (action.type === 'set') return !isEmpty(desiredBy(action, device));
  return device.capabilities.power === true;
}

/** Carries out one action on one device, as far as that device can. */
export class ActionRunner {
  private readonly effects: () => Promise<Effects>;

  constructor(effects: () => Promise<Effects>) {
    this.effects = effects;
  }

  async perform(device: Device, action: Action, cause: Cause, options?: SetOptions): Promise<void> {
    if (action.type === 'scene') throw new HearthError('not-found', 'Its scene has been removed.');
    if (!canPerform(device, action)) throw new HearthError('unsupported', `${device.name} cannot do that.`);
    if (action.type === 'notify') {
      const { type: _type, ...notification } = action;
      return (await this.effects()).notify([device], notification, cause);
    }
    if (action.type === 'effect') return this.play(device, action, cause);
    const wish = desiredBy(action, device);
    if (!action.fadeSeconds || !device.capabilities.brightness) return device.set(wish, cause, options);
    await (await this.effectsFor(device, cause)).fade([device], wish, action.fadeSeconds * 1000, cause);
  }

  /** The effects take a moment to load, in which a newer choice may overrule the rule's action. */
  private async effectsFor({ pending }: Device, cause: Cause): Promise<Effects> {
    const effects = await this.effects();
    if (pending?.command.cause === cause && pending.ended) throw new WriteError('not-sent', 'It was overruled.');
    return effects;
  }

  /** A device that cannot play the mode is switched on. */
  private async play(device: Device, action: Extract<Action, { type: 'effect' }>, cause: Cause): Promise<void> {
    const { type: _type, seconds, ...choice } = action;
    const effects = device.capabilities.brightness ? await this.effectsFor(device, cause) : undefined;
    if (!effects || !canPlay(device, effects.check(choice))) return device.set({ on: true }, cause);
    await effects.play([device], choice, cause, seconds ? seconds * 1000 : undefined);
  }
}

import * as z from 'zod';
import { type EffectChoice, effectChoiceSchema, type Notification, notificationSchema } from '../effects/choice.ts';
import { COLOR_EXAMPLES } from '../effects/color-text.ts';
import type { Effects } from '../effects/effects.ts';
import { canPlay } from '../effects/suitability.ts';
import { withColorRead } from '../effects/typed-color.ts';
import { HearthError } from '../support/errors.ts';
import { isRecord } from '../support/forgiving.ts';
import { comparable } from '../support/text.ts';
import { checkAsAsked } from './as-asked.ts';
import type { Cause } from './cause.ts';
import { fitTo } from './desired.ts';
import type { Device, SetOptions } from './device.ts';
import { bare, letters, oneOf, parse } from './parsing.ts';
import { MAX_NAME_LENGTH } from './preferences.ts';
import { type DesiredState, desiredStateSchema, isEmpty, without } from './state.ts';
import { WriteError } from './write-error.ts';

/** What a rule or a command tells a device to do. */
export type Action =
  /** With `seconds`, the device is then switched back. The rules see to that, since they keep it through a restart. */
  | { type: 'on' | 'off'; fadeSeconds?: number; seconds?: number }
  | { type: 'toggle'; fadeSeconds?: number }
  | { type: 'stop-effect' }
  | ({ type: 'set'; fadeSeconds?: number } & DesiredState)
  /** With `seconds`, the light then returns to what it showed before. */
  | ({ type: 'effect'; seconds?: number } & EffectChoice)
  | ({ type: 'notify' } & Notification)
  /** `scene` is an id or a name. A scene has its own devices, so the rule needs no targets for it. */
  | { type: 'scene'; scene: string };

/** A trigger's action, which becomes on or off according to the trigger's source. */
export type FollowingAction = { type: 'mirror' } | { type: 'opposite' };

export const ON: Action = { type: 'on' };
export const OFF: Action = { type: 'off' };

export const seconds = z.number().min(0).max(86_400);
export const fadeSeconds = seconds.optional();

export const switchSeconds = z.number().min(1).max(86_400);
const switching = { fadeSeconds, seconds: switchSeconds.optional() };

/** `withColorRead` has replaced any `color` that it could read. */
export const unreadColor = z
  .never(`must be a colour such as ${COLOR_EXAMPLES}, with no other colour beside it`)
  .optional();

export const ACTIONS = {
  on: bare('on').extend(switching),
  off: bare('off').extend(switching),
  toggle: bare('toggle').extend({ fadeSeconds }),
  set: bare('set')
    .extend({ ...desiredStateSchema.shape, fadeSeconds, color: unreadColor })
    .refine((action) => !isEmpty(without(action, ['type', 'fadeSeconds'])), 'must set something, such as brightness'),
  effect: bare('effect').extend({ ...effectChoiceSchema.shape, seconds: seconds.optional() }),
  'stop-effect': bare('stop-effect'),
  notify: bare('notify').extend(notificationSchema.shape),
  scene: bare('scene').extend({ scene: z.string().trim().min(1).max(MAX_NAME_LENGTH) }),
};

/** `"on"` is short for `{"type": "on"}`, and the keys of an action without a type give it away. */
export function spellOut(input: unknown): unknown {
  if (typeof input === 'string') return { type: input };
  if (!isRecord(input)) return input;
  const [, given] = Object.entries(input).find(([key]) => key.toLowerCase() === 'type') ?? [];
  const type = given ?? ('mode' in input ? 'effect' : 'scene' in input ? 'scene' : 'set');
  const action = given === undefined ? { type, ...input } : input;
  return typeof type === 'string' && letters(type) === 'set' ? withColorRead(action) : action;
}

export const actionSchema = oneOf<Action>(ACTIONS, spellOut);

/** Reads an action that is sent to one device. Unlike a rule's, it is refused if the device can do only part of it. */
function parseCommand(device: Device, input: unknown): Action {
  const keys = isRecord(input) ? Object.keys(input).map(comparable) : [];
  // `mode` is an appliance's setting as well as an effect's name, so the device decides what the short form means.
  const isShort = isRecord(input) && keys.includes('mode') && !keys.includes('type');
  const given = isShort ? { type: device.capabilities.modes ? 'set' : 'effect', ...input } : input;
  const { action } = parse(z.object({ action: actionSchema }), { action: given });
  if (action.type === 'set') {
    const { type: _type, fadeSeconds: _fade, ...state } = action;
    checkAsAsked(device, state);
  }
  if ('fadeSeconds' in action && action.fadeSeconds && !device.capabilities.brightness) {
    throw new HearthError('unsupported', `${device.name} cannot be dimmed; leave out "fadeSeconds".`);
  }
  return action;
}

/** Turns a toggle into on or off, so that a retry cannot undo it. */
export function decided(action: Action, device: Device): Action {
  return action.type === 'toggle' ? { ...action, type: device.expected.on ? 'off' : 'on' } : action;
}

/** What an action asks of a device, as far as the device can do it. An effect or a notification switches it on. */
export function desiredBy(action: Action | FollowingAction, device: Device): DesiredState {
  if (action.type === 'stop-effect') return {};
  if (action.type !== 'set') return { on: action.type === 'toggle' ? !device.expected.on : action.type !== 'off' };
  const { type: _type, fadeSeconds: _fade, ...state } = action;
  return fitTo(device.capabilities, state);
}

export function canPerform(device: Device, action: Action | FollowingAction): boolean {
  if (action.type === 'notify') return canPlay(device, { needs: 'power' });
  if (action.type === 'set') return !isEmpty(desiredBy(action, device));
  return device.capabilities.power === true;
}

export interface TimedSwitch {
  type: 'on' | 'off';
  seconds: number;
  fadeSeconds?: number;
}

/** The commands that need the rules. */
export interface RuleServices {
  runScene(idOrName: string, cause: Cause): Promise<unknown>;
  switchFor(device: Device, action: TimedSwitch, cause: Cause): Promise<unknown>;
}

/** Carries out one action on one device, as far as that device can. */
export class ActionRunner {
  private readonly effects: () => Promise<Effects>;

  constructor(effects: () => Promise<Effects>) {
    this.effects = effects;
  }

  /** A command for one device, which is carried out exactly as asked or rejected. */
  async performAsAsked(device: Device, input: unknown, cause: Cause, rules: RuleServices): Promise<void> {
    const action = parseCommand(device, input);
    if (action.type === 'scene') await rules.runScene(action.scene, cause);
    else if ((action.type === 'on' || action.type === 'off') && action.seconds) {
      await rules.switchFor(device, { ...action, seconds: action.seconds }, cause);
    } else if (action.type === 'effect') {
      // `perform` would merely switch on a device that cannot play the effect.
      const { type: _type, seconds, ...choice } = action;
      await (await this.effects()).play([device], choice, cause, seconds ? seconds * 1000 : undefined);
    } else await this.perform(device, action, cause);
  }

  async perform(device: Device, action: Action, cause: Cause, options?: SetOptions): Promise<void> {
    if (action.type === 'scene') throw new HearthError('not-found', 'Its scene has been removed.');
    if (!canPerform(device, action)) throw new HearthError('unsupported', `${device.name} cannot do that.`);
    if (action.type === 'notify') {
      const { type: _type, ...notification } = action;
      return (await this.effects()).notify([device], notification, cause);
    }
    if (action.type === 'stop-effect') return (await this.effectsFor(device, cause)).stop([device], cause);
    if (action.type === 'effect') return this.play(device, action, cause);
    const desired = desiredBy(action, device);
    if (!action.fadeSeconds || !device.capabilities.brightness) return device.set(desired, cause, options);
    await (await this.effectsFor(device, cause)).fade([device], desired, action.fadeSeconds * 1000, cause);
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

import { canBlink } from '../../devices/blink.ts';
import type { Cause } from '../../devices/cause.ts';
import { fitTo, normalise, outcomeOf } from '../../devices/desired.ts';
import type { Device, WriteInterceptor } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, hasAny, LOOK_KEYS, without } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { ModeCatalog } from '../catalog.ts';
import type { EffectChoice, Notification } from '../choice.ts';
import type { Effects } from '../effects.ts';
import type { Mode } from '../mode.ts';
import type { Preset } from '../preset.ts';
import { glide, levelOf, shadeAt } from '../shade.ts';
import { canPlay, whyNot } from '../suitability.ts';
import type { Send } from './frame-writer.ts';
import { type Effect, LightController } from './light-controller.ts';
import { lookFor, shadeOf } from './looks.ts';

/** Starts of an effect that are this close together play in phase. */
const JOIN_WITHIN_MS = 100;

export interface LightEffectsOptions {
  registry: Registry;
  scope: Scope;
  modes: ModeCatalog;
  fadeMs: number;
  /** Throws if the light has no such preset. */
  presetFor: (device: Device, id: string) => Preset;
}

/** The mode engine on the device model. Every `set` of a light passes through here. */
export class LightEffects implements Effects {
  private readonly options: LightEffectsOptions;
  private readonly controllers = new Map<Device, LightController>();

  constructor(options: LightEffectsOptions) {
    const { registry, scope } = options;
    this.options = options;
    scope.onClose(registry.intercept(this.intercept));
    scope.onClose(registry.on((event) => this.controllers.get(event.device)?.handle(event)));
    for (const device of registry.all()) if (device.nextOn.displaced) this.controllerOf(device);
  }

  /** The devices on which `stop` would do something. */
  get occupied(): Device[] {
    return [...this.controllers].filter(([, controller]) => controller.occupied).map(([device]) => device);
  }

  check(choice: EffectChoice): Mode {
    return this.prepare(choice).mode;
  }

  async play(devices: readonly Device[], choice: EffectChoice, cause: Cause, forMs?: number): Promise<void> {
    const { mode, effect } = this.prepare(choice, forMs);
    await onEach(devices, async (device) => {
      if (!canPlay(device, mode)) throw new HearthError('unsupported', whyNot(device.name, mode));
      const look = fixedLook(device, effect);
      if (look) return device.set(look, cause);
      if (effect.animation.ending !== 'restore') device.noteChoice(cause, { on: true });
      return this.start(device, effect, cause);
    });
  }

  notify(devices: readonly Device[], { brightness, ...params }: Notification, cause: Cause): Promise<void> {
    return this.play(devices, { mode: 'notification', params: without(params), brightness }, cause);
  }

  stop(devices: readonly Device[], cause: Cause): Promise<void> {
    return onEach(devices, async (device) => {
      device.noteChoice(cause);
      await this.controllers.get(device)?.stop(cause);
    });
  }

  fade(devices: readonly Device[], state: DesiredState, ms: number, cause: Cause): Promise<void> {
    const startedAt = this.options.scope.clock.monotonic();
    return onEach(devices, async (device) => {
      const destination = normalise(device, fitTo(device.capabilities, state));
      const fades = device.capabilities.brightness ?? (canBlink(device) && destination.on === false);
      if (!fades || !(ms > 0) || destination.preset || !hasAny(destination, ['on', ...LOOK_KEYS])) {
        return device.set(destination, cause);
      }
      const controller = this.controllerOf(device);
      const from = controller.showing;
      const to = shadeOf({ ...device.expected, ...outcomeOf(destination) });
      if (!from || !to || levelOf(from.color) + levelOf(to.color) === 0) return device.set(destination, cause);
      device.noteChoice(cause, state);
      return controller.play({ name: 'fade', animation: glide(from, to, ms), startedAt, destination }, cause);
    });
  }

  private readonly intercept: WriteInterceptor = async ({ device, desired, cause }, send) => {
    if (!device.capabilities.brightness && !this.controllers.has(device) && desired.preset === undefined) {
      return send(desired);
    }
    const { preset, ...rest } = desired;
    const controller = this.controllerOf(device);
    if (cause.source === 'blink' && controller.effect && rest.on === false) {
      // Switching off would end the effect. The blink sees that the light has stayed on, and does nothing more.
      return this.notify([device], { color: 'white', times: 2 }, cause);
    }
    if (preset === undefined || rest.on === false) return controller.set(rest, cause, send);
    if (preset === null) return controller.stop(cause, rest, send);
    return this.showPreset(device, this.options.presetFor(device, preset), rest.brightness, cause, send);
  };

  /** A scene in Home holds the light's colour as well as the preset's switch: the preset wins, but for brightness. */
  private showPreset(
    device: Device,
    preset: Preset,
    chosen: number | undefined,
    cause: Cause,
    send: Send,
  ): Promise<void> {
    const prepared =
      preset.effect && this.prepare({ ...preset.effect, brightness: chosen ?? preset.effect.brightness });
    const effect = prepared && { ...prepared.effect, preset: preset.id };
    const look = effect ? fixedLook(device, effect) : { ...preset.look, ...without({ brightness: chosen }) };
    if (effect && !look) return this.start(device, effect, cause);
    return this.controllerOf(device).showPreset({ ...normalise(device, look ?? {}), preset: preset.id }, cause, send);
  }

  private start(device: Device, effect: Effect, cause: Cause): Promise<void> {
    const controller = this.controllerOf(device);
    return effect.animation.ending === 'restore' ? controller.notify(effect, cause) : controller.play(effect, cause);
  }

  private prepare(
    { mode: name, params = {}, brightness }: EffectChoice,
    forMs?: number,
  ): { mode: Mode; effect: Effect } {
    const { modes, scope } = this.options;
    const mode = modes.find(name);
    const signature = JSON.stringify([mode.name, params]);
    const now = scope.clock.monotonic();
    // Rules and Home's scenes start their lights one by one, so an effect joins the same one on any other light.
    const leader = [...this.controllers.values()]
      .map((controller) => controller.effect)
      .find((effect) => effect?.signature === signature && isJoinable(effect, now));
    const { animation, startedAt } = leader ?? { animation: modes.animate(name, params), startedAt: now };
    return {
      mode,
      effect: { name: mode.name, animation, startedAt, signature, brightness: brightness ?? mode.brightness, forMs },
    };
  }

  private controllerOf(device: Device): LightController {
    const known = this.controllers.get(device);
    if (known) return known;
    const scope = device.scope.child();
    scope.onClose(this.options.scope.onClose(() => scope.close()));
    const controller = new LightController(device, scope, this.options);
    this.controllers.set(device, controller);
    scope.onClose(() => this.controllers.delete(device));
    return controller;
  }
}

function isJoinable({ animation, startedAt }: Effect, now: number): boolean {
  return animation.durationMs === undefined || now - startedAt < JOIN_WITHIN_MS;
}

/** An effect that never moves, such as `solid`, is simply the light's colour. A dark colour dims the light. */
function fixedLook(device: Device, { animation, brightness, forMs }: Effect): DesiredState | undefined {
  if (forMs !== undefined || animation.durationMs !== 0 || (animation.ending ?? 'keep') !== 'keep') return undefined;
  const { brightness: level = 100, ...color } = lookFor(device.capabilities, shadeAt(animation, 0));
  const untouched = brightness === undefined && level === 100;
  return fitTo(device.capabilities, {
    ...color,
    on: true,
    brightness: untouched ? undefined : Math.ceil((level * (brightness ?? 100)) / 100),
  });
}

/** Runs in parallel, so that no light waits for another and one failure does not stop the rest. */
export async function onEach(devices: readonly Device[], act: (device: Device) => Promise<void>): Promise<void> {
  const failures: { device: Device; error: unknown }[] = [];
  await Promise.all(
    [...new Set(devices)].map((device) => act(device).catch((error: unknown) => failures.push({ device, error }))),
  );
  const [first, ...others] = failures;
  if (!first) return;
  const reason = messageOf(first.error);
  const named = reason.includes(first.device.name) ? reason : `${first.device.name}: ${reason}`;
  const more = others.length > 0 ? `; ${others.map(({ device }) => device.name).join(', ')} failed too.` : '';
  const code = first.error instanceof HearthError ? first.error.code : 'unreachable';
  const message = more ? named.replace(/\.$/, '') + more : named;
  const { error: cause } = first;
  if (!(cause instanceof WriteError)) throw new HearthError(code, message, { cause });
  throw new WriteError(cause.delivery, message, { code, repeatable: cause.repeatable, cause });
}

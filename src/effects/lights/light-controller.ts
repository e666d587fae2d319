import type { Cause } from '../../devices/cause.ts';
import { mergeDesired, outcomeOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { COLOR_KEYS, type DesiredState, hasAny, LOOK_KEYS, without } from '../../devices/state.ts';
import type { Timer } from '../../support/clock.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Animation } from '../mode.ts';
import type { Track } from '../player.ts';
import { BLACK, dim } from '../rgb.ts';
import { levelOf, shadeAt, still } from '../shade.ts';
import { fitNotification } from './blinks.ts';
import { FrameWriter, type Send } from './frame-writer.ts';
import { lookFor, shadeOf } from './looks.ts';

/** Changes closer together than this are a slider being dragged, which a whole fade would trail behind. */
const DRAG_GAP_MS = 500;
const DRAG_FADE_MS = 200;

export interface Effect {
  /** For the light's `effect` state. */
  name: string;
  animation: Animation;
  startedAt: number;
  /** Percent. The default is the light's own. */
  brightness?: number;
  preset?: string;
  /** The effect is stopped this long after its first frame, and holds its last colour until then. */
  forMs?: number;
  /** Makes the effect a timed fade to this state: the animation is not dimmed, and any change ends it. */
  destination?: DesiredState;
  /** Equal for effects that differ only in when they were started. */
  signature?: string;
}

interface Playing {
  effect: Effect;
  track: Track;
  cause: Cause;
  level: number;
}

/**
 * Decides what each request means for one light. Its states:
 * - plain: `before` is unset, and requests become writes or short fades;
 * - preset: `before` holds what `stop` restores, and the light shows a fixed look;
 * - effect: `playing` is set as well, and frames are sent.
 * A notification can interrupt any of them, and changes neither field.
 */
export class LightController {
  private readonly device: Device;
  private readonly scope: Scope;
  private readonly fadeMs: number;
  private readonly writer: FrameWriter;
  private playing?: Playing;
  /** The state before the first of the effects and presets that have followed each other. */
  private before?: { on: boolean; look: DesiredState };
  private timeLimit?: Timer;
  private changedAt = -Infinity;
  private changes = 0;

  constructor(device: Device, scope: Scope, { fadeMs }: { fadeMs: number }) {
    this.device = device;
    this.scope = scope;
    this.fadeMs = fadeMs;
    this.writer = new FrameWriter(device, scope, {
      onEnd: () => this.finish(),
      onBroken: (error) => this.giveUp(error),
    });
  }

  get effect(): Effect | undefined {
    return this.playing?.effect;
  }

  /** Whether `stop` has anything to do. */
  get occupied(): boolean {
    return this.before !== undefined || this.writer.interrupted;
  }

  /** What a timed fade would start from. */
  get showing(): FrameWriter['showing'] {
    return this.writer.showing;
  }

  async play(effect: Effect, cause: Cause): Promise<void> {
    const { device, writer } = this;
    const { animation, startedAt, destination, brightness } = effect;
    const track: Track = {
      startedAt,
      fadeMs: destination ? 0 : this.fadeMs,
      animation: {
        durationMs: animation.durationMs,
        colorAt: (ms) => dim(animation.colorAt(ms), playing.level),
        kelvinAt: destination || !device.capabilities.color ? animation.kelvinAt : undefined,
      },
    };
    const level = destination ? 1 : (brightness ?? writer.expected.brightness ?? 100) / 100;
    const playing: Playing = { effect, track, cause, level };
    this.rememberBefore();
    this.playing = playing;
    const current = (): boolean => this.playing === playing;
    try {
      await writer.play(track, cause);
    } catch (error) {
      if (current()) this.abandon(cause);
      throw error;
    }
    const preset = effect.preset ?? this.noPreset().preset;
    if (current()) device.record({ on: device.capabilities.power, brightness, effect: effect.name, preset }, cause);
    if (effect.forMs === undefined || !current()) return;
    this.timeLimit?.cancel();
    this.timeLimit = this.scope.after(effect.forMs, () => current() && this.stopUnasked(cause));
  }

  /** A notification is not recorded in the device's state, so that state is what returns afterwards. */
  async notify({ animation, startedAt, brightness = 100 }: Effect, cause: Cause): Promise<void> {
    const { writer } = this;
    const fitted = fitNotification(animation, writer.framesPerSecond);
    const over = { durationMs: fitted.durationMs, colorAt: (ms: number) => dim(fitted.colorAt(ms), brightness / 100) };
    const resting = writer.expected.on ? shadeOf(writer.expected) : undefined;
    const beneath = this.playing?.track ?? {
      animation: still(resting ?? { color: BLACK }),
      startedAt,
      fadeMs: resting ? this.fadeMs : 0,
    };
    try {
      await writer.interrupt({ animation: over, startedAt }, beneath, cause);
    } catch (error) {
      if (writer.interrupted) this.resume(cause).catch(() => undefined);
      throw error;
    }
  }

  /** A fixed look that counts as a preset until something else is chosen. */
  async showPreset(desired: DesiredState, cause: Cause, send: Send): Promise<void> {
    const first = !this.before;
    this.rememberBefore();
    try {
      await this.change(desired, cause, send);
    } catch (error) {
      if (first) this.before = undefined;
      throw error;
    }
  }

  /** Restores the state from before the effect or preset, with `desired` applied on top. */
  async stop(cause: Cause, desired: DesiredState = {}, send: Send = this.sender(cause)): Promise<void> {
    const { before, device, writer } = this;
    if (!before) {
      return writer.interrupted && desired.on === undefined ? this.resume(cause) : this.set(desired, cause, send);
    }
    this.before = undefined;
    if (before.on || desired.on) {
      return this.change({ ...mergeDesired(before.look, { ...desired, on: true }), ...this.noPreset() }, cause, send);
    }
    writer.release(before.look);
    await this.change({ on: false, ...this.noPreset() }, cause, send);
    device.record(outcomeOf(before.look), cause);
  }

  /** An ordinary request. A colour or off ends an effect; a brightness dims it. */
  async set(desired: DesiredState, cause: Cause, send: Send): Promise<void> {
    const { playing, device, writer, before } = this;
    if (!hasAny(desired, ['on', ...LOOK_KEYS])) return send(desired);
    if (cause.source === 'adaptive-lighting' && (playing ?? writer.interrupted)) {
      return device.record(outcomeOf(without(desired, ['on'])), cause);
    }
    if (desired.on === false || hasAny(desired, COLOR_KEYS) || playing?.effect.destination) {
      this.before = undefined;
      return this.change({ ...desired, ...this.noPreset() }, cause, send);
    }
    await (playing ? this.dim(playing, desired, cause) : this.change(desired, cause, send));
    if (before) before.look = { ...before.look, ...without({ brightness: desired.brightness }) };
  }

  handle(event: DeviceEvent): void {
    const { writer, device, playing } = this;
    if (event.type === 'availability') writer.availabilityChanged();
    if (event.type !== 'state' || !['device', 'startup'].includes(event.cause.source)) return;
    const { on, colorMode } = event.changes;
    if (on === false && playing && !writer.inControl) {
      // The light lost power or its link, and reports "off" as it returns. The next frame switches it on.
      this.scope.after(0, () => this.playing === playing && device.record({ on: true }, playing.cause));
    } else if (on === false || (colorMode && !writer.animating)) {
      this.abandon(event.cause);
    } else if (on) {
      writer.switchedOn(event.cause);
    }
  }

  private async dim(playing: Playing, desired: DesiredState, cause: Cause): Promise<void> {
    const { level } = playing;
    const wanted = desired.brightness === undefined ? level : desired.brightness / 100;
    playing.level = wanted;
    try {
      await this.writer.refresh({ anyway: wanted === level });
    } catch (error) {
      if (playing.level === wanted) playing.level = (this.device.state.brightness ?? 100) / 100;
      throw error;
    }
    this.device.record({ brightness: desired.brightness }, cause);
  }

  /** Ends any effect and goes to `desired`, through a fade where the light has them. */
  private change(desired: DesiredState, cause: Cause, send: Send): Promise<void> {
    const { device, writer } = this;
    const now = this.scope.clock.monotonic();
    const dragging = now - this.changedAt < DRAG_GAP_MS;
    const fadeMs = dragging ? Math.min(this.fadeMs, DRAG_FADE_MS) : this.fadeMs;
    const target = this.fadesTo(desired, cause, fadeMs) && shadeOf({ ...writer.expected, ...outcomeOf(desired) });
    this.changedAt = target ? now : -Infinity;
    this.changes++;
    this.playing = undefined;
    const going = target
      ? writer.fadeTo(desired, { animation: still(target), startedAt: now, fadeMs }, cause, send)
      : writer.write(desired, send);
    if (device.state.effect) this.recordIdle(cause);
    return going;
  }

  /** Power is never faded: a tap must act at once. */
  private fadesTo(desired: DesiredState, cause: Cause, fadeMs: number): boolean {
    const { device, writer } = this;
    const { showing } = writer;
    if (!device.capabilities.animation?.fades || !device.available || !showing) return false;
    if (fadeMs <= 1000 / writer.framesPerSecond) return false;
    if (cause.source === 'adaptive-lighting' && !writer.animating) return false;
    const lit = writer.animating || (levelOf(showing.color) > 0 && device.state.colorMode !== undefined);
    return lit && hasAny(desired, LOOK_KEYS);
  }

  /** Runs after the last frame of a fade, an effect or a notification. */
  private finish(): void {
    const { playing, device, writer } = this;
    if (!playing) return writer.writeInBackground({ on: writer.expected.on === true }, writer.cause);
    const { effect, track, cause } = playing;
    const { ending, durationMs = 0 } = effect.animation;
    if (ending === 'hold' || (effect.forMs !== undefined && ending !== 'off')) return;
    const last = lookFor(device.capabilities, shadeAt(track.animation, durationMs));
    const lit = ending !== 'off' && last.brightness !== 0;
    this.playing = this.before = undefined;
    writer.writeInBackground(effect.destination ?? (lit ? { ...last, on: true } : { on: false }), cause);
    this.recordIdle(cause);
  }

  /** Cuts a notification short. */
  private resume(cause: Cause): Promise<void> {
    const { playing, writer } = this;
    if (playing) return writer.play(playing.track, playing.cause);
    return writer.write({ on: writer.expected.on === true }, this.sender(cause));
  }

  private giveUp(error: unknown): void {
    const { device, writer, playing } = this;
    this.scope.log.error(`An effect on ${device.name} was stopped because its mode failed: ${messageOf(error)}`);
    const cause: Cause = { source: 'effect', name: playing?.effect.name };
    if (playing) this.stopUnasked(cause);
    else writer.writeInBackground({ on: writer.expected.on === true }, cause);
  }

  /** A stop with no caller to report a failure to, so an unreachable light is restored when it returns. */
  private stopUnasked(cause: Cause): void {
    const { before, writer } = this;
    const stopping = this.stop(cause);
    const { changes } = this;
    stopping.catch(() => {
      if (!before || writer.animating || this.changes !== changes) return;
      writer.writeInBackground(before.on ? { ...before.look, on: true } : { on: false }, cause);
    });
  }

  /** Ends the effect or preset without writing to the light. */
  private abandon(cause: Cause): void {
    this.playing = this.before = undefined;
    this.writer.release();
    this.device.endPainting();
    this.recordIdle(cause);
  }

  private recordIdle(cause: Cause): void {
    const { effect, preset } = this.device.state;
    this.device.record({ effect: effect ? null : undefined, preset: preset ? null : undefined }, cause);
  }

  private rememberBefore(): void {
    this.before ??= { on: this.device.state.on === true, look: this.writer.look };
  }

  /** Empty for a light that has never shown a preset, so that its state and its writes have no `preset` key. */
  private noPreset(): { preset?: null } {
    return this.writer.expected.preset === undefined ? {} : { preset: null };
  }

  private sender(cause: Cause): Send {
    return (desired) => this.device.write(desired, cause);
  }
}

import type { Cause } from '../../devices/cause.ts';
import { mergeDesired, outcomeOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { PendingWrite } from '../../devices/pending-write.ts';
import { type DesiredState, type DeviceState, without } from '../../devices/state.ts';
import type { Scope } from '../../support/scope.ts';
import { Player, type PlayerOptions, type Track } from '../player.ts';
import { BLACK } from '../rgb.ts';
import type { Shade } from '../shade.ts';
import { DeviceOutput } from './device-output.ts';
import { shadeOf, wholeLook } from './looks.ts';

/** A light that returns later than this may have been switched by hand meanwhile, and is left alone. */
const RETRY_WITHIN_MS = 5 * 60_000;
/** A light's report of our last frame can arrive this late, and is no reason to switch it on again. */
const ECHO_MS = 3000;

export type Send = (desired: DesiredState) => Promise<void>;

/**
 * Writes animation frames and ordinary writes to one device, never both at once. Its states:
 * - idle: the light shows the device's state;
 * - `animating`: frames cover that state, and while `interrupted` a notification covers the track;
 * - `writing`: an ordinary write has ended the frames, and new frames wait for it.
 * A look is a brightness and a colour, without power. When frames end, the look that they covered is kept in
 * `device.nextOn.displaced`, and the next write of "on" restores it.
 */
export class FrameWriter {
  private readonly device: Device;
  private readonly scope: Scope;
  private readonly output: DeviceOutput;
  private readonly player: Player;
  /** The latest ordinary write, until it has settled. */
  private writing?: Promise<void>;
  /** The target states of fades whose first frame is still being sent. */
  private readonly arriving = new Set<DeviceState>();
  private releasedAt = -Infinity;
  /** The latest write that nobody waits for. */
  private background?: PendingWrite;

  constructor(device: Device, scope: Scope, listeners: Required<Pick<PlayerOptions, 'onEnd' | 'onBroken'>>) {
    this.device = device;
    this.scope = scope;
    this.output = new DeviceOutput(device);
    this.player = new Player({
      clock: scope.clock,
      output: this.output,
      onEnd: () => scope.run(listeners.onEnd),
      onBroken: (error) => {
        device.nextOn.displaced = wholeLook(device.capabilities, this.expected);
        scope.run(() => listeners.onBroken(error));
      },
    });
    scope.onClose(() => this.player.stop());
  }

  get framesPerSecond(): number {
    return this.output.framesPerSecond;
  }

  get animating(): boolean {
    return this.player.track !== undefined;
  }

  get interrupted(): boolean {
    return this.player.interrupted;
  }

  /** Whether the light is known to be following our frames. */
  get inControl(): boolean {
    return this.output.inControl;
  }

  /** The cause of the latest animation. */
  get cause(): Cause {
    return this.output.cause;
  }

  /** What the light shows now, or will show when the writes in progress have finished. */
  get showing(): Shade | undefined {
    if (this.animating || this.writing) return this.player.showing;
    return this.device.state.on ? shadeOf(this.device.state) : { color: BLACK };
  }

  /** The light's look when it is on and shows no frames. */
  get look(): DesiredState {
    return this.device.nextOn.displaced ?? wholeLook(this.device.capabilities, this.device.state);
  }

  /** The state once all writes and fades in progress have finished. */
  get expected(): DeviceState {
    return [...this.arriving].reduce((state, outcome) => ({ ...state, ...outcome }), this.device.expected);
  }

  /** `play`, `interrupt` and `refresh` settle with the next frame. */
  play(track: Track, cause: Cause): Promise<void> {
    this.takeOver(cause);
    return this.player.play(track);
  }

  interrupt(over: Omit<Track, 'fadeMs'>, beneath: Track, cause: Cause): Promise<void> {
    this.takeOver(cause);
    return this.player.interrupt(over, beneath);
  }

  /** With `anyway` the frame is sent even if it is the same as the last. */
  refresh({ anyway }: { anyway: boolean }): Promise<void> {
    if (anyway) this.output.forget();
    return this.player.refresh();
  }

  /** Like `write`, through a fade. The state has the target as soon as the light has the first frame. */
  async fadeTo(desired: DesiredState, track: Track, cause: Cause, send: Send): Promise<void> {
    const outcome = outcomeOf(desired);
    this.arriving.add(outcome);
    try {
      await this.play(track, cause);
    } catch (error) {
      this.arriving.delete(outcome);
      // Fall back on an ordinary write, which retries and explains a failure, unless a newer request has taken over.
      if (this.player.track === track) return this.write(desired, send);
      throw error;
    }
    this.arriving.delete(outcome);
    this.device.record(outcome, cause);
    // If a write replaced the first frame, this fade succeeds or fails with that write.
    if (!this.animating) await this.writing;
  }

  /** Ends the frames with an ordinary write. */
  write(desired: DesiredState, send: Send): Promise<void> {
    this.background?.end({ status: 'cancelled' });
    return this.replaceFrames(desired, send);
  }

  /** A `write` that nobody waits for. The device model logs a failure, and tries again if the light is soon back. */
  writeInBackground(desired: DesiredState, cause: Cause): void {
    const { device } = this;
    const own = { ...cause };
    const attempt = (): Promise<void> => this.replaceFrames(desired, (state) => device.write(state, own));
    this.background?.end({ status: 'cancelled' });
    // A rule's pending write is the newer choice, and keeps its place.
    if (device.pending) attempt().catch(() => undefined);
    else this.background = device.keepTrying({ cause: own, attempt, forMs: RETRY_WITHIN_MS });
  }

  /** Ends the frames with no write. `look` is what the light should show when it is next switched on. */
  release(look?: DesiredState): void {
    this.background?.end({ status: 'cancelled' });
    this.stopFrames();
    if (look) this.device.nextOn.displaced = without(look, ['on']);
  }

  /** Someone switched the light on at the light itself. After a sunset it would otherwise stay at its last glow. */
  switchedOn({ source }: Cause): void {
    // The light came on while Hearth was not running, so its present look is kept.
    const { nextOn } = this.device;
    if (source === 'startup') nextOn.displaced = undefined;
    if (!nextOn.displaced) return;
    this.scope.after(Math.max(0, this.releasedAt + ECHO_MS - this.scope.clock.monotonic()), () => {
      const unattended = this.device.state.on === true && !this.animating && !this.writing;
      if (nextOn.displaced && unattended) this.writeInBackground({ on: true }, { source: 'effect' });
    });
  }

  /** The light came back or went away, so what it shows is not known. */
  availabilityChanged(): void {
    this.output.forget();
    if (!this.device.available) return;
    // If this frame fails too, the player tries again.
    this.player.refresh().catch(() => undefined);
  }

  private takeOver(cause: Cause): void {
    this.player.showing = this.showing;
    this.output.cause = cause;
    this.background?.end({ status: 'cancelled' });
  }

  private async replaceFrames(desired: DesiredState, send: Send): Promise<void> {
    this.stopFrames();
    const { nextOn, expected } = this.device;
    const whole = desired.on ? mergeDesired(nextOn.look ?? {}, desired) : desired;
    this.player.showing = shadeOf({ on: false, ...expected, ...outcomeOf(whole) });
    const written = send(desired);
    this.player.holdFor(written);
    this.writing = written;
    try {
      await written;
    } finally {
      if (this.writing === written) this.writing = undefined;
    }
  }

  private stopFrames(): void {
    if (this.animating) {
      this.device.nextOn.displaced = wholeLook(this.device.capabilities, this.expected);
      this.releasedAt = this.scope.clock.monotonic();
    }
    this.arriving.clear();
    this.player.stop();
    this.output.release();
  }
}

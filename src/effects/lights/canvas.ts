import type { Cause } from '../../devices/cause.ts';
import { mergeDesired, outcomeOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import { type DesiredState, type DeviceState, without } from '../../devices/state.ts';
import type { Scope } from '../../support/scope.ts';
import { Player, type PlayerOptions, type Track } from '../player.ts';
import { BLACK } from '../rgb.ts';
import type { Shade } from '../shade.ts';
import { DeviceOutput } from './device-output.ts';
import { shadeOf, wholeLook } from './looks.ts';
import type { OwedLooks } from './owed-looks.ts';

/** A light that returns later than this may have been switched by hand meanwhile, and is left alone. */
const LAND_AGAIN_WITHIN_MS = 5 * 60_000;
/** A light's report of our last frame can arrive this late, and is no reason to switch it on again. */
const ECHO_MS = 3000;

export type Send = (desired: DesiredState) => Promise<void>;

/** One device as frames and ordinary writes take turns on it. Whatever the frames changed, a later write puts back. */
export class Canvas {
  private readonly device: Device;
  private readonly scope: Scope;
  private readonly owedLooks: OwedLooks;
  private readonly output: DeviceOutput;
  private readonly player: Player;
  /** The latest ordinary write, until it has settled. */
  private writing?: Promise<void>;
  /** The ends of fades whose first frame is on its way. */
  private readonly arriving = new Set<DeviceState>();
  private releasedAt = -Infinity;
  private unlanded?: { desired: DesiredState; cause: Cause; until: number };

  constructor(
    device: Device,
    scope: Scope,
    owedLooks: OwedLooks,
    listeners: Required<Pick<PlayerOptions, 'onEnd' | 'onBroken'>>,
  ) {
    this.device = device;
    this.scope = scope;
    this.owedLooks = owedLooks;
    this.output = new DeviceOutput(device);
    this.player = new Player({
      clock: scope.clock,
      output: this.output,
      onEnd: () => scope.run(listeners.onEnd),
      onBroken: (error) => {
        this.owed = wholeLook(device.capabilities, this.expected);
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

  /** What the light shows now, or will when the writes on their way have landed. */
  get showing(): Shade | undefined {
    if (this.animating || this.writing) return this.player.showing;
    return this.device.state.on ? shadeOf(this.device.state) : { color: BLACK };
  }

  /** The look that the light has when it is on and nothing is painted over it. */
  get look(): DesiredState {
    return this.owed ?? wholeLook(this.device.capabilities, this.device.state);
  }

  /** The state once everything that is on its way has arrived. */
  get expected(): DeviceState {
    return [...this.arriving].reduce((state, outcome) => ({ ...state, ...outcome }), this.device.expected);
  }

  private get owed(): DesiredState | undefined {
    return this.owedLooks.get(this.device);
  }

  private set owed(look: DesiredState | undefined) {
    this.owedLooks.set(this.device, look);
  }

  /** This, `interrupt` and `refresh` settle with the next frame. */
  play(track: Track, cause: Cause): Promise<void> {
    this.takeOver(cause);
    return this.player.play(track);
  }

  interrupt(over: Omit<Track, 'fadeMs'>, beneath: Track, cause: Cause): Promise<void> {
    this.takeOver(cause);
    return this.player.interrupt(over, beneath);
  }

  /** With `anyway` the frame goes even if it is the same as the last. */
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
      // An ordinary write tries harder, and says why if it fails as well. A newer wish has the light to itself.
      if (this.player.track === track) return this.write(desired, send);
      throw error;
    }
    this.arriving.delete(outcome);
    this.device.record(outcome, cause);
    // If a write took the first frame's place, this wish stands or falls with that write.
    if (!this.animating) await this.writing;
  }

  /** Ends the frames with an ordinary write. */
  async write(desired: DesiredState, send: Send): Promise<void> {
    this.release();
    const { owed } = this;
    const whole = desired.on && owed ? mergeDesired(owed, desired) : desired;
    // Still owed while on its way, since an "off" that is merged with this write would drop the look.
    const paying = owed && without(whole.on ? whole : owed, ['on', 'preset']);
    this.owed = paying;
    this.player.showing = shadeOf({ on: false, ...this.device.expected, ...outcomeOf(whole) });
    const written = send(whole);
    this.player.holdFor(written);
    this.writing = written;
    try {
      await written;
      if (whole.on && this.owed === paying) this.owed = undefined;
    } catch (error) {
      if (this.owed === paying) this.owed = owed;
      throw error;
    } finally {
      if (this.writing === written) this.writing = undefined;
    }
  }

  /** A `write` that nobody waits for. The model logs a failure, and it is made again if the light is soon back. */
  land(desired: DesiredState, cause: Cause): void {
    const written = this.write(desired, (whole) => this.device.write(whole, cause));
    const landing = { desired, cause, until: this.scope.clock.monotonic() + LAND_AGAIN_WITHIN_MS };
    this.unlanded = landing;
    written.then(
      () => (this.unlanded = this.unlanded === landing ? undefined : this.unlanded),
      () => undefined,
    );
  }

  /** Ends the frames with no write. `look` is what the light should show when it is next switched on. */
  release(look?: DesiredState): void {
    if (this.animating) this.owed = wholeLook(this.device.capabilities, this.expected);
    if (look) this.owed = without(look, ['on']);
    if (this.animating) this.releasedAt = this.scope.clock.monotonic();
    this.arriving.clear();
    this.unlanded = undefined;
    this.player.stop();
    this.output.release();
  }

  /** Someone switched the light on at the light itself. After a sunset it would otherwise stay at its last glow. */
  switchedOn({ source }: Cause): void {
    // It came on while Hearth was not running, and has the look that someone has settled for.
    if (source === 'startup') this.owed = undefined;
    if (!this.owed) return;
    this.scope.after(Math.max(0, this.releasedAt + ECHO_MS - this.scope.clock.monotonic()), () => {
      const unattended = this.device.state.on === true && !this.animating && !this.writing;
      if (this.owed && unattended) this.land({ on: true }, { source: 'effect' });
    });
  }

  /** The light came back or went away, so what it shows is not known. */
  availabilityChanged(): void {
    const { unlanded } = this;
    this.output.forget();
    if (!this.device.available) return;
    if (unlanded && !this.writing && this.scope.clock.monotonic() < unlanded.until) {
      this.land(unlanded.desired, unlanded.cause);
    }
    // If this frame fails too, the player tries again.
    this.player.refresh().catch(() => undefined);
  }

  private takeOver(cause: Cause): void {
    this.player.showing = this.showing;
    this.output.cause = cause;
    this.unlanded = undefined;
  }
}

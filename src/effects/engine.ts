import { type Clock, systemClock } from '../support/clock.ts';
import { toError } from '../support/errors.ts';
import { type Backend, BackendOutput } from './backend.ts';
import { ModeCatalog } from './catalog.ts';
import type { Animation, Mode, Params } from './mode.ts';
import { DEFAULT_FADE_MS, Player, type Track } from './player.ts';
import { BLACK } from './rgb.ts';
import { type Shade, still } from './shade.ts';

export interface EngineOptions {
  backends?: readonly Backend[];
  /** Besides the built-in ones. */
  modes?: readonly Mode[];
  /** Between modes. The default is 700. */
  fadeMs?: number;
  /** Called when a mode throws, and for the first of each run of failed frames. The default is a process warning. */
  onError?: (error: Error) => void;
  clock?: Clock;
}

const DARK: Shade = { color: BLACK };

/** Plays modes on any backends, in phase and each at its own rate. It needs no Homebridge. */
export class EffectEngine {
  readonly modes: ModeCatalog;
  private readonly clock: Clock;
  private readonly fadeMs: number;
  private readonly onError: (error: Error) => void;
  private readonly lights = new Map<Backend, { player: Player; output: BackendOutput }>();
  private playing?: { mode: string; track: Track };

  constructor({ backends = [], modes, fadeMs = DEFAULT_FADE_MS, onError, clock = systemClock }: EngineOptions = {}) {
    this.modes = new ModeCatalog(modes);
    this.clock = clock;
    this.fadeMs = fadeMs;
    this.onError = onError ?? ((error) => process.emitWarning(error));
    for (const backend of backends) this.add(backend);
  }

  /** The mode that was last played, until `stop`. */
  get mode(): string | undefined {
    return this.playing?.mode;
  }

  /** A backend that is added during an effect joins it in phase. */
  add(backend: Backend): void {
    this.remove(backend);
    const output = new BackendOutput(backend, this.clock);
    const report = (error: unknown): void => this.onError(toError(error));
    const player = new Player({ clock: this.clock, output, onBroken: report, onFailure: report });
    this.lights.set(backend, { player, output });
    if (this.playing) player.play(this.playing.track).catch(reported);
  }

  remove(backend: Backend): void {
    this.lights.get(backend)?.player.stop();
    this.lights.delete(backend);
  }

  /** Fades from what is showing to a mode. Throws if the mode or a parameter is wrong. */
  play(mode: string, params: Params = {}, { fadeMs = this.fadeMs }: { fadeMs?: number } = {}): void {
    const animation = this.modes.animate(mode, params);
    if (animation.ending === 'restore') return void this.interrupt(animation);
    const track = { animation: darkAtEnd(animation), startedAt: this.clock.monotonic(), fadeMs };
    this.playing = { mode: this.modes.find(mode).name, track };
    for (const { player } of this.lights.values()) player.play(track).catch(reported);
  }

  /** Pulses `times` times, and resolves as it goes back to what was there. */
  async notify(params: { color?: string; times?: number; seconds?: number } = {}): Promise<void> {
    await this.interrupt(this.modes.animate('notification', params));
  }

  /** Sends the current colour again, to a backend that has reconnected. */
  resend(backend: Backend): void {
    const light = this.lights.get(backend);
    light?.output.forget();
    light?.player.refresh().catch(reported);
  }

  /** Leaves each backend on the colour that it has. */
  stop(): void {
    this.playing = undefined;
    for (const { player } of this.lights.values()) player.stop();
  }

  /** Stops, and destroys the backends. */
  async close(): Promise<void> {
    this.stop();
    const backends = [...this.lights.keys()];
    this.lights.clear();
    await Promise.all(backends.map(async (backend) => await backend.destroy?.()));
  }

  private async interrupt(animation: Animation): Promise<void> {
    const startedAt = this.clock.monotonic();
    const pulses = [...this.lights.values()].map(({ player }) => {
      const resting = { animation: still(player.showing ?? DARK), startedAt, fadeMs: this.fadeMs };
      const beneath = player.track ?? resting;
      return new Promise<void>((onOver) => {
        player.interrupt({ animation, startedAt, onOver }, beneath).catch(reported);
      });
    });
    await Promise.all(pulses);
  }
}

/** The player has passed the error to `onError`. */
function reported(): void {
  return;
}

/** A backend has no power switch, so "off" is black. */
function darkAtEnd(animation: Animation): Animation {
  const { ending, durationMs = Infinity, colorAt } = animation;
  return ending === 'off' ? { ...animation, colorAt: (ms) => (ms < durationMs ? colorAt(ms) : BLACK) } : animation;
}

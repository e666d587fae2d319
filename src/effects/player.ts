import { Backoff } from '../support/backoff.ts';
import type { Clock, Timer } from '../support/clock.ts';
import type { Animation } from './mode.ts';
import { mixShades, type Shade, shadeAt } from './shade.ts';

export const DEFAULT_FADE_MS = 700;
/** An interruption whose first frame takes longer than this, as on a link that has to connect, starts afresh. */
const LATE_MS = 250;

export interface Output {
  readonly framesPerSecond: number;
  /** Sends the shade unless it is showing already. No other follows until a returned promise has settled. */
  show(shade: Shade): Promise<unknown> | undefined;
  /** What the light shows is no longer known, so the next shade must be sent whatever it is. */
  forget(): void;
}

export interface Track {
  animation: Animation;
  /** On the monotonic clock. Lights with the same start are in phase. */
  startedAt: number;
  /** From what is showing to this track: at its start, and again after an interruption. */
  fadeMs: number;
}

export interface PlayerOptions {
  clock: Clock;
  output: Output;
  /** Called once the track's last frame has been tried. */
  onEnd?: () => void;
  /** The animation threw, and the player has stopped. */
  onBroken: (error: unknown) => void;
  /** The first of a run of frames that failed. The player keeps trying. */
  onFailure?: (error: unknown) => void;
}

interface Waiter {
  resolve: () => void;
  reject: (error: unknown) => void;
}

/**
 * The frame loop of one light. It has one frame in flight and no queue: each frame is worked out from the time at which
 * it can go. Its one timer runs only while something moves.
 *
 * `play`, `interrupt` and `refresh` settle with the next frame, or resolve if the player is stopped before that.
 */
export class Player {
  /** Where the next fade starts. Undefined means no fade. */
  showing?: Shade;
  private readonly options: PlayerOptions;
  private readonly backoff = new Backoff({ firstMs: 250, maxMs: 2000 });
  private current?: Track;
  private interruption?: Track & { begun?: boolean; onOver?: () => void };
  private fade?: { from: Shade; startedAt: number; ms: number };
  /** The callers that wait for the next frame, and for the one in flight. */
  private readonly waiters: Waiter[] = [];
  private sending: Waiter[] = [];
  private timer?: Timer;
  private busy = 0;
  private failing = false;
  /** Counts the changes of plan, so that a frame which was in flight during one does not decide what follows. */
  private plan = 0;
  /** The time up to which the frames sent so far have used up the light's rate. */
  private spentUntil = -Infinity;

  constructor(options: PlayerOptions) {
    this.options = options;
  }

  /** The track stays set after its last frame, until `stop`. */
  get track(): Track | undefined {
    return this.current;
  }

  get interrupted(): boolean {
    return this.interruption !== undefined;
  }

  play(track: Track): Promise<void> {
    this.endInterruption();
    this.current = track;
    this.startFade(track);
    return this.refresh();
  }

  /** Plays a finite animation, then goes to `beneath`, whose time runs on meanwhile. */
  interrupt(over: Omit<Track, 'fadeMs'> & { onOver?: () => void }, beneath: Track): Promise<void> {
    this.endInterruption();
    this.current = beneath;
    this.interruption = { ...over, fadeMs: 0 };
    this.fade = undefined;
    return this.refresh();
  }

  /** Sends the next frame as soon as the light's rate allows. */
  refresh(): Promise<void> {
    if (!this.current) return Promise.resolve();
    const delivered = new Promise<void>((resolve, reject) => this.waiters.push({ resolve, reject }));
    this.plan++;
    this.hurry();
    return delivered;
  }

  /** Keeps frames back until another write to the same light has settled. */
  holdFor(write: Promise<unknown>): void {
    const release = (): void => {
      this.busy--;
      this.hurry();
    };
    this.busy++;
    this.timer?.cancel();
    write.then(release, release);
  }

  stop(): void {
    this.endInterruption();
    this.timer?.cancel();
    this.current = this.fade = undefined;
    this.plan++;
    for (const { resolve } of [...this.sending, ...this.waiters.splice(0)]) resolve();
  }

  private get frameMs(): number {
    return 1000 / this.options.output.framesPerSecond;
  }

  private startFade({ fadeMs }: Track): void {
    const { showing } = this;
    const startedAt = this.options.clock.monotonic();
    this.fade = showing && fadeMs > this.frameMs ? { from: showing, startedAt, ms: fadeMs } : undefined;
  }

  private endInterruption(): void {
    this.interruption?.onOver?.();
    this.interruption = undefined;
  }

  /** One frame may go early, so that a change shows at once; a flood of changes cannot raise the rate. */
  private hurry(): void {
    if (this.busy > 0 || !this.current) return;
    const early = this.spentUntil - this.frameMs - this.options.clock.monotonic();
    if (early > 0) this.schedule(early);
    else this.tick();
  }

  private schedule(ms: number): void {
    this.timer?.cancel();
    this.timer = this.options.clock.after(ms, this.tick);
  }

  private readonly tick = (): void => {
    const { frameMs, plan } = this;
    const now = this.options.clock.monotonic();
    this.timer?.cancel();
    this.timer = undefined;
    if (!this.current) return;
    if (this.interruption && isOver(this.interruption, elapsedOf(this.interruption, now, frameMs))) {
      this.endInterruption();
      this.startFade(this.current);
    }
    const track = this.interruption ?? this.current;
    const elapsed = elapsedOf(track, now, frameMs);
    let shade: Shade;
    try {
      shade = this.faded(shadeAt(track.animation, elapsed), track.startedAt + elapsed);
    } catch (error) {
      for (const { reject } of this.waiters.splice(0)) reject(error);
      this.stop();
      this.options.onBroken(error);
      return;
    }
    this.showing = shade;
    this.spentUntil = Math.max(this.spentUntil, now) + frameMs;
    const last = !this.interruption && !this.fade && isOver(track, elapsed);
    this.send(shade, { plan, track, nextAt: last ? undefined : track.startedAt + elapsed + frameMs });
  };

  private faded(shade: Shade, at: number): Shade {
    const { fade, frameMs } = this;
    if (!fade) return shade;
    // The first frame is one step along already: a frame of what is showing would only be a delay.
    const share = (Math.max(0, at - fade.startedAt) + frameMs) / (fade.ms + frameMs);
    if (share < 0.999) return mixShades(fade.from, shade, share);
    this.fade = undefined;
    return shade;
  }

  private send(shade: Shade, frame: Frame): void {
    const waiters = (this.sending = this.waiters.splice(0));
    const sent = (): void => {
      for (const { resolve } of waiters) resolve();
      this.failing = false;
      this.backoff.reset();
      this.proceed(frame);
    };
    const failed = (error: unknown): void => {
      for (const { reject } of waiters) reject(error);
      this.options.output.forget();
      if (!this.failing) this.options.onFailure?.(error);
      this.failing = true;
      this.proceed(frame);
    };
    this.busy++;
    let shown: Promise<unknown> | undefined;
    try {
      shown = this.options.output.show(shade);
    } catch (error) {
      failed(error);
      return;
    }
    if (shown) shown.then(sent, failed);
    else sent();
  }

  private proceed({ plan, track, nextAt }: Frame): void {
    const { interruption } = this;
    const now = this.options.clock.monotonic();
    if (interruption && !interruption.begun && track === interruption && !this.failing) {
      interruption.begun = true;
      if (now - interruption.startedAt > LATE_MS) interruption.startedAt = now;
    }
    if (--this.busy > 0) return;
    if (plan !== this.plan) return this.hurry();
    if (this.failing) this.schedule(Math.max(this.frameMs, this.backoff.next()));
    else if (nextAt !== undefined) this.schedule(nextAt - now);
    if (nextAt === undefined) this.options.onEnd?.();
  }
}

interface Frame {
  plan: number;
  track: Track;
  /** When the next frame is due; undefined after the last. */
  nextAt?: number;
}

/** Frames lie on a grid from the track's start: a late timer adds no drift, and equal rates give equal colours. */
function elapsedOf({ startedAt }: Track, now: number, frameMs: number): number {
  const elapsed = Math.max(0, Math.round((now - startedAt) / frameMs)) * frameMs;
  // At 30 a second the frames do not add up exactly, and the thirtieth must not fall short of a second.
  return Math.round(elapsed * 1000) / 1000;
}

function isOver({ animation }: Track, elapsedMs: number): boolean {
  return elapsedMs >= (animation.durationMs ?? Infinity);
}

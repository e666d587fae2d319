import type { Clock } from '../support/clock.ts';
import { withDeadline } from '../support/deadline.ts';
import type { Output } from './player.ts';
import type { Shade } from './shade.ts';

const DEFAULT_FRAMES_PER_SECOND = 30;
const FRAME_DEADLINE_MS = 10_000;

/** Anything that can show a colour. */
export interface Backend {
  /** The highest rate that the backend accepts. The default is 30. */
  readonly framesPerSecond?: number;
  /** Whole numbers from 0 to 255. If it returns a promise, no frame follows until that settles. */
  setRGB(red: number, green: number, blue: number): unknown;
  /** Called when the engine closes. */
  destroy?(): unknown;
}

/** Gives a backend whole colours, and only those that differ from the last. */
export class BackendOutput implements Output {
  readonly framesPerSecond: number;
  private readonly backend: Backend;
  private readonly clock: Clock;
  private sent?: number;

  constructor(backend: Backend, clock: Clock) {
    this.framesPerSecond = backend.framesPerSecond ?? DEFAULT_FRAMES_PER_SECOND;
    if (!(this.framesPerSecond > 0 && this.framesPerSecond <= 1000)) {
      throw new RangeError("A backend's framesPerSecond must be more than 0 and at most 1000.");
    }
    this.backend = backend;
    this.clock = clock;
  }

  show({ color }: Shade): Promise<unknown> | undefined {
    const red = Math.round(color[0]);
    const green = Math.round(color[1]);
    const blue = Math.round(color[2]);
    const packed = (red << 16) | (green << 8) | blue;
    if (packed === this.sent) return undefined;
    this.sent = packed;
    const result = this.backend.setRGB(red, green, blue);
    if (!isThenable(result)) return undefined;
    const deadline = { clock: this.clock, ms: FRAME_DEADLINE_MS, message: 'The backend did not take a frame in time.' };
    return withDeadline(deadline, () => Promise.resolve(result));
  }

  forget(): void {
    this.sent = undefined;
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

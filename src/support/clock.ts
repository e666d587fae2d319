export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Wall time in ms since 1970. It can jump: a Raspberry Pi has no battery clock. */
  now(): number;
  /** Ms since an arbitrary start. It never jumps, so durations are measured with it. */
  monotonic(): number;
  after(ms: number, callback: () => void): Timer;
}

/** Before this the clock has not been set: a computer without a battery starts in 1970. */
export const CLOCK_IS_SET_AFTER = Date.UTC(2020, 0, 1);

/** `setTimeout` fires at once for anything longer (about 25 days). */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  after(ms, callback) {
    let timeout: ReturnType<typeof setTimeout>;
    const wait = (remaining: number): void => {
      timeout =
        remaining > LONGEST_TIMEOUT_MS
          ? setTimeout(wait, LONGEST_TIMEOUT_MS, remaining - LONGEST_TIMEOUT_MS)
          : setTimeout(callback, Math.max(0, remaining));
    };
    wait(ms);
    return { cancel: () => clearTimeout(timeout) };
  },
};

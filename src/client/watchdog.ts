import type { Clock, Timer } from '../support/clock.ts';

/** Calls `onSilence` once `ms` have passed since it was started or last restarted. With `Infinity` it never does. */
export function startWatchdog(clock: Clock, ms: number, onSilence: () => void): Timer & { restart(): void } {
  let timer: Timer | undefined;
  const cancel = (): void => timer?.cancel();
  const restart = (): void => {
    cancel();
    if (ms !== Infinity) timer = clock.after(ms, onSilence);
  };
  restart();
  return { cancel, restart };
}

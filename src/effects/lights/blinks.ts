import type { Animation } from '../mode.ts';
import { BLACK } from '../rgb.ts';
import { levelOf } from '../shade.ts';

/** Below this rate a pulse could be missed between two frames. */
const SMOOTH_FRAMES_PER_SECOND = 8;
/** Limits wear on a plug's relay. */
const SHORTEST_PHASE_MS = 500;
const SAMPLES = 50;

/** A notification as a light can show it: a slow one gets a plain blink for each beat, in the brightest colour. */
export function fitNotification(animation: Animation, framesPerSecond: number): Animation {
  if (framesPerSecond >= SMOOTH_FRAMES_PER_SECOND) return animation;
  const { durationMs = 0, beats = 1 } = animation;
  const beatMs = durationMs / beats;
  const peak = Array.from({ length: SAMPLES }, (_, sample) => animation.colorAt((beatMs * sample) / SAMPLES)).reduce(
    (brightest, color) => (levelOf(color) > levelOf(brightest) ? color : brightest),
  );
  const frameMs = 1000 / framesPerSecond;
  const phaseMs = Math.ceil(Math.max(beatMs / 2, SHORTEST_PHASE_MS) / frameMs) * frameMs;
  return {
    // Half a frame later, so that no frame falls on an edge.
    colorAt: (ms) => (Math.floor((ms + frameMs / 2) / phaseMs) % 2 === 0 ? peak : BLACK),
    durationMs: beats * 2 * phaseMs - frameMs / 2,
  };
}

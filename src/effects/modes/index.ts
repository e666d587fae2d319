import type { Mode } from '../mode.ts';
import { palette, rainbow, random, transition } from './colors.ts';
import { breathe, candle, notification, strobe } from './pulses.ts';
import { blackout, solid } from './still.ts';
import { sunrise, sunset } from './sun.ts';

export const BUILT_IN_MODES: readonly Mode[] = [
  solid,
  rainbow,
  palette,
  breathe,
  candle,
  sunrise,
  sunset,
  transition,
  random,
  strobe,
  notification,
  blackout,
];

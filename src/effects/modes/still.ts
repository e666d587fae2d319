import { defineMode } from '../mode.ts';
import { BLACK } from '../rgb.ts';

export const solid = defineMode({
  name: 'solid',
  title: 'Solid',
  description: 'One steady colour.',
  params: { color: { type: 'color', title: 'Colour', default: '#ff0000' } },
  create: ({ color }) => ({ colorAt: () => color, durationMs: 0 }),
});

export const blackout = defineMode({
  name: 'blackout',
  title: 'Blackout',
  description: 'Dark, with the light still powered.',
  needs: 'brightness',
  create: () => ({ colorAt: () => BLACK, durationMs: 0, ending: 'hold' }),
});

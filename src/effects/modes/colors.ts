import { gradient } from '../color.ts';
import { defineMode } from '../mode.ts';
import { BLACK, fraction, fromHsv } from '../rgb.ts';
import { noise } from './noise.ts';

export const rainbow = defineMode({
  name: 'rainbow',
  title: 'Rainbow',
  description: 'Turns through every hue.',
  params: {
    speed: {
      type: 'number',
      title: 'Speed',
      description: 'Below zero it turns backwards.',
      unit: 'turns a second',
      default: 1,
      min: -10,
      max: 10,
      step: 0.01,
    },
    hue: { type: 'number', title: 'First hue', unit: 'degrees', default: 0, min: 0, max: 360, step: 1 },
  },
  create: ({ speed, hue }) => ({ colorAt: (ms) => fromHsv(hue + (360 * speed * ms) / 1000, 1, 1) }),
});

export const random = defineMode({
  name: 'random',
  title: 'Random',
  description: 'Jumps from one vivid colour to another.',
  params: {
    speed: { type: 'number', title: 'Speed', unit: 'colours a second', default: 1, min: 0.01, max: 10, step: 0.01 },
  },
  create: ({ speed }, seed) => ({
    colorAt(ms) {
      const step = Math.floor((speed * ms) / 1000);
      // The fixed step in hue is larger than the random part, so no colour looks like the one before.
      return fromHsv(step * 173 + noise(seed, step) * 140 + noise(seed, -1) * 360, 1, 1);
    },
  }),
});

export const transition = defineMode({
  name: 'transition',
  title: 'Transition',
  description: 'Glides from one colour to another.',
  params: {
    from: { type: 'color', title: 'From', default: '#ff0000' },
    to: { type: 'color', title: 'To', default: '#0000ff' },
    seconds: { type: 'number', title: 'Duration', unit: 'seconds', default: 5, min: 0.5, max: 86_400, step: 0.5 },
    repeat: { type: 'choice', title: 'Repeat', default: 'once', options: ['once', 'loop', 'bounce'] },
  },
  create({ from, to, seconds, repeat }) {
    const colorOf = gradient(from, to);
    const durationMs = seconds * 1000;
    if (repeat === 'once') return { colorAt: (ms) => colorOf(ms / durationMs), durationMs };
    if (repeat === 'loop') return { colorAt: (ms) => colorOf(fraction(ms / durationMs)) };
    return { colorAt: (ms) => colorOf(1 - Math.abs(((ms / durationMs) % 2) - 1)) };
  },
});

export const palette = defineMode({
  name: 'palette',
  title: 'Palette loop',
  description: 'Goes round your own colours.',
  params: {
    colors: { type: 'colors', title: 'Colours', default: ['#ff5500', '#ff0080', '#4000ff'] },
    speed: { type: 'number', title: 'Speed', unit: 'colours a second', default: 0.25, min: 0.01, max: 10, step: 0.01 },
    change: { type: 'choice', title: 'Change', default: 'blend', options: ['blend', 'jump'] },
  },
  create({ colors, speed, change }) {
    const legs = colors.map((color, index) =>
      change === 'jump' ? () => color : gradient(color, colors[(index + 1) % colors.length] ?? color),
    );
    return {
      colorAt(ms) {
        const position = (speed * ms) / 1000;
        return legs[Math.floor(position) % legs.length]?.(fraction(position)) ?? BLACK;
      },
    };
  },
});

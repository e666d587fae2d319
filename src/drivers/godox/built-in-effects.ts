import { newerEffectFrame, olderEffectFrame } from './frames.ts';
import type { Model } from './models.ts';

/** By number. */
const OLDER: { name: string; needsColor?: true }[] = [
  { name: 'RGB Cycle', needsColor: true },
  { name: 'Flash' },
  { name: 'Party', needsColor: true },
  { name: 'Lightning' },
  { name: 'Broken Bulb' },
  { name: 'TV' },
  { name: 'Candle' },
  { name: 'Fire' },
  { name: 'Firework' },
  { name: 'Police Car', needsColor: true },
  { name: 'Fire Truck', needsColor: true },
  { name: 'Ambulance', needsColor: true },
  { name: 'Music', needsColor: true },
  { name: 'SOS' },
  { name: 'Strong Light' },
];

const USUAL_OLDER_SPEEDS = 3;
const SPEED = 'speed';
const DEFAULT_SPEED = 50;
const WHITE = [0x00, 0x32, 0xff, 0x32];
const unused = (count: number): number[] => Array<number>(count).fill(0xff);

/** By selector. The parameters are the Godox app's defaults, and speed is 0 to 100. */
const NEWER: { name: string; parameters: (number | typeof SPEED)[]; needsColor?: true }[] = [
  { name: 'Flash', parameters: [SPEED, 0, 0, ...WHITE] },
  { name: 'Lightning', parameters: [17, 0, 7, 65] },
  { name: 'Cloudy', parameters: [SPEED, 30] },
  { name: 'Broken Bulb', parameters: [SPEED, ...WHITE] },
  { name: 'TV', parameters: [SPEED, 0] },
  { name: 'Candle', parameters: [SPEED] },
  { name: 'Fire', parameters: [SPEED] },
  { name: 'Firework', parameters: [SPEED, 50] },
  { name: 'Explosion', parameters: [SPEED, 50, 0, ...WHITE] },
  { name: 'Welding', parameters: [SPEED, ...WHITE] },
  { name: 'Police Car', parameters: [0, 0], needsColor: true },
  { name: 'SOS', parameters: WHITE },
  { name: 'RGB Cycle', parameters: [SPEED, 50], needsColor: true },
  { name: 'Party', parameters: [SPEED, 50], needsColor: true },
  { name: 'RGB Fade', parameters: [SPEED, 0, 1, ...unused(6), 0, ...WHITE], needsColor: true },
  { name: 'RGB Flow', parameters: [SPEED, 0, 1, ...unused(6), 0], needsColor: true },
  { name: 'RGB Chase', parameters: [SPEED, 0, 1, 0, ...unused(5), 0], needsColor: true },
  { name: 'Music', parameters: [0], needsColor: true },
  { name: 'Pixel Fire', parameters: [1, SPEED], needsColor: true },
  { name: 'Pixel Candle', parameters: [1, SPEED], needsColor: true },
];

export function effectNames({ color, effects: { generation, numbers } }: Model): string[] {
  return (generation === 'older' ? OLDER : NEWER)
    .filter(({ needsColor }, number) => numbers.includes(number) && (color || !needsColor))
    .map(({ name }) => name);
}

/** `speed` is 0 to 100 for both generations. Undefined if the generation has no effect of that name. */
export function effectFrame(
  { effects }: Model,
  brightness: number,
  { name, speed }: { name: string; speed?: number },
): Buffer | undefined {
  if (effects.generation === 'older') {
    const effect = OLDER.find((each) => each.name === name);
    if (!effect) return undefined;
    const number = OLDER.indexOf(effect);
    const topSpeed = (effects.speeds?.[number] ?? USUAL_OLDER_SPEEDS) - 1;
    return olderEffectFrame(brightness, number, Math.round(((speed ?? 0) / 100) * topSpeed));
  }
  const effect = NEWER.find((each) => each.name === name);
  if (!effect) return undefined;
  const parameters = effect.parameters.map((each) => (each === SPEED ? Math.round(speed ?? DEFAULT_SPEED) : each));
  return newerEffectFrame(brightness, NEWER.indexOf(effect), parameters);
}

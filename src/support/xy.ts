import { fromHsv, toHsv } from './hsv.ts';
import { clamp } from './numbers.ts';

// Colours as CIE xy, each scaled to 65535, as Zigbee and Matter carry them.
// The matrices are those of sRGB with a D65 white.

type Triple = [number, number, number];
type Matrix = [Triple, Triple, Triple];

const SCALE = 65_535;
const RGB_TO_XYZ: Matrix = [
  [0.4124, 0.3576, 0.1805],
  [0.2126, 0.7152, 0.0722],
  [0.0193, 0.1192, 0.9505],
];
const XYZ_TO_RGB: Matrix = [
  [3.2406, -1.5372, -0.4986],
  [-0.9689, 1.8758, 0.0415],
  [0.0557, -0.204, 1.057],
];

const each = <T>([a, b, c]: readonly [T, T, T], change: (value: T) => number): Triple => [
  change(a),
  change(b),
  change(c),
];
const multiply = (matrix: Matrix, [a, b, c]: Triple): Triple => each(matrix, ([p, q, r]) => p * a + q * b + r * c);
const toLinear = (value: number): number => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const fromLinear = (value: number): number => (value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055);

export function colorToXy(hue: number, saturation: number): { x: number; y: number } {
  const rgb = each(fromHsv(hue, saturation / 100, 1), (channel) => toLinear(channel / 255));
  const [x, y, z] = multiply(RGB_TO_XYZ, rgb);
  return { x: Math.round((x / (x + y + z)) * SCALE), y: Math.round((y / (x + y + z)) * SCALE) };
}

/** A colour outside sRGB comes out fully saturated. */
export function xyToColor(x: number, y: number): { hue: number; saturation: number } {
  const linear = multiply(XYZ_TO_RGB, [x, y, SCALE - x - y]);
  const peak = Math.max(...linear, Number.MIN_VALUE);
  const { hue, saturation } = toHsv(each(linear, (value) => 255 * fromLinear(clamp(value / peak, 0, 1))));
  if (saturation < 0.005) return { hue: 0, saturation: 0 };
  return { hue: Math.round(hue) % 360, saturation: Math.round(saturation * 100) };
}

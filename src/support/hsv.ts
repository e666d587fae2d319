// These run for every frame, where a chroma-js object would cost more than all the rest.

/** Red, green and blue in sRGB, each from 0 to 255. Modes may use fractions; backends get whole numbers. */
export type Rgb = readonly [red: number, green: number, blue: number];

/** Hue in degrees; saturation and value from 0 to 1. */
export function fromHsv(hue: number, saturation: number, value: number): Rgb {
  const sector = (hue - 360 * Math.floor(hue / 360)) / 60;
  const channel = (offset: number): number => {
    const position = (offset + sector) % 6;
    return 255 * value * (1 - saturation * Math.max(0, Math.min(position, 4 - position, 1)));
  };
  return [channel(5), channel(3), channel(1)];
}

/** A grey has hue 0. */
export function toHsv([red, green, blue]: Rgb): { hue: number; saturation: number; value: number } {
  const max = Math.max(red, green, blue);
  const spread = max - Math.min(red, green, blue);
  if (spread === 0) return { hue: 0, saturation: 0, value: max / 255 };
  const sector =
    max === red ? (green - blue) / spread : max === green ? 2 + (blue - red) / spread : 4 + (red - green) / spread;
  return { hue: (sector < 0 ? sector + 6 : sector) * 60, saturation: spread / max, value: max / 255 };
}

import type { DeviceState } from '../../devices/state.ts';
import type { StripSettings } from '../../support/strip-settings.ts';

// Between what people choose and the levels on the wire.

export type Rgb = readonly [red: number, green: number, blue: number];
type Wiring = Pick<StripSettings, 'order' | 'gamma'>;

/** Each from 0 to 1, the strongest being 1. */
export function sharesOf(hue: number, saturation: number): Rgb {
  const share = (offset: number): number => {
    const sector = (offset + hue / 60) % 6;
    return 1 - (saturation / 100) * Math.max(0, Math.min(sector, 4 - sector, 1));
  };
  return [share(5), share(3), share(1)];
}

/** `share` of `full` at this brightness. Gamma never dims a light that is on to nothing. */
export function levelOf(share: number, brightness: number, gamma: number, full = 255): number {
  const peak = brightness > 0 ? Math.max(1, full * (brightness / 100) ** gamma) : 0;
  return Math.round(peak * share ** gamma);
}

/** The three colour bytes of a frame. A strip wired GRB shows its first byte as green. */
export function toWire(shares: Rgb, brightness: number, { order, gamma }: Wiring): Rgb {
  const level = (slot: number): number => levelOf(shares['RGB'.indexOf(order.charAt(slot))] ?? 0, brightness, gamma);
  return [level(0), level(1), level(2)];
}

export function brightnessOf(level: number, gamma: number): number {
  return Math.max(1, Math.round(100 * (level / 255) ** (1 / gamma)));
}

/** The inverse of `toWire`, as far as rounding allows. Black has no hue and no brightness to report. */
export function fromWire(wire: Rgb, { order, gamma }: Wiring): DeviceState {
  const peak = Math.max(...wire);
  if (peak === 0) return {};
  const share = (channel: string): number => ((wire[order.indexOf(channel)] ?? 0) / peak) ** (1 / gamma);
  const [red, green, blue] = [share('R'), share('G'), share('B')];
  const spread = 1 - Math.min(red, green, blue);
  let sector = 0;
  if (spread > 0 && red === 1) sector = (green - blue) / spread;
  else if (spread > 0) sector = green === 1 ? 2 + (blue - red) / spread : 4 + (red - green) / spread;
  return {
    colorMode: 'color',
    hue: Math.round(sector * 60 + 360) % 360,
    saturation: Math.round(spread * 100),
    brightness: brightnessOf(peak, gamma),
  };
}

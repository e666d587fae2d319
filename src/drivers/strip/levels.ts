import type { DeviceState } from '../../devices/state.ts';
import { fromHsv, type Rgb, toHsv } from '../../support/hsv.ts';
import type { StripSettings } from './settings.ts';

// Converts between the user's colours and the levels on the wire.

type Wiring = Pick<StripSettings, 'order' | 'gamma'>;

/** Each from 0 to 1, the strongest being 1. */
export function sharesOf(hue: number, saturation: number): Rgb {
  const [red, green, blue] = fromHsv(hue, saturation / 100, 1);
  return [red / 255, green / 255, blue / 255];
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
  const { hue, saturation } = toHsv([share('R'), share('G'), share('B')]);
  return {
    colorMode: 'color',
    hue: Math.round(hue) % 360,
    saturation: Math.round(saturation * 100),
    brightness: brightnessOf(peak, gamma),
  };
}

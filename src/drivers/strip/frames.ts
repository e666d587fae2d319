import type { DeviceState } from '../../devices/state.ts';
import { whiteAsColor } from '../../devices/white.ts';
import { clamp } from '../../support/numbers.ts';
import type { Rgb } from '../../support/hsv.ts';
import type { StripSettings } from './settings.ts';
import { levelOf, sharesOf, toWire } from './levels.ts';
import type { Model } from './models.ts';

export const WHITES = { minKelvin: 2000, maxKelvin: 7000 };
/** Strips do not say what their white LEDs are; these are the usual two. */
const WARM_COLD = { warm: 2700, cold: 6500 };
/** One kind of white LED cannot get warmer, so whites below this are mixed from the colours. */
const SINGLE_WHITE_FROM_KELVIN = 3500;
const WHITE_UP_TO_SATURATION = 2;
const DEFAULT_SPEED = 50;
/** Only Triones controllers that report model 04 are known to accept this frame. */
const COLOR_AND_WHITE = '56 RR GG BB WW 00 aa';

/**
 * The frames that make a strip show a state, as hex, in sending order. Each key replaces the frame last sent under that
 * key. An absent key changes nothing.
 */
export interface Commands {
  power?: string;
  look?: string;
  speed?: string;
  level?: string;
}

export interface Strip {
  model: Model;
  settings: StripSettings;
  mixesWhite?: boolean;
}

export function commandsFor(state: DeviceState, strip: Strip): Commands {
  const { frames } = strip.model;
  if (state.on === undefined) return {};
  if (!state.on) return strip.settings.offIsBlack ? colorLook([0, 0, 0], 0, strip) : { power: fill(frames.off) };
  // A strip that has only ever been switched keeps its colour, unless that is the black that Hearth sent as "off".
  const chosen = state.brightness !== undefined || state.colorMode !== undefined || strip.settings.offIsBlack;
  return { power: fill(frames.on), ...(chosen && lookFor(state, strip)) };
}

function lookFor(state: DeviceState, strip: Strip): Commands {
  const { colorMode, brightness = 100, hue = 0, saturation = 0, kelvin, rgbw, builtInEffect } = state;
  const effect = colorMode === 'built-in-effect' ? strip.model.effects.get(builtInEffect?.name ?? '') : undefined;
  if (effect !== undefined) return effectLook(effect, builtInEffect?.speed ?? DEFAULT_SPEED, brightness, strip);
  if (colorMode === 'rgbw' && rgbw) return rgbwLook(rgbw, brightness, strip);
  if (colorMode === 'white' && kelvin !== undefined) {
    const mixed = whiteAsColor(kelvin);
    return whiteLook(kelvin, brightness, strip) ?? colorLook(sharesOf(mixed.hue, mixed.saturation), brightness, strip);
  }
  const white = saturation <= WHITE_UP_TO_SATURATION ? whiteLook(WARM_COLD.cold, brightness, strip) : undefined;
  return white ?? colorLook(sharesOf(hue, saturation), brightness, strip);
}

/** Colours are dimmed by scaling, which every family can do in one frame. The strip's own dimmer must then be full. */
function colorLook(shares: Rgb, brightness: number, { model: { frames }, settings }: Strip): Commands {
  const [RR, GG, BB] = toWire(shares, brightness, settings);
  return { look: fill(frames.color, { RR, GG, BB }), level: frames.level && fill(frames.level, { PP: 100 }) };
}

/** Undefined where the strip has no LEDs for this white. */
function whiteLook(kelvin: number, brightness: number, { model: { frames }, settings }: Strip): Commands | undefined {
  const PP = levelOf(1, brightness, settings.gamma, 100);
  if (settings.white === 'warm-cold' && frames.warmCold && frames.level) {
    const coldShare = (1 / WARM_COLD.warm - 1 / kelvin) / (1 / WARM_COLD.warm - 1 / WARM_COLD.cold);
    const CC = clamp(Math.round(coldShare * 100), 0, 100);
    return { look: fill(frames.warmCold, { HH: 100 - CC, CC }), level: fill(frames.level, { PP }) };
  }
  if (settings.white === 'none' || !frames.white || kelvin < SINGLE_WHITE_FROM_KELVIN) return undefined;
  return {
    look: fill(frames.white, { PP, WW: levelOf(1, brightness, settings.gamma) }),
    level: frames.level && fill(frames.level, { PP: 100 }),
  };
}

function rgbwLook(
  [red, green, blue, white]: NonNullable<DeviceState['rgbw']>,
  brightness: number,
  strip: Strip,
): Commands {
  const withWhite = (extra: number): Rgb => {
    const share = (channel: number): number => Math.min(1, (channel + extra) / 255);
    return [share(red), share(green), share(blue)];
  };
  if (strip.mixesWhite) {
    const [RR, GG, BB] = toWire(withWhite(0), brightness, strip.settings);
    return { look: fill(COLOR_AND_WHITE, { RR, GG, BB, WW: levelOf(white / 255, brightness, strip.settings.gamma) }) };
  }
  const whiteOnly = red + green + blue === 0 && white > 0;
  const look = whiteOnly ? whiteLook(WARM_COLD.cold, (brightness * white) / 255, strip) : undefined;
  return look ?? colorLook(withWhite(white), brightness, strip);
}

function effectLook(MM: number, speed: number, brightness: number, { model: { frames }, settings }: Strip): Commands {
  const values = {
    MM,
    SS: speed,
    DD: Math.floor(((100 - speed) * 30) / 100) + 1,
    VV: (speed * 255) / 100,
    PP: levelOf(1, brightness, settings.gamma, 100),
    LL: levelOf(1, brightness, settings.gamma),
  };
  return {
    look: fill(frames.effect, values),
    speed: frames.speed && fill(frames.speed, values),
    level: frames.level && fill(frames.level, values),
  };
}

function fill(template: string, values: Partial<Record<string, number>> = {}): string {
  return template.replace(/[A-Z]{2}| /g, (key) => {
    return key === ' '
      ? ''
      : Math.round(values[key] ?? 0)
          .toString(16)
          .padStart(2, '0');
  });
}

import type { DeviceState } from '../../devices/state.ts';
import { whiteAsColor } from '../../devices/white.ts';
import { type Rgb, toHsv } from '../../support/hsv.ts';
import { clamp } from '../../support/numbers.ts';
import { levelOf, sharesOf, toWire } from './levels.ts';
import type { Model } from './model.ts';
import type { StripSettings } from './settings.ts';

export const WHITES = { minKelvin: 2000, maxKelvin: 7000 };
/** Strips do not say what their white LEDs are; these are the usual two. */
export const WARM_COLD = { warm: 2700, cold: 6500 };
/** One kind of white LED cannot get warmer, so whites below this are mixed from the colours. */
const SINGLE_WHITE_FROM_KELVIN = 3500;
const WHITE_UP_TO_SATURATION = 2;
const DEFAULT_SPEED = 50;
/** Only Triones controllers that report model 04 are known to accept this frame. */
const COLOR_AND_WHITE = '56 RR GG BB WW 00 aa';
const FULL_LEVEL = { PP: 100, LL: 255, QQ: 32 };

export const SENDING_ORDER = ['power', 'mode', 'look', 'white', 'speed', 'level'] as const;

/**
 * The frames that make a strip show a state, as hex. Each key replaces the frame last sent under that key. An absent
 * key changes nothing.
 */
export type Commands = Partial<Record<(typeof SENDING_ORDER)[number], string>>;

export interface Strip {
  model: Model;
  settings: StripSettings;
  mixesWhite?: boolean;
}

interface Look {
  commands: Commands;
  /** The red, green, blue and white that a strip with this look reports. */
  levels?: number[];
}

export function commandsFor(state: DeviceState, strip: Strip): Commands {
  const { frames } = strip.model;
  const offIsBlack = strip.settings.offIsBlack && frames.color !== undefined;
  if (state.on === undefined) return {};
  if (!state.on) return offIsBlack ? colorLook([0, 0, 0], 0, strip).commands : { power: fill(frames.off) };
  // A strip that has only ever been switched keeps its colour, unless that is the black that Hearth sent as "off".
  const chosen = state.brightness !== undefined || state.colorMode !== undefined || offIsBlack;
  return { power: fill(frames.on), ...(chosen && lookFor(state, strip).commands) };
}

/** The red, green, blue and white that a strip reports while it shows `state`. */
export function wireLevelsOf(state: DeviceState, strip: Strip): number[] | undefined {
  return state.brightness !== undefined || state.colorMode !== undefined ? lookFor(state, strip).levels : undefined;
}

function lookFor(state: DeviceState, strip: Strip): Look {
  const { colorMode, brightness = 100, hue = 0, saturation = 0, kelvin, rgbw, builtInEffect } = state;
  if (!strip.model.frames.color) return whiteLook(kelvin ?? WARM_COLD.cold, brightness, strip) ?? { commands: {} };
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
function colorLook(shares: Rgb, brightness: number, { model: { frames }, settings }: Strip, WW = 0): Look {
  const [RR, GG, BB] = toWire(shares, brightness, settings);
  const { hue, saturation } = toHsv(toWire(shares, 100, settings));
  const packed = (Math.round(hue) % 360) * 128 + Math.round(saturation * 100);
  const PP = levelOf(Math.max(...shares), brightness, settings.gamma, 100);
  const commands = {
    mode: fill(frames.steady),
    look: fill(frames.color, { RR, GG, BB, HA: packed >> 8, HB: packed & 0xff, PP }),
    white: settings.white === 'none' ? undefined : fill(frames.whiteChannel, { WW }),
    level: fill(frames.level, FULL_LEVEL),
  };
  return { commands, levels: [RR, GG, BB, WW] };
}

/** Undefined where the strip has no LEDs for this white. */
function whiteLook(kelvin: number, brightness: number, strip: Strip): Look | undefined {
  const { model, settings } = strip;
  const { frames } = model;
  const PP = levelOf(1, brightness, settings.gamma, 100);
  const WW = levelOf(1, brightness, settings.gamma);
  if ((model.hasTwoWhites ?? settings.white === 'warm-cold') && frames.warmCold) {
    const { warm, cold } = WARM_COLD;
    const CC = clamp(Math.round(((1 / warm - 1 / kelvin) / (1 / warm - 1 / cold)) * 100), 0, 100);
    const TT = clamp(((kelvin - warm) / (cold - warm)) * 100, 0, 100);
    const WC = Math.round((WW * CC) / 100);
    const look = fill(frames.warmCold, { HH: 100 - CC, CC, TT, PP, WW: WW - WC, WC });
    return { commands: { look, level: fill(frames.level, { PP }) } };
  }
  if (settings.white === 'none' || kelvin < SINGLE_WHITE_FROM_KELVIN) return undefined;
  if (frames.whiteChannel) return colorLook([0, 0, 0], 0, strip, WW);
  if (!frames.white) return undefined;
  const commands = { look: fill(frames.white, { PP, WW }), level: fill(frames.level, FULL_LEVEL) };
  return { commands, levels: [0, 0, 0, WW] };
}

function rgbwLook([red, green, blue, white]: NonNullable<DeviceState['rgbw']>, brightness: number, strip: Strip): Look {
  const withWhite = (extra: number): Rgb => {
    const share = (channel: number): number => Math.min(1, (channel + extra) / 255);
    return [share(red), share(green), share(blue)];
  };
  const WW = levelOf(white / 255, brightness, strip.settings.gamma);
  if (strip.model.frames.whiteChannel) return colorLook(withWhite(0), brightness, strip, WW);
  if (strip.mixesWhite) {
    const [RR, GG, BB] = toWire(withWhite(0), brightness, strip.settings);
    return { commands: { look: fill(COLOR_AND_WHITE, { RR, GG, BB, WW }) }, levels: [RR, GG, BB, WW] };
  }
  const whiteOnly = red + green + blue === 0 && white > 0;
  const look = whiteOnly ? whiteLook(WARM_COLD.cold, (brightness * white) / 255, strip) : undefined;
  return look ?? colorLook(withWhite(white), brightness, strip);
}

function effectLook(MM: number, speed: number, brightness: number, { model: { frames }, settings }: Strip): Look {
  const PP = levelOf(1, brightness, settings.gamma, 100);
  const values = {
    MM,
    SS: speed,
    SP: Math.max(1, speed),
    SB: 1 + (speed * 185) / 100,
    DD: Math.floor(((100 - speed) * 30) / 100) + 1,
    VV: (speed * 255) / 100,
    PP,
    LL: levelOf(1, brightness, settings.gamma),
    QQ: Math.floor((PP * 32) / 100),
  };
  const commands = {
    [frames.steady ? 'mode' : 'look']: fill(frames.effect, values),
    white: settings.white === 'none' ? undefined : fill(frames.whiteChannel),
    speed: fill(frames.speed, values),
    level: fill(frames.level, values),
  };
  return { commands };
}

function fill(template: string | undefined, values: Partial<Record<string, number>> = {}): string | undefined {
  const fillOne = (frame: string): string => {
    const bytes: number[] = [];
    for (const token of frame.split(' ')) {
      if (token === 'ZZ') bytes.push(bytes.reduce((sum, byte) => sum + byte) & 0xff);
      else bytes.push(/^[A-Z]{2}$/.test(token) ? Math.round(values[token] ?? 0) : parseInt(token, 16));
    }
    return Buffer.from(bytes).toString('hex');
  };
  return template?.split(',').map(fillOne).join(',');
}

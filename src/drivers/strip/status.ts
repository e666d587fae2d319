import type { DeviceState } from '../../devices/state.ts';
import type { Rgb } from '../../support/hsv.ts';
import { clamp } from '../../support/numbers.ts';
import { type Strip, WARM_COLD, wireLevelsOf } from './frames.ts';
import { brightnessOf, fromWire } from './levels.ts';

const ON = 0x23;
const OFF = 0x24;
const TRIONES_STEADY = 0x41;
const SP110E_STEADY = 0x79;
/** A strip that is given percentages reports levels that are up to a percent out. */
const LEVEL_TOLERANCE = 4;

/** The state that a strip reports. It has at most one of the three looks. */
export interface Status {
  on: boolean;
  /** The model byte of a Triones. */
  controller?: number;
  effect?: number;
  /** As on the wire, already dimmed. */
  color?: { rgb: Rgb; white: number };
  /** Both in percent. */
  tunableWhite?: { level: number; coolness: number };
}

/** `66 controller power mode ? delay R G B W version 99`, or `cc power ? ?`. Undefined for anything else. */
export function parseTrionesStatus(data: Buffer): Status | undefined {
  const byte = (index: number): number => data[index] ?? 0;
  const full = data.length === 12 && byte(0) === 0x66 && byte(11) === 0x99;
  const power = byte(full ? 2 : 1);
  if (!(full || (data.length === 4 && byte(0) === 0xcc)) || (power !== ON && power !== OFF)) return undefined;
  if (!full) return { on: power === ON };
  const color = { rgb: [byte(6), byte(7), byte(8)] as const, white: byte(9) };
  // The colour bytes mean nothing during an effect.
  return { on: power === ON, controller: byte(1), ...(byte(3) === TRIONES_STEADY ? { color } : { effect: byte(3) }) };
}

/** `power effect speed brightness chip order pixels(2) R G B W`, perhaps after one more byte. RGB is not dimmed. */
export function parseSp110eStatus(data: Buffer): Status | undefined {
  if (data.length !== 12 && data.length !== 13) return undefined;
  const [power, effect, , level = 0, chip = 0, , , , red = 0, green = 0, blue = 0, white = 0] = data.subarray(-12);
  if (effect !== SP110E_STEADY) return { on: power !== 0, effect };
  const dim = (channel: number): number => Math.round((channel * level) / 255);
  const hasWhite = chip >= 0x17 && chip <= 0x1a;
  return { on: power !== 0, color: { rgb: [dim(red), dim(green), dim(blue)], white: hasWhite ? dim(white) : 0 } };
}

/** Turns a status into a state, given what the strip was last known to show. */
export function stateFrom({ on, effect, color, tunableWhite }: Status, known: DeviceState, strip: Strip): DeviceState {
  if (effect !== undefined) return { on, ...effectFrom(effect, known, strip) };
  if (tunableWhite) return { on, ...whiteFrom(tunableWhite, known, strip) };
  if (!color) return { on };
  const { rgb, white } = color;
  if (Math.max(...rgb, white) === 0) return { on: on && !strip.settings.offIsBlack };
  // The levels are already dimmed and rounded, so our own colour would come back as a slightly different one.
  const ours = wireLevelsOf(known, strip);
  const tolerance = strip.model.family === 'lednetwf' ? LEVEL_TOLERANCE : 0;
  if (ours && [...rgb, white].every((level, index) => Math.abs(level - (ours[index] ?? 0)) <= tolerance)) return { on };
  if (Math.max(...rgb) > 0) return { on, ...fromWire(rgb, strip.settings) };
  return { on, colorMode: 'color', saturation: 0, brightness: brightnessOf(white, strip.settings.gamma) };
}

function effectFrom(effect: number, known: DeviceState, { model }: Strip): DeviceState {
  const name = [...model.effects].find(([, number]) => number === effect)?.[0];
  // An addressable Triones numbers its effects in another byte.
  if (name === undefined || (model.family === 'triones' && name === String(effect))) return {};
  const isKnown = known.colorMode === 'built-in-effect' && known.builtInEffect?.name === name;
  return isKnown ? {} : { colorMode: 'built-in-effect', builtInEffect: { name } };
}

function whiteFrom(white: NonNullable<Status['tunableWhite']>, known: DeviceState, { settings }: Strip): DeviceState {
  const { warm, cold } = WARM_COLD;
  const kelvin = clamp(warm + ((cold - warm) * white.coolness) / 100, warm, cold);
  const brightness = brightnessOf(Math.min(100, white.level) * 2.55, settings.gamma);
  const ours = known.colorMode === 'white' ? known.kelvin : (known.saturation ?? 0) <= 2 ? cold : undefined;
  const isOurs =
    ours !== undefined &&
    Math.abs(clamp(ours, warm, cold) - kelvin) < 60 &&
    Math.abs((known.brightness ?? 0) - brightness) <= 1;
  return isOurs ? {} : { colorMode: 'white', kelvin, brightness };
}

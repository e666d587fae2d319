import type { DeviceState } from '../../devices/state.ts';
import type { Rgb } from '../../support/hsv.ts';
import { commandsFor, type Strip } from './frames.ts';
import { brightnessOf, fromWire } from './levels.ts';

export const STATUS_REQUEST = Buffer.of(0xef, 0x01, 0x77);
const ON = 0x23;
const OFF = 0x24;
const STATIC = 0x41;

/** The state that a Triones strip reports. */
export interface Status {
  on: boolean;
  /** Absent from the short report, which has only the power. */
  details?: { controller: number; mode: number; rgb: Rgb; white: number };
}

/** `66 controller power mode ? delay R G B W version 99`, or `cc power ? ?`. Undefined for anything else. */
export function parseStatus(data: Buffer): Status | undefined {
  const byte = (index: number): number => data[index] ?? 0;
  const full = data.length === 12 && byte(0) === 0x66 && byte(11) === 0x99;
  const power = byte(full ? 2 : 1);
  if (!(full || (data.length === 4 && byte(0) === 0xcc)) || (power !== ON && power !== OFF)) return undefined;
  const details = { controller: byte(1), mode: byte(3), rgb: [byte(6), byte(7), byte(8)] as const, white: byte(9) };
  return { on: power === ON, details: full ? details : undefined };
}

/** Turns a status into a state, given what the strip was last known to show. */
export function stateFrom({ on, details }: Status, known: DeviceState, strip: Strip): DeviceState {
  if (!details) return { on };
  const { mode, rgb, white } = details;
  if (mode !== STATIC) {
    // The colour bytes mean nothing during an effect. Addressable strips number theirs in another byte.
    const name = [...strip.model.effects].find(([each, number]) => number === mode && each !== String(mode))?.[0];
    const isNews = name !== undefined && (known.colorMode !== 'built-in-effect' || known.builtInEffect?.name !== name);
    return isNews ? { on, colorMode: 'built-in-effect', builtInEffect: { name } } : { on };
  }
  if (Math.max(...rgb, white) === 0) return { on: on && !strip.settings.offIsBlack };
  // The levels are already dimmed and rounded, so our own colour would come back as a slightly different one.
  const ours = commandsFor({ ...known, on: true }, strip).look ?? '';
  if (isShowing(Buffer.from(ours, 'hex'), rgb, white)) return { on };
  if (Math.max(...rgb) > 0) return { on, ...fromWire(rgb, strip.settings) };
  return { on, colorMode: 'color', saturation: 0, brightness: brightnessOf(white, strip.settings.gamma) };
}

function isShowing(frame: Buffer, rgb: Rgb, white: number): boolean {
  return frame[0] === 0x56 && frame.subarray(1, 5).equals(Buffer.of(...rgb, white));
}

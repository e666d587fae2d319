import { fromHsv } from '../../../src/support/hsv.ts';

export interface StripState {
  on: boolean;
  /** As on the wire. */
  rgb: number[];
  white: number;
  /** The strip's own dimmer, in percent. */
  level: number;
  effect?: number;
}

/** Changes `state` as a controller would for one frame, and returns the notification that it answers with, if any. */
export type Firmware = (frame: Buffer, state: StripState) => Buffer | undefined;

function paint(state: StripState, rgb: readonly number[]): void {
  Object.assign(state, { rgb: rgb.map(Math.round), white: 0, effect: undefined });
}

const sum = (bytes: Iterable<number>): number => [...bytes].reduce((total, byte) => total + byte, 0) & 0xff;

/** Each firmware takes one form of the power frame, and each product one form of colour. */
export function lednetwf(product: number, isOlder: boolean): Firmware {
  const takesHsv = product === 0x1d || product === 0xa3;
  return (frame, state) => {
    const body = frame.subarray(8);
    if (frame[2] !== 0x80 || frame[5] !== body.length || frame[6] !== body.length + 1) return undefined;
    const [command, a = 0, b = 0, c = 0, d = 0] = body;
    if (product !== 0x1d && body.at(-1) !== sum(body.subarray(0, -1))) return undefined;
    if (command === (isOlder ? 0x71 : 0x3b) && (a === 0x23 || a === 0x24)) state.on = a === 0x23;
    else if (command === 0x3b && a === 0xa1 && takesHsv) {
      paint(state, fromHsv((b * 256 + c) >> 7, (c & 0x7f) / 100, d / 100));
    } else if (command === 0x31 && !takesHsv) paint(state, [a, b, c]);
    else if (command === (product === 0xa3 ? 0x42 : isOlder ? 0x61 : 0x38)) state.effect = a;
    else if (command !== 0x81) return undefined;

    const { on, effect, rgb } = state;
    const mode = effect === undefined ? [0x61, 0xf0] : takesHsv ? [0x25, effect] : [effect, 0];
    const status = [0x81, product, on ? 0x23 : 0x24, ...mode, 0, ...rgb, 0, 2, 0, 0x30];
    const text = JSON.stringify({
      code: 0,
      payload: Buffer.of(...status, sum(status))
        .toString('hex')
        .toUpperCase(),
    });
    return Buffer.concat([
      Buffer.of(4, frame[1] ?? 0, 0x80, 0, 0, 0x33, 0x34, command === 0x81 ? 0x0a : 0x0c),
      Buffer.from(text),
    ]);
  };
}

/** A colour does not end an effect here, since no source says that it does. */
export const sp110e: Firmware = (frame, state) => {
  const [a = 0, b = 0, c = 0, command] = frame;
  if (frame.length !== 4) return undefined;
  if (command === 0xaa || command === 0xab) state.on = command === 0xaa;
  else if (command === 0x1e) state.rgb = [a, b, c];
  else if (command === 0x2a) state.level = Math.round(a / 2.55);
  else if (command === 0x69) state.white = a;
  else if (command === 0x2c) state.effect = a === 0x79 ? undefined : a;
  if (command !== 0x10) return undefined;
  const { on, effect = 0x79, level, rgb, white } = state;
  return Buffer.of(Number(on), effect, 0xe8, Math.round(level * 2.55), 3, 2, 0, 21, ...rgb, white);
};

export const leddmx: Firmware = (frame, state) => {
  const [start, , command, a = 0, b = 0, c = 0] = frame;
  if (frame.length !== 9 || start !== 0x7b || frame[8] !== 0xbf) return undefined;
  if (command === 0x04) state.on = a % 2 === 1;
  else if (command === 0x01) state.level = b;
  else if (command === 0x03) state.effect = a;
  else if (command === 0x07) {
    paint(state, [a, b, c]);
    state.level = 100;
  }
  return undefined;
};

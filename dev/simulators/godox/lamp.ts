import { clamp } from '../../../src/support/numbers.ts';
import { FrameLog } from '../radio/frame-log.ts';
import type { Faults } from './faults.ts';

export type Look =
  | { mode: 'white'; kelvin: number }
  | { mode: 'color'; hue: number; saturation: number }
  | { mode: 'rgbw'; channels: number[] }
  | { mode: 'effect'; effect: number; parameters: number[] };

export interface LampOptions {
  kelvin?: [min: number, max: number];
  /** It ignores the other generation's effect and RGBW frames. */
  generation?: 'older' | 'newer';
  /** For a model whose RGBW frame is not that of its generation. */
  rgbwFrame?: 'f2' | 'f9';
}

/** CRC-8/MAXIM, a bit at a time. A frame with its CRC on the end gives zero. */
function crc(data: Iterable<number>): number {
  let register = 0;
  for (const byte of data) {
    for (let bit = 0; bit < 8; bit++) register = (register >> 1) ^ (((byte >> bit) ^ register) & 1 ? 0x8c : 0);
  }
  return register;
}

/** The LED and the microcontroller behind Godox's vendor model. `frames` logs commands, but not queries. */
export class Lamp extends FrameLog {
  on = false;
  brightness = 10;
  look: Look = { mode: 'white', kelvin: 2700 };
  battery = 100;
  /** Frames that no Godox app would send. On a real light they can do harm. */
  unknownFrames = 0;
  queries = 0;
  /** The last reply, until it is acknowledged. */
  unacknowledged?: Buffer;
  private readonly options: LampOptions;
  private readonly faults: Faults;
  private readonly records = new Map([
    [0xa0, [0x0a, 0x1b, 0x32, 0xff, 0xff, 0x01]],
    [0xa1, [0x0a, 0x00, 0x00, 0x64, 0xff, 0x00]],
  ]);

  constructor(options: LampOptions, faults: Faults) {
    super();
    this.options = options;
    this.faults = faults;
  }

  /** Someone turns the light's own controls to a white. */
  turnDial(brightness: number, kelvin: number): void {
    this.brightness = brightness;
    this.look = { mode: 'white', kelvin };
    this.records.set(0xa0, [brightness, this.faults.staleKelvin ? 0x38 : kelvin / 100, 0x00, 0xff, 0xff, 0x01]);
  }

  /** Returns the reply, which only a query gets. */
  handle(frame: Buffer): Buffer | undefined {
    const [command = 0, second = 0] = frame;
    const length = command === 0xf7 || command === 0xf9 ? second : 8;
    if (frame.length !== length || length < 6 || crc(frame) !== 0) return undefined;
    if (command === 0xfd && second === 0x01) return this.answer(frame.readUInt8(6));
    if (command === 0xe0) {
      if (this.unacknowledged?.[0] === second) this.unacknowledged = undefined;
      return undefined;
    }
    this.obey(frame);
    this.record(frame);
    return undefined;
  }

  private obey(frame: Buffer): void {
    const { kelvin: [min, max] = [2700, 6500], generation = 'older' } = this.options;
    const { rgbwFrame = generation === 'older' ? 'f2' : 'f9' } = this.options;
    const [command, level = 0, a = 0, b = 0, c = 0] = frame;
    const show = (brightness: number, look: Look): void => {
      this.brightness = Math.min(brightness, 100);
      this.look = look;
    };
    if (command === 0xfe && level <= 1) this.on = level === 0;
    else if (command === 0xf0) {
      const kelvin = clamp(a * 100, min, max);
      show(level, { mode: 'white', kelvin });
      this.records.set(0xa0, [this.brightness, kelvin / 100, 0x32, 0, 0, 0]);
    } else if (command === 0xf1) {
      show(level, { mode: 'color', hue: frame.readUInt16LE(2), saturation: c });
      this.records.set(0xa1, [this.brightness, a, b, c, 0xff, 0]);
    } else if (command === 0xf2) {
      if (rgbwFrame === 'f2') show(level, { mode: 'rgbw', channels: [...frame.subarray(2, 6)] });
    } else if (command === 0xf3) {
      if (generation === 'older') show(level, { mode: 'effect', effect: a, parameters: [b] });
    } else if (command === 0xf7) {
      if (generation === 'newer') show(a, { mode: 'effect', effect: c, parameters: [...frame.subarray(5, -1)] });
    } else if (command === 0xf9 && frame.length === 18) {
      const channels = [5, 7, 9, 11].map((at) => frame.readUInt16BE(at));
      if (rgbwFrame === 'f9') show(a, { mode: 'rgbw', channels });
    } else this.unknownFrames++;
  }

  private answer(record: number): Buffer | undefined {
    this.queries++;
    const values = record === 0xa6 ? [1, 0, 0, this.battery, 0xff, 0xff] : this.records.get(record);
    if (!values || this.faults.noReadBack) return undefined;
    this.unacknowledged = Buffer.of(record, ...values, crc([record, ...values]));
    return this.unacknowledged;
  }
}

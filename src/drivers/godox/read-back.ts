import { type DeviceState, difference, isEmpty, without } from '../../devices/state.ts';
import { RECORD } from './frames.ts';

/** The white record of a light that reports no real values: 10 %, 2700 K. */
const FACTORY_WHITE = Buffer.from('a00a1b32ffff01f9', 'hex');
/** After a turn of the dial, some models give this Kelvin byte whatever they show. */
const STALE_KELVIN = 0x38;

/** The values of a record that can be trusted. */
export function readRecord(frame: Buffer): DeviceState {
  const within = (value: number, min: number, max: number): number | undefined =>
    value >= min && value <= max ? value : undefined;
  const brightness = within(frame.readUInt8(1), 1, 100);
  switch (frame.readUInt8(0)) {
    case RECORD.white: {
      if (frame.equals(FACTORY_WHITE)) return {};
      const step = frame.readUInt8(2);
      const stale = step === STALE_KELVIN && frame.readUInt16BE(4) === 0xffff;
      return without({ brightness, kelvin: stale ? undefined : within(step * 100, 1000, 20_000) });
    }
    case RECORD.color:
      return without({
        brightness,
        hue: within(frame.readUInt16LE(2), 0, 360),
        saturation: within(frame.readUInt8(4), 0, 100),
      });
    case RECORD.battery:
      return without({ battery: within(frame.readUInt8(4) & 0x7f, 0, 100) });
    default:
      return {};
  }
}

/**
 * A record keeps its values while another mode shows, so its content alone proves nothing. Only a change that Hearth
 * did not cause is reported.
 */
export class ReadBack {
  private readonly last = new Map<number, DeviceState>();

  /** `believed` is what Hearth assumes the light is showing. */
  news(frame: Buffer, believed: DeviceState): DeviceState {
    const record = frame.readUInt8(0);
    const reading = readRecord(frame);
    if (record === RECORD.battery) return reading;
    const before = this.last.get(record);
    this.last.set(record, reading);
    const colorMode = record === RECORD.white ? 'white' : 'color';
    // When nothing else is known, the white record is a better start than a guess.
    if (!before && believed.brightness === undefined && colorMode === 'white' && !isEmpty(reading)) {
      return { ...reading, colorMode };
    }
    if (!before || isEmpty(difference(asSent(believed), difference(before, reading)))) return {};
    return { ...reading, colorMode };
  }

  /** For a reading that may be the echo of a command. */
  note(frame: Buffer): void {
    this.last.set(frame.readUInt8(0), readRecord(frame));
  }
}

function asSent({ brightness, hue, saturation, kelvin }: DeviceState): DeviceState {
  return {
    brightness: brightness && Math.round(brightness),
    hue: hue && Math.round(hue),
    saturation: saturation && Math.round(saturation),
    kelvin: kelvin && Math.round(kelvin / 100) * 100,
  };
}

import { bigEndian, bytes, littleEndian, startsWith } from '../../transports/mesh/codecs/bytes.ts';
import type { VendorModel } from '../../transports/mesh/codecs/configuration.ts';

// Every frame that is ever sent to a light is built here. Add none by guesswork: an invented frame has been seen to
// start an effect that only provisioning again would end, and `fd 04` begins a firmware update.

/** Telink's vendor model. The standard on/off and lightness models answer, but are not connected to the LED. */
export const GODOX_MODEL: VendorModel = { company: 0x0211, id: 0 };

const REQUEST = bytes(0xf0, 0x11, 0x02);
const REPLY = bytes(0xf1, 0x11, 0x02);

/** The light caches its last values in one record per mode. None says which mode is showing, or whether it is on. */
export const RECORD = { white: 0xa0, color: 0xa1, battery: 0xa6 } as const;

/** Some models take tenths of a per cent of brightness. */
const NO_TENTHS = 0;
const NO_TINT = [0x32, 0, 0];

/** CRC-8/MAXIM. */
export function crc8(data: Uint8Array): number {
  let crc = 0;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8c : crc >> 1;
  }
  return crc;
}

const withCrc = (body: Buffer): Buffer => bytes(body, crc8(body));

/** Seven bytes, padded with ff, and the CRC: with the opcode, exactly one unsegmented PDU. */
function short(...fields: (number | Buffer)[]): Buffer {
  const body = bytes(...fields);
  return withCrc(bytes(body, Buffer.alloc(7 - body.length, 0xff)));
}

/** The command, the whole frame's length, the data and the CRC. */
function long(command: number, ...fields: (number | Buffer)[]): Buffer {
  const data = bytes(...fields);
  return withCrc(bytes(command, data.length + 3, data));
}

export function powerFrame(on: boolean): Buffer {
  return short(0xfe, on ? 0 : 1);
}

export function whiteFrame(brightness: number, kelvin: number): Buffer {
  return short(0xf0, brightness, Math.floor(kelvin / 100), ...NO_TINT, NO_TENTHS);
}

/** Hue is in degrees, and needs both its bytes. */
export function colorFrame(brightness: number, hue: number, saturation: number): Buffer {
  return short(0xf1, brightness, littleEndian(hue, 2), saturation, 0, NO_TENTHS);
}

export function olderRgbwFrame(brightness: number, rgbw: readonly [number, number, number, number]): Buffer {
  return short(0xf2, brightness, ...rgbw, NO_TENTHS);
}

/** Type 0 is RGBW; there are always six channels, each 0 to 1000. */
export function newerRgbwFrame(brightness: number, rgbw: readonly [number, number, number, number]): Buffer {
  const channels = [...rgbw, 0, 0].map((value) => bigEndian(Math.round((value * 1000) / 255), 2));
  return long(0xf9, brightness, NO_TENTHS, 0, ...channels);
}

export function olderEffectFrame(brightness: number, effect: number, speed: number): Buffer {
  return short(0xf3, brightness, effect, speed);
}

export function newerEffectFrame(brightness: number, selector: number, parameters: readonly number[]): Buffer {
  return long(0xf7, brightness, NO_TENTHS, selector, ...parameters);
}

export function queryFrame(record: number): Buffer {
  return short(0xfd, 0x01, 0xff, 0xff, 0xff, 0xff, record);
}

/** The light may repeat a reply until it gets this frame. */
export function replyAckFrame(record: number): Buffer {
  return short(0xe0, record);
}

export function toAccessMessage(frame: Buffer): Buffer {
  return bytes(REQUEST, frame);
}

/** The 8-byte frame in a light's message, if that is a valid reply about `record`. */
export function replyAbout(record: number, message: Buffer): Buffer | undefined {
  const frame = message.subarray(REPLY.length);
  const sound = startsWith(message, REPLY) && frame.length === 8 && crc8(frame.subarray(0, 7)) === frame[7];
  return sound && frame[0] === record ? frame : undefined;
}

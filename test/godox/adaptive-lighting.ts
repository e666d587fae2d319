import { bytes, littleEndian } from '../../src/transports/mesh/codecs/bytes.ts';

function tlv(type: number, ...parts: Buffer[]) {
  const value = Buffer.concat(parts);
  return bytes(type, value.length, value);
}

const float = (value: number) => Buffer.from(Float32Array.of(value).buffer);

/** What a home hub writes to turn Adaptive Lighting on: here a flat curve at `mireds`. Ids are `aid.iid`. */
export function adaptiveLightingCurve(temperatureId: string, brightnessId: string, mireds: number) {
  const iid = (id: string) => bytes(Number(id.split('.')[1]));
  const startedAt = bytes(littleEndian(Date.now() - Date.UTC(2001, 0), 6), 0, 0);
  const point = (afterMs: number) => tlv(1, tlv(1, float(0)), tlv(2, float(mireds)), tlv(3, littleEndian(afterMs, 4)));
  const brightnessRange = tlv(3, tlv(1, littleEndian(10, 4)), tlv(2, littleEndian(100, 4)));
  const transition = [
    tlv(1, iid(temperatureId)),
    tlv(2, tlv(1, Buffer.alloc(16, 1)), tlv(2, startedAt)),
    tlv(3, bytes(1)),
    tlv(5, point(0), tlv(0), point(86_400_000), tlv(2, iid(brightnessId)), brightnessRange),
    tlv(6, littleEndian(60_000, 2)),
    tlv(8, littleEndian(600_000, 4)),
  ];
  return tlv(2, tlv(1, ...transition)).toString('base64');
}

import type { Advertisement } from '../bluetooth/radio.ts';
import { addressText, shortUuid } from './messages.ts';
import type { Fields } from './protobuf.ts';

/** An advertisement and its scan response. */
const MOST_BYTES = 62;
/** The size of each UUID in a field, by the field's type. */
const SERVICE_LISTS: Partial<Record<number, number>> = { 2: 2, 3: 2, 4: 4, 5: 4, 6: 16, 7: 16 };
const SERVICE_DATA: Partial<Record<number, number>> = { 0x16: 2, 0x20: 4, 0x21: 16 };
const FIELD = { shortName: 0x08, name: 0x09, manufacturer: 0xff };

export interface ProxyAdvertisement extends Advertisement {
  /** 0 public, 1 random. A connect with the wrong one can only time out. */
  addressType: number;
}

/** A proxy does not say whether a device takes connections, so `connectable` says whether the proxy makes them. */
export function readAdvertisement(fields: Fields, connectable: boolean): ProxyAdvertisement {
  const heard: ProxyAdvertisement = {
    address: addressText(fields.number(1)),
    rssi: fields.zigzag(2),
    addressType: fields.number(3),
    connectable,
    serviceUuids: [],
    serviceData: [],
  };
  let rest = fields.bytes(4).subarray(0, MOST_BYTES);
  for (let length = rest[0]; length && length < rest.length; length = rest[0]) {
    addField(heard, rest.readUInt8(1), rest.subarray(2, 1 + length));
    rest = rest.subarray(1 + length);
  }
  return heard;
}

function addField(heard: Advertisement, type: number, value: Buffer): void {
  const uuidAt = (at: number, size: number): string =>
    shortUuid(Buffer.from(value.subarray(at, at + size).toReversed()).toString('hex'));
  const [listed, keyed] = [SERVICE_LISTS[type], SERVICE_DATA[type]];
  if (listed) {
    for (let at = 0; at + listed <= value.length; at += listed) heard.serviceUuids.push(uuidAt(at, listed));
  } else if (keyed && value.length >= keyed) {
    heard.serviceData.push({ uuid: uuidAt(0, keyed), data: value.subarray(keyed) });
  } else if (type === FIELD.manufacturer) heard.manufacturerData = value;
  else if (type === FIELD.name || (type === FIELD.shortName && !heard.name)) {
    heard.name = value.toString().replace(/\0.*/s, '').trim() || undefined;
  }
}

/** UUIDs are 16-bit ones, such as `fff0`. */
export interface Advertising {
  name?: string;
  serviceUuids?: string[];
  serviceData?: { uuid: string; data: Uint8Array }[];
  /** It starts with the company id. */
  manufacturerData?: Uint8Array;
}

const PACKET_BYTES = 31;

/** The advertisement and the scan response. What does not fit into the first goes into the second. */
export function encodeAdvertising(advertising: Advertising): [Buffer, Buffer] {
  const { name, serviceUuids = [], serviceData = [], manufacturerData } = advertising;
  const uuidBytes = (uuid: string): Buffer => Buffer.from(uuid, 'hex').reverse();
  const fields: [type: number, value: Uint8Array | undefined][] = [
    [0x01, Buffer.of(0x06)],
    [0x03, Buffer.concat(serviceUuids.map(uuidBytes))],
    ...serviceData.map(({ uuid, data }): [number, Buffer] => [0x16, Buffer.concat([uuidBytes(uuid), data])]),
    [0xff, manufacturerData],
    [0x09, Buffer.from(name ?? '')],
  ];
  const packets: [number[], number[]] = [[], []];
  for (const [type, value] of fields) {
    if (!value?.length) continue;
    const packet = packets.find(({ length }) => length + 2 + value.length <= PACKET_BYTES);
    if (!packet) throw new Error('The advertising does not fit into two packets.');
    packet.push(value.length + 1, type, ...value);
  }
  return [Buffer.from(packets[0]), Buffer.from(packets[1])];
}

/** Provisioning, network, transport, beacon and proxy fields are big-endian. */
export function bigEndian(value: number, length: number): Buffer {
  const field = Buffer.alloc(length);
  field.writeUIntBE(value, 0, length);
  return field;
}

/** The parameters of access messages are little-endian. */
export function littleEndian(value: number, length: number): Buffer {
  return bigEndian(value, length).reverse();
}

/** Joins fields; a number is one byte, and a string is its ASCII. */
export function bytes(...fields: readonly (number | string | Uint8Array)[]): Buffer {
  return Buffer.concat(fields.map((field) => (typeof field === 'number' ? Buffer.of(field) : Buffer.from(field))));
}

/** The result is as long as `data`. */
export function xor(data: Buffer, mask: Buffer): Buffer {
  return Buffer.from(data.map((byte, index) => byte ^ mask.readUInt8(index)));
}

export function startsWith(data: Buffer, prefix: Buffer): boolean {
  return data.subarray(0, prefix.length).equals(prefix);
}

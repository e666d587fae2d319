import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

type Value = number | bigint | boolean | string | Uint8Array;

/** By field number. A list is a repeated field. */
export type Body = Record<number, Value | Value[] | undefined>;

/** Every number is a varint. As in any protobuf, a single field that is 0 or false is left out. */
export function encodeBody(body: Body): Buffer {
  const writer = new BinaryWriter();
  for (const [field, given] of Object.entries(body)) {
    for (const value of Array.isArray(given) ? given : given ? [given] : []) {
      if (typeof value === 'string') writer.tag(Number(field), WireType.LengthDelimited).string(value);
      else if (typeof value === 'object') writer.tag(Number(field), WireType.LengthDelimited).bytes(value);
      else writer.tag(Number(field), WireType.Varint).uint64(BigInt.asUintN(64, BigInt(value)));
    }
  }
  return Buffer.from(writer.finish());
}

/** A decoded body. An absent field reads as 0 or empty. The constructor and the lists throw if it is malformed. */
export class Fields {
  private readonly values = new Map<number, (bigint | Uint8Array)[]>();

  constructor(body: Uint8Array) {
    const reader = new BinaryReader(body);
    while (reader.pos < reader.len) {
      const [field, type] = reader.tag();
      const values = this.values.get(field) ?? [];
      if (type === WireType.Varint) values.push(BigInt(reader.uint64()));
      else if (type === WireType.LengthDelimited) values.push(reader.bytes());
      else reader.skip(type, field);
      this.values.set(field, values);
    }
  }

  /** Exact up to 53 bits, which is enough for an address. */
  number(field: number): number {
    const value = this.values.get(field)?.at(-1);
    return typeof value === 'bigint' ? Number(BigInt.asIntN(64, value)) : 0;
  }

  zigzag(field: number): number {
    const value = this.number(field);
    return (value >>> 1) ^ -(value & 1);
  }

  /** A copy, so that keeping it does not keep the whole frame. */
  bytes(field: number): Buffer {
    const value = this.values.get(field)?.at(-1);
    return Buffer.from(typeof value === 'object' ? value : []);
  }

  /** A repeated number, packed or not. */
  numbers(field: number): bigint[] {
    return (this.values.get(field) ?? []).flatMap((value) => {
      if (typeof value === 'bigint') return value;
      const reader = new BinaryReader(value);
      const packed: bigint[] = [];
      while (reader.pos < reader.len) packed.push(BigInt(reader.uint64()));
      return packed;
    });
  }

  nested(field: number): Fields[] {
    return (this.values.get(field) ?? []).flatMap((value) => (typeof value === 'object' ? new Fields(value) : []));
  }
}

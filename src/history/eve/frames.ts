import { clamp } from '../../support/numbers.ts';

// Eve's history protocol is unpublished. These are the bytes that fakegato-history 0.6.7 sends; numbers are
// little-endian. Records are numbered from 1 for ever, and their times are seconds after the reference, which is the
// first entry's time. The app asks only for the numbers that it lacks.

export const KEPT_RECORDS = 4032;
/** Eve counts seconds from 2001. */
export const EVE_EPOCH = 978_307_200;

const RECORDS_PER_READ = 11;
const MAX_TENTHS_OF_A_WATT = 0xffff;

/** By the service's subtype. A signature is a count, then a tag and a length for each value. */
const KINDS = {
  energy: { signature: '040102020207020f03', mask: 0x1f },
  motion: { signature: '0213011c01', mask: 0x02 },
  door: { signature: '010601', mask: 0x01 },
  switch: { signature: '010e01', mask: 0x01 },
};

export type EveKind = keyof typeof KINDS;

/** `at` is in Unix seconds. `value` is tenths of a watt, or 1 for motion, open or on. */
export interface EveEntry {
  number: number;
  at: number;
  value: number;
}

/** The reference and the newest entry, in Unix seconds, and that entry's number. */
export interface EveExtent {
  reference: number;
  at: number;
  last: number;
}

export function isEveKind(subtype: string | undefined): subtype is EveKind {
  return subtype !== undefined && Object.hasOwn(KINDS, subtype);
}

export function tenthsOf(watts: number): number {
  return clamp(Math.round(watts * 10), 0, MAX_TENTHS_OF_A_WATT);
}

export function statusFrame(kind: EveKind, extent: EveExtent | undefined, size = KEPT_RECORDS): Buffer {
  const { reference, at, last } = extent ?? { reference: EVE_EPOCH, at: EVE_EPOCH, last: 0 };
  const isFull = last >= size;
  return Buffer.concat([
    u32(at - reference),
    u32(0),
    u32(reference - EVE_EPOCH),
    Buffer.from(KINDS[kind].signature, 'hex'),
    u16(isFull ? size : last + 1),
    u16(size),
    u32(isFull ? last - size + 1 : 0),
    Buffer.from('000000000101', 'hex'),
  ]);
}

/** Bytes 2 to 5 are the first record wanted. */
export function firstWanted(request: Buffer): number | undefined {
  return request.length < 6 ? undefined : request.readUInt32LE(2);
}

/** What each read gives after a request. The oldest record that is kept is served as the reference. */
export function readsFrom(
  wanted: number,
  log: { kind: EveKind; extent: EveExtent; entries: readonly EveEntry[] },
  size = KEPT_RECORDS,
): Buffer[] {
  const { kind, extent, entries } = log;
  const oldest = Math.max(1, extent.last - size + 1, (entries[0]?.number ?? extent.last + 1) - 1);
  const records = entries
    .filter(({ number }) => number > oldest && number >= wanted)
    .map((entry) => entryRecord(kind, entry, extent.reference));
  if (wanted <= oldest) records.unshift(referenceRecord(oldest, extent.reference));
  const reads = Array.from({ length: Math.ceil(records.length / RECORDS_PER_READ) }, (_, read) => read);
  return reads.map((read) => Buffer.concat(records.slice(read * RECORDS_PER_READ, (read + 1) * RECORDS_PER_READ)));
}

export const NO_MORE_RECORDS = Buffer.of(0);

function referenceRecord(number: number, reference: number): Buffer {
  return withLength(u32(number), u32(1), Buffer.of(0x81), u32(reference - EVE_EPOCH), Buffer.alloc(7));
}

function entryRecord(kind: EveKind, { number, at, value }: EveEntry, reference: number): Buffer {
  // An energy record is a byte longer than its signature says, and must stay so.
  const values = kind === 'energy' ? [u32(0), u16(value), u32(0)] : [Buffer.of(value)];
  return withLength(u32(number), u32(at - reference), Buffer.of(KINDS[kind].mask), ...values);
}

function withLength(...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.of(body.length + 1), body]);
}

function u16(value: number): Buffer {
  return u32(value).subarray(0, 2);
}

function u32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

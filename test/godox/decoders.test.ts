import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { encodeBeacon } from '../../dev/simulators/godox/beacon.ts';
import { replyAbout } from '../../src/drivers/godox/frames.ts';
import { identifyGodox } from '../../src/drivers/godox/identify.ts';
import { readRecord } from '../../src/drivers/godox/read-back.ts';
import { deviceStateSchema } from '../../src/devices/state.ts';
import { recogniseProxy } from '../../src/transports/mesh/codecs/advertising.ts';
import { decodeBeacon } from '../../src/transports/mesh/codecs/beacon.ts';
import * as config from '../../src/transports/mesh/codecs/configuration.ts';
import { deriveNetworkKeys } from '../../src/transports/mesh/codecs/crypto.ts';
import {
  decodeLowerPdu,
  encodeLowerPdu,
  type Segment,
  toSegments,
} from '../../src/transports/mesh/codecs/lower-transport.ts';
import { decodeNetworkPdu, encodeNetworkPdu } from '../../src/transports/mesh/codecs/network.ts';
import { decodeProvisioningPdu } from '../../src/transports/mesh/codecs/provisioning.ts';
import { ProxyReassembler, splitProxyMessage } from '../../src/transports/mesh/codecs/proxy.ts';
import { applicationKey, unsealAccess } from '../../src/transports/mesh/codecs/upper-transport.ts';
import { Reassembler } from '../../src/transports/mesh/reassembler.ts';
import { ReplayList } from '../../src/transports/mesh/replay-list.ts';
import { testHome } from '../support/home.ts';
import { hex } from './hex.ts';

const SEEDED = { seed: 1828, numRuns: 500 };
const keys = deriveNetworkKeys(Buffer.alloc(16, 7));
const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
const header = { control: false, ttl: 5, seq: 9000, src: 2, dst: 0x4000, ivIndex: 0, transport: hex('') };

test('no bytes make a decoder throw, or pass for authentic', () => {
  const questions = [config.getComposition, config.getDefaultTtl, config.addAppKey(keys.beaconKey), config.resetNode];
  const starts = fc.constantFrom(
    '',
    '00',
    '01',
    '0200',
    '8003',
    '800e',
    'f11102',
    keys.nid.toString(16).padStart(2, '0'),
  );
  fc.assert(
    fc.property(starts, bytes(0, 40), (start, rest) => {
      const data = Buffer.concat([hex(start), rest]);
      decodeLowerPdu(true, data);
      decodeLowerPdu(false, data);
      decodeProvisioningPdu(data);
      replyAbout(0xa0, data);
      for (const { read } of questions) read(data);
      identifyGodox({
        address: '',
        name: 'GD_LED',
        rssi: 0,
        connectable: true,
        serviceUuids: ['1827'],
        serviceData: [],
        manufacturerData: data,
      });
      expect([
        decodeNetworkPdu(keys, 0, data),
        decodeNetworkPdu(keys, 1, data, 'proxy'),
        decodeBeacon(keys, data),
        recogniseProxy(keys, [2], data),
        unsealAccess(applicationKey(keys.beaconKey), header, data),
      ]).toEqual(Array(5).fill(undefined));
    }),
    SEEDED,
  );
});

test('one flipped bit spoils a network PDU or a beacon', () => {
  fc.assert(
    fc.property(bytes(5, 16), fc.nat(), (transport, position) => {
      const flip = (data: Buffer) =>
        Buffer.from(
          data.map((byte, at) => (at === (position >> 3) % data.length ? byte ^ (1 << (position & 7)) : byte)),
        );
      const pdu = encodeNetworkPdu(keys, { ...header, transport });
      expect(decodeNetworkPdu(keys, 0, pdu)).toEqual({ ...header, transport });
      expect(decodeNetworkPdu(keys, 0, flip(pdu))).toBeUndefined();
      expect(decodeBeacon(keys, flip(encodeBeacon(keys, { ivIndex: position, updating: false })))).toBeUndefined();
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test('whatever a record holds, its reading is a valid state', () => {
  fc.assert(
    fc.property(fc.constantFrom(0xa0, 0xa1, 0xa6), bytes(7, 7), (record, rest) => {
      return deviceStateSchema.safeParse(readRecord(Buffer.concat([Buffer.of(record), rest]))).success;
    }),
    SEEDED,
  );
});

test('proxy pieces join again at any MTU', () => {
  fc.assert(
    fc.property(bytes(0, 65), fc.integer({ min: 23, max: 80 }), (data, mtu) => {
      const pieces = splitProxyMessage({ type: 3, data }, mtu);
      const reassembler = new ProxyReassembler();
      expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThanOrEqual(mtu - 3);
      expect(pieces.map((piece) => reassembler.push(piece)).at(-1)).toEqual({ type: 3, data });
    }),
    SEEDED,
  );
});

test('no run of proxy pieces holds more than one short message', () => {
  const piece = fc.tuple(fc.constantFrom(0x00, 0x40, 0x80, 0x80, 0x80, 0xc0, 0x81), bytes(0, 60));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      const reassembler = new ProxyReassembler();
      return pieces.every(
        ([first, rest]) => reassembler.push(Buffer.concat([Buffer.of(first), rest])) && reassembler.heldBytes <= 128,
      );
    }),
    SEEDED,
  );
  const outOfTurn = (...pieces: string[]) => {
    const reassembler = new ProxyReassembler();
    return pieces.map((each) => reassembler.push(hex(each))).at(-1);
  };
  expect([outOfTurn(''), outOfTurn('c001'), outOfTurn('4001', '0001'), outOfTurn('4001', 'c101')]).toEqual(
    Array(4).fill('broken'),
  );
});

test('segments in any order, with repeats, are delivered once and acknowledged', () => {
  const { scope } = testHome({ clock: new ManualClock() });
  fc.assert(
    fc.property(bytes(13, 384), fc.array(fc.nat(), { minLength: 64, maxLength: 64 }), (data, ranks) => {
      const segments = toSegments(data, 0x26, header.seq);
      const arrivals = [...segments, ...segments]
        .map((segment, at) => ({ segment, rank: ranks[at]! }))
        .sort((a, b) => a.rank - b.rank);
      const reassembler = new Reassembler(scope);
      const acks: number[] = [];
      const delivered = arrivals.flatMap(({ segment }, at) => {
        const decoded = decodeLowerPdu(false, encodeLowerPdu(segment)) as Segment;
        return reassembler.push({ ...header, seq: header.seq + at }, decoded, (ack) => acks.push(ack.received)) ?? [];
      });
      expect(delivered).toMatchObject([{ data, envelope: { seq: header.seq } }]);
      expect(new Set(acks)).toEqual(new Set([2 ** segments.length - 1]));
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test('stray segments hold little, and nothing after ten seconds', async () => {
  const clock = new ManualClock();
  const reassembler = new Reassembler(testHome({ clock }).scope);
  const strays = fc.sample(fc.tuple(fc.integer({ min: 1, max: 400 }), fc.nat(0xffffff), bytes(15, 15)), {
    seed: 1828,
    numRuns: 3000,
  });
  for (const [src, seq, rest] of strays) {
    const segment = decodeLowerPdu(false, Buffer.concat([hex('80'), rest]));
    if (segment) reassembler.push({ ...header, src, seq }, segment as Segment, () => 0);
  }
  expect(reassembler.heldBytes).toBeGreaterThan(0);
  expect(reassembler.heldBytes).toBeLessThanOrEqual(256 * 12);
  await clock.advance(10_000);
  expect([reassembler.heldBytes, clock.pendingTimers]).toEqual([0, 0]);
});

test('the replay list takes only what is newer, and no new source when it is full', () => {
  const list = new ReplayList(2);
  const origins = [
    [2, 0, 5],
    [2, 0, 5],
    [2, 0, 4],
    [2, 1, 0],
    [2, 0, 9],
    [4, 0, 0],
    [6, 0, 0],
  ] as const;
  expect(origins.map(([src, ivIndex, seq]) => list.accept({ src, ivIndex, seq }))).toEqual([
    true,
    false,
    false,
    true,
    false,
    true,
    false,
  ]);
});

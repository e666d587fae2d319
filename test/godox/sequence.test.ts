import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { MeshStore } from '../../src/drivers/godox/mesh-store.ts';
import type { Origin } from '../../src/transports/mesh/codecs/network.ts';
import { followBeacon } from '../../src/transports/mesh/iv-index.ts';
import { Reservations, SEQUENCE_SPACE } from '../../src/transports/mesh/reservations.ts';
import { SequenceCounter } from '../../src/transports/mesh/sequence.ts';
import { scratchFolder, testHome } from '../support/home.ts';

/** `start` is a start after a power cut: nothing is told that the last run has ended. */
function counters() {
  const folder = scratchFolder();
  const file = path.join(folder, 'mesh-sequence.json');
  const used = new Set<string>();
  function start() {
    const { scope, storage, log } = testHome({ folder, clock: new ManualClock() });
    const store = new MeshStore(storage);
    const counter = new SequenceCounter({
      scope,
      reservations: new Reservations(storage),
      network: 'net',
      source: store.sourcesOf('net').at(-1),
      iv: { ivIndex: 0, updating: false },
      claimSource: () => store.claimSource('net'),
    });
    const take = async (count = 1) => {
      let last: Origin | undefined;
      for (let taken = 0; taken < count; taken++) {
        last = await counter.spend(1, (draw) => draw());
        const id = `${last.ivIndex} ${last.src} ${last.seq}`;
        if (used.has(id)) throw new Error(`${id} was used twice.`);
        used.add(id);
      }
      return last!;
    };
    return { counter, take, log, store };
  }
  const stored = () => JSON.parse(readFileSync(file, 'utf8')).data[0];
  /** A folder where the temporary file goes stops the write even for root. */
  const block = (name: string) => {
    mkdirSync(`${name}.tmp`);
    return () => rmSync(`${name}.tmp`, { recursive: true });
  };
  return { file, start, stored, block };
}

test('thousands of commands cost one write, and a restart begins above them', async () => {
  const { file, start } = counters();
  const { take } = start();
  const first = await take();
  const { ino, mtimeMs } = statSync(file);
  await take(3000);
  expect(statSync(file)).toMatchObject({ ino, mtimeMs });
  expect(await start().take()).toEqual({ ...first, seq: 4096 });
});

test('every number is on disk before it is used, and callers get them in order', async () => {
  const { start, stored } = counters();
  const { counter } = start();
  const drawn: number[] = [];
  const spend = () =>
    counter.spend(100, (draw) => {
      for (let count = 0; count < 100; count++) drawn.push(draw().seq);
      expect(drawn.at(-1)).toBeLessThan(stored().limit);
    });
  await Promise.all(Array.from({ length: 100 }, spend));
  expect(drawn).toEqual(Array.from({ length: 10_000 }, (_, index) => index));
  await counter.follow({ ivIndex: 0, updating: false });
});

test('a damaged file falls back on its copy, which is never behind', async () => {
  const { file, start } = counters();
  const last = await start().take(5000);
  writeFileSync(file, '{"version": 1, "da');
  const next = await start().take();
  expect(next.src).toBe(last.src);
  expect(next.seq).toBeGreaterThan(last.seq);
});

test.each([
  ['damaged', (file: string) => writeFileSync(file, '')],
  ['deleted', (file: string) => rmSync(file)],
])('with the file and its copy %s, it moves to a new address', async (_how, spoil) => {
  const { file, start } = counters();
  const last = await start().take(10);
  [file, `${file}.bak`].forEach((each) => spoil(each));
  const next = await start().take();
  expect(next.src).not.toBe(last.src);
  expect(next.seq).toBe(0);
});

test.each(['', '.bak'])(
  'while mesh-sequence.json%s cannot be written, it uses what it has and then refuses',
  async (ending) => {
    const { file, start, block } = counters();
    const { take, log, counter } = start();
    await take();
    const unblock = block(file + ending);
    expect((await take(4095)).seq).toBe(4095);
    await expect(take()).rejects.toThrow(/Cannot save .*mesh-sequence.json/);
    expect(log.lines).toEqual([expect.stringContaining('Cannot save')]);
    expect(counter.problem).toContain('Cannot save');
    await expect(start().take()).rejects.toThrow('Cannot save');

    unblock();
    expect((await take()).seq).toBe(4096);
    expect(counter.problem).toBeUndefined();
    await start().take(10);
  },
);

test('a disk that keeps failing uses up no addresses', async () => {
  const { file, start, block } = counters();
  block(file);
  const { take, store } = start();
  for (let tries = 0; tries < 3; tries++) await expect(take()).rejects.toThrow('Cannot save');
  expect(store.sourcesOf('net')).toHaveLength(1);
});

test('when the numbers run out it moves to a new address by itself', async () => {
  const { file, start, stored } = counters();
  const first = await start().take();
  writeFileSync(file, JSON.stringify({ version: 1, data: [{ ...stored(), limit: SEQUENCE_SPACE - 4096 }] }));
  const { take } = start();
  expect(await take()).toEqual({ ...first, seq: SEQUENCE_SPACE - 4096 });
  const last = await take(4100);
  expect(last.src).not.toBe(first.src);
  await eventually(() => expect(stored().source).toBe(last.src));
  expect((await start().take()).src).toBe(last.src);
});

describe('the IV index', () => {
  test('numbers carry on during an update, and restart after it', async () => {
    const { start } = counters();
    const { counter, take } = start();
    await take(10);
    await counter.follow({ ivIndex: 1, updating: true });
    expect(await take()).toMatchObject({ ivIndex: 0, seq: 10 });
    await counter.follow({ ivIndex: 1, updating: false });
    expect(await take()).toMatchObject({ ivIndex: 1, seq: 0 });
    expect((await start().take()).ivIndex).toBe(1);
  });

  test('an update that cannot be saved is not followed', async () => {
    const { file, start, block } = counters();
    const { counter, take } = start();
    await take();
    block(file);
    await expect(counter.follow({ ivIndex: 3, updating: false })).rejects.toThrow('Cannot save');
    expect(await take()).toMatchObject({ ivIndex: 0, seq: 1 });
  });

  test('beacons from the past or the far future are ignored, and recovery is rare', () => {
    const HOUR = 3_600_000;
    const own = { ivIndex: 100, updating: false };
    const follow = (ivIndex: number, updating = false) => followBeacon(own, { ivIndex, updating }, 0);
    expect([follow(99), follow(100), follow(100, true), follow(143)]).toEqual(Array(4).fill(undefined));
    const recovered = follow(142)!;
    expect(recovered).toEqual({ ivIndex: 142, updating: false, recoveredAt: 0 });
    expect(followBeacon(recovered, { ivIndex: 150, updating: false }, 191 * HOUR)).toBeUndefined();
    expect(followBeacon(recovered, { ivIndex: 150, updating: false }, 192 * HOUR)?.ivIndex).toBe(150);
    expect(followBeacon(recovered, { ivIndex: 143, updating: true }, HOUR)?.ivIndex).toBe(143);
  });
});

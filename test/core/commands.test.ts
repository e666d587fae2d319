import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import type { Cause } from '../../src/devices/cause.ts';
import type { WriteContext } from '../../src/devices/driver.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { WriteError } from '../../src/devices/write-error.ts';
import { RequestWriter } from '../../src/homekit/request-writer.ts';
import { sleep } from '../../src/support/deadline.ts';
import { COLOR_LIGHT, testHome } from '../support/home.ts';

const HOME = { source: 'homekit' } as const;
const ADAPTIVE = { source: 'adaptive-lighting' } as const;

/** The device model's side of a write. The drivers' side is in the contract suite. */
function setUp(descriptor = {}) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const calls: { desired: DesiredState; context: WriteContext; at: number }[] = [];
  const link: { delayMs: number; fail?: () => Error | undefined } = { delayMs: 0 };
  const device = home.registry.attach(
    { id: 'lamp', driver: 'test', name: 'Lamp', info: {}, ...COLOR_LIGHT, ...descriptor } as any,
    {
      async apply(desired, context) {
        calls.push({ desired, context, at: clock.monotonic() });
        if (link.delayMs) await sleep(clock, link.delayMs, context.signal);
        const error = link.fail?.();
        if (error) throw error;
        return undefined;
      },
    },
  );
  device.markAvailable();
  const ruleSets = (desired: DesiredState, forMs = 3_600_000) => {
    const cause: Cause = { source: 'rule' };
    return device.keepTrying({ cause, forMs, attempt: () => device.set(desired, cause) }).outcome;
  };
  const unplug = () => {
    device.markUnavailable('It is unplugged.');
    link.fail = () => new WriteError('not-sent', 'It is unplugged.');
  };
  const plugIn = () => {
    link.fail = undefined;
    device.markAvailable();
  };
  return {
    ...home,
    clock,
    device,
    calls,
    link,
    ruleSets,
    unplug,
    plugIn,
    sent: () => calls.map((each) => each.desired),
  };
}

describe('a write that waits its turn', () => {
  test('is not replaced by a frame', async () => {
    const { clock, device, link, sent } = setUp();
    link.delayMs = 50;
    void device.paint({ brightness: 1 }, { source: 'effect' });
    const write = device.set({ on: false }, HOME);
    void device.paint({ brightness: 2 }, { source: 'effect' });
    await clock.advance(500);
    await write;
    expect(sent()).toEqual([{ brightness: 1 }, { on: false }]);
  });

  test('is dropped when its caller gives up, with what it had superseded, and a newer one still goes', async () => {
    const { clock, device, link, sent } = setUp();
    link.delayMs = 1000;
    const caller = new AbortController();
    const results = Promise.allSettled([
      device.set({ brightness: 10 }, HOME),
      device.set({ hue: 20 }, HOME),
      device.set({ hue: 30 }, HOME, { signal: caller.signal }),
      device.set({ brightness: 40 }, HOME),
    ]);
    caller.abort();
    await clock.advance(3000);
    expect((await results).map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected', 'fulfilled']);
    expect(sent().at(-1)).toEqual({ on: true, brightness: 40 });
  });

  test("keeps a person's cause when Adaptive Lighting joins it", async () => {
    const { clock, device, calls, registry } = setUp({ writeOnly: true });
    const causes: string[] = [];
    registry.on((event) => event.type === 'state' && event.changes.brightness && causes.push(event.cause.source));
    for (const brightness of [90, 50, 10]) {
      void device.set({ brightness }, HOME);
      void device.set({ kelvin: 2000 + brightness }, ADAPTIVE);
      await clock.advance(90);
    }
    await clock.advance(500);
    expect(causes).toEqual(['homekit', 'homekit', 'homekit']);
    expect(calls.at(-1)?.context.deliberate).toBe(true);
  });
});

test('a write whose caller has given up already is not started', async () => {
  const { device, calls } = setUp();
  await expect(device.set({ on: true }, HOME, { signal: AbortSignal.abort() })).rejects.toThrow('was dropped');
  expect(calls).toEqual([]);
});

test('a write stays unconfirmed although its second attempt sent nothing', async () => {
  const { device, link, calls } = setUp();
  link.fail = () => new WriteError(calls.length === 1 ? 'unconfirmed' : 'not-sent', 'No answer.', { transient: true });
  await expect(device.set({ on: true }, HOME)).rejects.toMatchObject({ delivery: 'unconfirmed' });
  expect(calls.length).toBeGreaterThan(1);
});

test.each([
  ['relay', false],
  ['garage', false],
  ['coffee', false],
  ['outlet', true],
])('until its driver starts, a command for a known %s is safe to repeat: %s', async (kind, safe) => {
  const { scope, folder } = setUp({ kind });
  await scope.close();
  expect(testHome({ folder }).registry.find('Lamp').isRepeatable({ on: true })).toBe(safe);
});

test('a deferred white is dropped once the light reports a colour of its own', async () => {
  const { device, sent } = setUp();
  await device.set({ kelvin: 2700 }, ADAPTIVE);
  device.report({ on: true, hue: 240, saturation: 100, colorMode: 'color' });
  await device.set({ brightness: 30 }, HOME);
  expect(sent()).toEqual([{ on: true, brightness: 30 }]);
});

describe('a pending write', () => {
  test('keeps its backoff for a device that returns after every failure', async () => {
    const { clock, device, link, calls, ruleSets, log } = setUp();
    link.fail = () => {
      device.markUnavailable('No answer.', { quiet: true });
      clock.after(10, () => device.markAvailable());
      return new WriteError('unconfirmed', 'No answer.');
    };
    void ruleSets({ on: true });
    await clock.advance(25_000);
    expect(calls.length).toBeGreaterThanOrEqual(4);
    expect(calls.length).toBeLessThanOrEqual(6);
    expect(log.lines).toEqual([]);
  });

  test('is logged once, however often it fails', async () => {
    const { clock, link, ruleSets, log } = setUp();
    link.fail = () => new WriteError('unconfirmed', 'It talked nonsense.');
    const outcome = ruleSets({ on: true }, 60_000);
    await clock.advance(60_000);
    expect([await outcome, log.lines]).toEqual([
      { status: 'expired' },
      ['warn: Could not set Lamp. It talked nonsense.'],
    ]);
  });

  test('is unconfirmed, not overruled, if an unsafe attempt was under way', async () => {
    const { clock, device, link, ruleSets } = setUp();
    device.driver!.isRepeatable = () => false;
    link.delayMs = 1000;
    link.fail = () => new WriteError('unconfirmed', 'No answer.');
    const outcome = ruleSets({ on: true });
    device.noteChoice(HOME);
    await clock.advance(2000);
    expect(await outcome).toMatchObject({ status: 'unconfirmed' });
  });

  test('ends at a refusal', async () => {
    const { clock, link, ruleSets, calls } = setUp();
    link.fail = () => new WriteError('refused', 'It has no water.');
    const outcome = ruleSets({ on: true });
    await clock.advance(60_000);
    expect([await outcome, calls.length]).toEqual([{ status: 'failed', message: 'It has no water.' }, 1]);
  });

  test('gives way to a newer choice that fails too, but not to Adaptive Lighting', async () => {
    const { clock, device, ruleSets, unplug, plugIn, sent } = setUp();
    unplug();
    const outcome = ruleSets({ brightness: 70 });
    device.set({ kelvin: 3000 }, ADAPTIVE).catch(() => undefined);
    await clock.advance(1000);
    expect(device.pending).toBeDefined();
    await device.set({ on: false }, HOME).catch(() => undefined);
    const before = sent().length;
    plugIn();
    await clock.advance(600_000);
    expect([await outcome, sent().length]).toEqual([{ status: 'overruled', by: HOME }, before]);
  });
});

describe('a light that cannot be asked', () => {
  async function loseAnswer() {
    const home = setUp({ writeOnly: true });
    await home.device.set({ brightness: 40 }, HOME);
    await home.clock.advance(100);
    home.link.fail = () => {
      home.device.markUnavailable('No answer.');
      return new WriteError('unconfirmed', 'No answer.');
    };
    await expect(home.device.set({ on: false }, HOME)).rejects.toThrow('No answer.');
    return home;
  }

  test('is put back to what Home shows after an unconfirmed write, once', async () => {
    const { clock, calls, plugIn, device } = await loseAnswer();
    await clock.advance(30_000);
    plugIn();
    await clock.advance(600_000);
    expect(calls.slice(2)).toMatchObject([{ desired: { on: true, brightness: 40 }, context: { resync: true } }]);
    expect(device.needsResync).toBe(false);
  });

  test.each([
    ['no limit', undefined, 3],
    ['a shorter limit', 1000, 2],
  ])('keeps the longer limit when its driver then asks for a resync with %s', async (_limit, withinMs, count) => {
    const { clock, calls, plugIn, device } = await loseAnswer();
    device.requestResync({ withinMs });
    await clock.advance(100_000);
    expect(device.needsResync).toBe(true);
    await clock.advance(3_600_000);
    plugIn();
    await clock.advance(600_000);
    expect(calls).toHaveLength(count);
  });

  test('still gets a resync that was asked for during a write that succeeded', async () => {
    const { clock, device, link, calls } = setUp({ writeOnly: true });
    device.report({ on: true, brightness: 40 });
    link.delayMs = 500;
    void device.set({ brightness: 60 }, HOME);
    await clock.advance(100);
    device.requestResync();
    await clock.advance(10_000);
    expect(calls.map(({ context }) => context.resync)).toEqual([false, true]);
  });

  test('is left alone if it returns after two minutes', async () => {
    const { clock, calls, plugIn } = await loseAnswer();
    await clock.advance(121_000);
    plugIn();
    await clock.advance(600_000);
    expect(calls).toHaveLength(2);
  });
});

describe('Home gets no early success from an absent device', () => {
  const answerOf = (write: Promise<void>) =>
    write.then(
      () => 'success',
      () => 'failure',
    );

  test('in a drag', async () => {
    const { clock, device, link, unplug } = setUp();
    const writer = new RequestWriter(device);
    await writer.write({ brightness: 10 });
    link.delayMs = 1000;
    unplug();
    const answer = answerOf(writer.write({ brightness: 20 }));
    await clock.advance(2000);
    expect(await answer).toBe('failure');
  });

  test('over Bluetooth, and the write is then withdrawn', async () => {
    const { clock, device, link, calls } = setUp({ slow: true });
    link.delayMs = 10_000;
    device.markUnavailable('It is not heard.');
    const answer = answerOf(new RequestWriter(device).write({ on: true }));
    await clock.advance(1500);
    expect([await answer, calls[0]?.context.signal.aborted]).toEqual(['failure', true]);
  });
});

import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import type { Cause } from '../../src/devices/cause.ts';
import { MAX_ATTEMPTS } from '../../src/devices/driver.ts';
import { WriteError } from '../../src/devices/write-error.ts';
import { RequestWriter } from '../../src/homekit/request-writer.ts';
import { sleep } from '../../src/support/deadline.ts';
import { testHome } from '../support/home.ts';

const RULE_FOR_MS = 10 * 60_000;
/** The first, five on the way up to the longest backoff, two for each minute after that, and one for a return. */
const MOST_TRIES = 1 + 5 + 2 * (RULE_FOR_MS / 60_000) + 1;

const FAULTS = ['none', 'absent', 'flaky', 'answer-lost', 'flapping', 'hung', 'refusing'] as const;
const step = fc.record({
  caller: fc.constantFrom('home', 'command', 'rule', 'nobody'),
  fault: fc.constantFrom(...FAULTS),
  connectMs: fc.constantFrom(0, 0, 300, 2400, 5000),
  pauseMs: fc.constantFrom(0, 30, 300, 3000, 7000, 90_000),
});
type Step = typeof step extends fc.Arbitrary<infer Value> ? Value : never;

/** Each request asks for a temperature of its own, by which the device's side can be matched to the caller's. */
async function play(steps: Step[], repeatable: boolean) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const world = { fault: 'none' as Step['fault'], connectMs: 0 };
  const requests: { ended?: 'done' | 'failed'; tries: number; received: number }[] = [];
  const received: number[] = [];
  const lateStarts: number[] = [];

  const capabilities = { thermostat: { minCelsius: 0, maxCelsius: 40 } };
  const device = home.registry.attach(
    { id: 'heater', driver: 'test', name: 'Heater', kind: 'heater', capabilities, info: {} },
    {
      isRepeatable: () => repeatable,
      async apply({ targetCelsius: id }, { signal }) {
        const request = requests[id!]!;
        request.tries++;
        await sleep(clock, world.connectMs, signal).catch((error) =>
          Promise.reject(WriteError.from(error, 'not-sent')),
        );
        const { fault } = world;
        if (fault === 'absent') device.markUnavailable('It is unplugged.');
        if (fault === 'absent' || fault === 'flaky') throw new WriteError('not-sent', 'No route.', { transient: true });
        if (fault === 'refusing') throw new WriteError('refused', 'It said no.');
        if (request.ended === 'failed') lateStarts.push(id!);
        request.received++;
        received.push(id!);
        if (fault === 'hung') await new Promise(() => undefined);
        if (fault === 'flapping') {
          device.markUnavailable('It did not answer.');
          clock.after(10, () => device.markAvailable());
        }
        if (fault !== 'none') throw new WriteError('unconfirmed', 'No answer.', { transient: true });
        return undefined;
      },
    },
  );
  device.markAvailable();
  const writer = new RequestWriter(device);

  for (const { caller, fault, connectMs, pauseMs } of steps) {
    Object.assign(world, { fault, connectMs });
    if (fault !== 'absent') device.markAvailable();
    if (caller !== 'nobody') {
      const request: (typeof requests)[number] = { tries: 0, received: 0 };
      const desired = { targetCelsius: requests.push(request) - 1 };
      const end = (succeeded: boolean) => (request.ended = succeeded ? 'done' : 'failed');
      if (caller === 'rule') {
        const cause: Cause = { source: 'rule' };
        const { outcome } = device.keepTrying({ cause, forMs: RULE_FOR_MS, attempt: () => device.set(desired, cause) });
        void outcome.then(({ status }) => end(status === 'done'));
      } else {
        const answer = caller === 'home' ? writer.write(desired) : device.set(desired, { source: 'cli' });
        answer.then(
          () => end(true),
          () => end(false),
        );
      }
    }
    await clock.advance(pauseMs);
  }
  await clock.advance(RULE_FOR_MS + 60_000);
  const { pending, state } = device;
  await home.scope.close();
  return { requests, received, lateStarts, pending, state };
}

test('whatever the callers and the faults, a command happens once, in time, or not at all', async () => {
  const property = fc.asyncProperty(fc.array(step, { maxLength: 12 }), fc.boolean(), async (steps, repeatable) => {
    const { requests, received, lateStarts, pending, state } = await play(steps, repeatable);
    expect(lateStarts).toEqual([]);
    expect(pending).toBeUndefined();
    for (const request of requests) {
      expect(request.ended).toBeDefined();
      expect(request.tries).toBeLessThanOrEqual(MOST_TRIES * MAX_ATTEMPTS);
      if (!repeatable) expect(request.received).toBeLessThanOrEqual(1);
    }
    // An older request never reaches the device after a newer one has.
    expect(received).toEqual(received.toSorted((a, b) => a - b));
    if (requests.at(-1)?.ended === 'done') {
      expect([received.at(-1), state.targetCelsius]).toEqual([requests.length - 1, requests.length - 1]);
    }
  });
  await fc.assert(property, { seed: 13, numRuns: 300 });
});

import { expect, test } from '@jest/globals';
import { Slots } from '../../src/client/slots.ts';

test('a task that is cancelled while it waits is never started, and a failure frees its slot', async () => {
  const slots = new Slots(1);
  const [never, stop] = [new AbortController(), new AbortController()];
  const started: string[] = [];
  let fail!: (error: Error) => void;
  const first = slots.run(() => new Promise((_resolve, reject) => (fail = reject)), never.signal);
  const second = slots.run(async () => started.push('second'), stop.signal);
  const third = slots.run(async () => started.push('third'), never.signal);
  stop.abort(new Error('Cancelled.'));
  await expect(second).rejects.toThrow('Cancelled.');
  expect(started).toEqual([]);
  fail(new Error('Failed.'));
  await expect(first).rejects.toThrow('Failed.');
  await third;
  expect(started).toEqual(['third']);
});

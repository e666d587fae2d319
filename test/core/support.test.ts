import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { summarise, summariseState } from '../../src/devices/summary.ts';
import { Backoff } from '../../src/support/backoff.ts';
import { sleep, withDeadline } from '../../src/support/deadline.ts';
import { Emitter } from '../../src/support/emitter.ts';
import { KeyedQueue } from '../../src/support/keyed-queue.ts';
import { plainLogger } from '../../src/support/logger.ts';
import { Scope } from '../../src/support/scope.ts';
import { checkClock } from '../../src/host/doctor.ts';
import { recordingLog } from '../support/home.ts';

test('a scope logs what its work throws, and closing it leaves no timer', async () => {
  const [clock, log] = [new ManualClock(), recordingLog()];
  const scope = new Scope(clock, log);
  scope
    .child('Lamp')
    .child()
    .every(100, () => Promise.reject(new Error('boom')));
  await clock.advance(250);
  await scope.close();
  expect(log.lines).toEqual(
    Array(2).fill(expect.stringMatching(/^error: Unexpected error in Lamp: boom \[at .*support\.test\.ts:\d+/)),
  );
  expect(clock.pendingTimers).toBe(0);
});

test('a deadline ends work that ignores it, and tells work that listens', async () => {
  const clock = new ManualClock();
  let told: AbortSignal | undefined;
  const result = withDeadline({ clock, ms: 50, message: 'Too late.' }, (signal) => {
    told = signal;
    return new Promise(() => undefined);
  }).catch((error) => error.message);
  await clock.advance(50);
  expect([await result, told?.aborted]).toEqual(['Too late.', true]);
});

test('a keyed queue keeps order within a key, survives a failure, and lets other keys pass', async () => {
  const [clock, queue, done] = [new ManualClock(), new KeyedQueue(), [] as string[]];
  queue.run('a', () => sleep(clock, 100).then(() => Promise.reject(new Error()))).catch(() => done.push('a1'));
  void queue.run('a', () => sleep(clock, 1)).then(() => done.push('a2'));
  void queue.run('b', () => sleep(clock, 10)).then(() => done.push('b'));
  await clock.advance(200);
  expect([done, queue.isBusy('a')]).toEqual([['b', 'a1', 'a2'], false]);
});

test('backoff doubles up to its cap', () => {
  const backoff = new Backoff({ firstMs: 100, maxMs: 500, random: () => 0 });
  expect(Array.from({ length: 5 }, () => backoff.next())).toEqual([100, 200, 400, 500, 500]);
});

test("a listener's error reaches neither the sender nor the other listeners", () => {
  const [log, heard] = [recordingLog(), [] as number[]];
  const emitter = new Emitter<number>(log);
  emitter.on(() => JSON.parse('{'));
  emitter.on((value) => heard.push(value));
  emitter.emit(1);
  expect([heard, log.lines.length]).toEqual([[1], 1]);
});

test('a name cannot forge a log line or steer the terminal', () => {
  const log = recordingLog();
  plainLogger(log).info('Lamp\n[Hearth] \x1b[2Jgone');
  expect(log.lines).toEqual(['info: Lamp [Hearth]  [2Jgone']);
});

test.each([
  ['UTC', -118, 'warning'],
  ['America/Los_Angeles', 118, 'warning'],
  ['America/Los_Angeles', -118, 'ok'],
  ['Europe/Madrid', -8.5, 'ok'],
  ['Asia/Shanghai', 76, 'ok'],
  ['Pacific/Kiritimati', -157, 'ok'],
])('the zone %s at longitude %d is judged %s', (timeZone, longitude, status) => {
  expect(checkClock(Date.UTC(2027, 6, 1), { timeZone, longitude }).status).toBe(status);
});

test('a clock that has not been set is a problem', () => {
  expect(checkClock(0, {}).status).toBe('problem');
});

test('an ended effect is worded as a change, but not as part of a state', () => {
  const state = { on: true, effect: null };
  expect([summarise(state), summariseState(state)]).toEqual(['on, no effect', 'on']);
});

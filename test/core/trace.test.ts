import { execFileSync } from 'node:child_process';
import { format } from 'node:util';
import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { plainLogger } from '../../src/support/logger.ts';
import { withoutSecrets } from '../../src/support/secrets.ts';
import { sourceStack } from '../../src/support/stack.ts';
import { MAX_SUBJECTS, MAX_TRACED_LENGTH, Trace } from '../../src/support/trace.ts';
import { recordingLog, testHome } from '../support/home.ts';

test('an exchange is a debug line that names its device, composed only if it is shown', () => {
  const calls: unknown[][] = [];
  const trace = new Trace(new ManualClock(), plainLogger({ ...recordingLog(), debug: (...all) => calls.push(all) }));
  const asked: string[] = [];
  trace.nameOf = (id) => (asked.push(id) === 1 ? 'Lamp' : undefined);
  const frame = Buffer.from([0x7e, 0, 0xff]);
  trace.sent('strip-1', frame);
  frame.fill(0);
  trace.received('a/topic', 'two\nlines %s');
  expect(asked).toEqual([]);
  expect(calls.map((call) => format(...call))).toEqual(['Lamp <- 7e 00 ff', 'a/topic -> two lines %s']);
});

test('an animation leaves what led up to it, and its own last frames', async () => {
  const clock = new ManualClock();
  const trace = new Trace(clock, recordingLog());
  trace.sent('lamp', 'on');
  await clock.advance(60_000);
  for (let frame = 1; frame <= 1000; frame++) trace.sent('lamp', `frame ${frame}`);
  const { exchanges } = trace.list()[0]!;
  expect(exchanges).toHaveLength(27);
  expect([exchanges[0], exchanges[6], exchanges[7], exchanges[26]]).toMatchObject([
    { text: 'on' },
    { text: 'frame 6' },
    { text: 'frame 981', skipped: 974 },
    { text: 'frame 1000' },
  ]);
});

test('entries, their size and subjects are bounded, and a flood of topics pushes out no device', async () => {
  const clock = new ManualClock();
  const { scope, addDevice } = testHome({ clock });
  const { device } = addDevice('Lamp');
  for (let turn = 0; turn < 100; turn++) {
    device.scope.trace.received(device.id, turn % 2 ? 'x'.repeat(10_000) : Buffer.alloc(10_000));
    await clock.advance(5000);
  }
  for (let topic = 0; topic < 1000; topic++) scope.trace.received(`topic/${topic}`, '1');
  const subjects = scope.trace.list();
  expect([subjects.length, subjects[0]!.name, subjects[0]!.exchanges.length]).toEqual([MAX_SUBJECTS, 'Lamp', 40]);
  expect(Math.max(...subjects[0]!.exchanges.map(({ text }) => text.length))).toBe(MAX_TRACED_LENGTH + 1);
});

test.each([
  '{"Password" : "a \\"SECRET\\", too","on":true}',
  '{"access_token":"SECRET that is cut sho',
  '<ssid>Home</ssid><password>SECRET</password>',
  'http://host/hook?a=1&api_key=SECRET',
  'mqtt://user:SEC@SECRET@host',
])('the secret in %s is hidden', (text) => {
  expect(withoutSecrets(text)).toContain('(hidden)');
  expect(withoutSecrets(text)).not.toContain('SEC');
});

test('a stack from the build points into the source', () => {
  const script = `const all = await import('./dist/effects/index.js');
    const stacks = Object.values(all).flatMap((each) => { try { each(null, null); return []; } catch (error) { return error.stack; } });
    console.log(stacks.find((stack) => stack.includes('/dist/')));`;
  const stack = execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect(stack).not.toMatch(/\.ts:/);
  expect(sourceStack({ stack }).join('\n')).toMatch(/[( ]src\/[\w/-]+\.ts:\d+:\d+/);
  expect([sourceStack(undefined), sourceStack('text')]).toEqual([[], []]);
});

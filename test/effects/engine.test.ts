import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { defineMode, EffectEngine, TerminalBackend } from '../../src/effects/index.ts';

function setUp(options: object = {}) {
  const clock = new ManualClock();
  const errors: string[] = [];
  const engine = new EffectEngine({ clock, onError: ({ message }) => errors.push(message), ...options });
  function addBackend(framesPerSecond = 20) {
    const frames: string[] = [];
    const behaviour: { write?: () => unknown } = {};
    const backend = {
      framesPerSecond,
      setRGB(...color: number[]) {
        const result = behaviour.write?.();
        frames.push(color.join());
        return result;
      },
    };
    engine.add(backend);
    return { backend, frames, behaviour };
  }
  return { clock, engine, errors, addBackend, ...addBackend() };
}

test('a new colour is faded to in 700 ms, and the first step leaves at once', async () => {
  const { clock, engine, frames } = setUp();
  engine.play('solid', { color: 'red' });
  await clock.advance(1000);
  engine.play('solid', { color: 'blue' });
  expect(frames).toEqual(['255,0,0', '238,0,17']);

  await clock.advance(699);
  expect(frames.at(-1)).toBe('17,0,238');
  await clock.advance(1);
  expect(frames.at(-1)).toBe('0,0,255');
  expect(clock.pendingTimers).toBe(0);
});

test('an interrupted fade goes on from the colour showing, and a change without a fade cancels it', async () => {
  const { clock, engine, frames } = setUp();
  engine.play('solid', { color: 'red' });
  engine.play('solid', { color: 'blue' });
  await clock.advance(400);
  expect(frames.at(-1)).toBe('102,0,153');

  engine.play('solid', { color: 'lime' });
  await clock.advance(50);
  expect(frames.at(-1)).toBe('88,34,133');
  engine.play('solid', { color: 'white' }, { fadeMs: 0 });
  await clock.advance(50);
  expect(frames.at(-1)).toBe('255,255,255');
  expect(clock.pendingTimers).toBe(0);
});

test('black as the first colour is sent, and only changes after that', async () => {
  const { clock, engine, frames } = setUp({ fadeMs: 0 });
  engine.play('blackout');
  engine.play('strobe', { speed: 1 });
  await clock.advance(1999);
  expect(frames).toEqual(['0,0,0', '255,255,255', '0,0,0', '255,255,255', '0,0,0']);
});

test('a steady colour is sent again on request, and after a failure until it arrives', async () => {
  const { clock, engine, backend, frames, behaviour, errors } = setUp();
  behaviour.write = () => {
    throw new Error('Not connected.');
  };
  engine.play('solid');
  await clock.advance(10_000);
  behaviour.write = undefined;
  await clock.advance(2000);
  engine.resend(backend);

  expect(frames).toEqual(['255,0,0', '255,0,0']);
  expect(errors).toEqual(['Not connected.']);
  expect(clock.pendingTimers).toBe(0);
});

test('backends keep their own rates and stay in phase, a late one too', async () => {
  const { clock, engine, frames, addBackend } = setUp();
  const slow = addBackend(4);
  engine.play('rainbow', { speed: 0.13 });
  await clock.advance(30_010);
  const late = addBackend(30);
  await clock.advance(29_991);

  expect([frames.length, slow.frames.length]).toEqual([1201, 241]);
  expect([frames.at(-1), slow.frames.at(-1), late.frames.at(-1)]).toEqual(Array(3).fill('204,0,255'));
});

test('a slow link drops frames and keeps the speed, and a stalled one holds up no other', async () => {
  const { clock, engine, frames, addBackend, errors } = setUp();
  const [slow, stalled] = [addBackend(), addBackend()];
  slow.behaviour.write = () => new Promise<void>((resolve) => clock.after(400, resolve));
  stalled.behaviour.write = () => new Promise(() => undefined);
  engine.play('rainbow', { speed: 0.1 });
  await clock.advance(8000);

  expect([frames.length, slow.frames.length, stalled.frames.length]).toEqual([161, 21, 1]);
  expect(slow.frames.at(-1)).toBe(frames.at(-1));
  await clock.advance(2300);
  expect(errors).toEqual(['The backend did not take a frame in time.']);
  expect(stalled.frames).toHaveLength(2);
});

test('a flood of changes does not raise the frame rate, and the last one lands', async () => {
  const { clock, engine, frames } = setUp({ fadeMs: 0 });
  for (let step = 0; step < 250; step++) {
    engine.play('solid', { color: `${step},0,0` });
    await clock.advance(4);
  }
  await clock.advance(100);
  expect(frames.length).toBeLessThanOrEqual(22);
  expect(frames.at(-1)).toBe('249,0,0');
});

test('a notification plays its times, then the mode beneath is back in its own time', async () => {
  const { clock, engine, frames } = setUp();
  engine.play('rainbow', { speed: 0.1 });
  await clock.advance(1000);
  frames.length = 0;
  let over = false;
  void engine.notify({ color: 'red', times: 3 }).then(() => (over = true));
  await clock.advance(2999);
  expect(over).toBe(false);
  expect(frames.filter((color) => /^25[3-5],0,0/.test(color))).toHaveLength(6);

  await clock.advance(1001);
  expect([over, engine.mode, frames.at(-1)]).toEqual([true, 'rainbow', '0,255,255']);
});

test('a notification with nothing beneath ends dark, and one that is cut short resolves', async () => {
  const { clock, engine, frames } = setUp();
  const first = engine.notify({ times: 100 });
  await clock.advance(200);
  const second = engine.notify();
  await clock.advance(5000);
  await Promise.all([first, second]);
  expect([frames.at(-1), clock.pendingTimers]).toEqual(['0,0,0', 0]);
});

test('a sunset ends in black', async () => {
  const { clock, engine, frames } = setUp();
  engine.play('sunset', { minutes: 0.1 });
  await clock.advance(6000);
  expect([frames.at(-1), clock.pendingTimers]).toEqual(['0,0,0', 0]);
});

test('a custom mode that goes wrong is stopped and reported, and its colours are held in range', async () => {
  const wild = defineMode({ name: 'wild', create: () => ({ colorAt: (ms) => [999, -5, ms < 100 ? 0 : NaN] }) });
  const { clock, engine, frames, errors } = setUp({ modes: [wild] });
  engine.play('wild');
  await clock.advance(1000);
  expect(frames).toEqual(['255,0,0']);
  expect(errors).toEqual(['colorAt must return [red, green, blue] as numbers.']);
  expect(clock.pendingTimers).toBe(0);
});

test('closing ends the timer and destroys the backends, and works with none', async () => {
  await new EffectEngine().close();
  const clock = new ManualClock();
  const written: string[] = [];
  const terminal = new TerminalBackend({ write: (text) => written.push(text), isTTY: true, columns: 12 });
  const engine = new EffectEngine({ clock, backends: [terminal] });
  engine.play('rainbow');
  await engine.close();
  expect(written).toEqual(['\r\x1b[48;2;255;0;0m  \x1b[0m #ff0000', '\n']);
  expect(clock.pendingTimers).toBe(0);
});

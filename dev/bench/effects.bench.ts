import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Registry } from '../../src/devices/registry.ts';
import { type Clock, EffectEngine, ModeCatalog, type Params, toHsv } from '../../src/effects/index.ts';
import { LightEffects } from '../../src/effects/lights/light-effects.ts';
import { systemClock } from '../../src/support/clock.ts';
import { Scope } from '../../src/support/scope.ts';
import { Storage } from '../../src/support/storage.ts';
import { type Benchmark, median } from './measure.ts';

const FRAMES_PER_SECOND = 30;
const FRAME_MS = 1000 / FRAMES_PER_SECOND;
const DRIFT_AFTER_MS = 60_000;
const FRAMES = 20_000;
const ROUNDS = 7;
const LIGHTS = 20;
/** A change of mode this often keeps a 700 ms fade running. */
const FRAMES_PER_FADE = 21;

interface Reference {
  setMode(name: string, fadeMs?: number): unknown;
  setLED(backend: { setRGB(red: number, green: number, blue: number): void }): void;
  stop(): void;
  /** What its interval timer calls. */
  _tick(): void;
}
const { RGBLEDDriver } = createRequire(import.meta.url)('rgb-led-driver') as { RGBLEDDriver: new () => Reference };

/** Something that can be stepped a frame at a time, with no real timer. */
interface Stepper {
  play: (mode: string, fadeMs: number) => void;
  frame: () => void;
  stop: () => void;
}

function hearth(setRGB: () => void): Stepper {
  let now = 0;
  let due: (() => void) | undefined;
  const clock: Clock = {
    now: () => now,
    monotonic: () => now,
    after(_ms, callback) {
      due = callback;
      return { cancel: () => (due = due === callback ? undefined : due) };
    },
  };
  const engine = new EffectEngine({ clock, backends: [{ framesPerSecond: FRAMES_PER_SECOND, setRGB }] });
  // rgb-led-driver's notification never ends, so ours is made to outlast the run.
  const params: Record<string, Params> = { notification: { times: 100, seconds: 10 } };
  return {
    play: (mode, fadeMs) => engine.play(mode, params[mode], { fadeMs }),
    frame() {
      now += FRAME_MS;
      due?.();
    },
    stop: () => engine.stop(),
  };
}

function reference(setRGB: () => void): Stepper {
  const realNow = Date.now;
  let now = 0;
  // It takes no clock, and its colours must move as they would in use.
  Date.now = () => Math.round(now);
  const driver = new RGBLEDDriver();
  driver.setLED({ setRGB });
  return {
    play: (mode, fadeMs) => driver.setMode(mode, fadeMs),
    frame() {
      now += FRAME_MS;
      driver._tick();
    },
    stop() {
      driver.stop();
      Date.now = realNow;
    },
  };
}

/** CPU time, so that a busy machine counts against neither. With several modes it fades from each to the next. */
function microsecondsPerFrame(create: typeof hearth, modes: readonly string[]): number {
  let shown = 0;
  const stepper = create(() => shown++);
  const before = process.cpuUsage();
  for (let frame = 0; frame < FRAMES; frame++) {
    if (frame === 0 || (modes.length > 1 && frame % FRAMES_PER_FADE === 0)) {
      stepper.play(modes[(frame / FRAMES_PER_FADE) % modes.length] ?? '', modes.length > 1 ? 700 : 0);
    }
    stepper.frame();
  }
  const { user, system } = process.cpuUsage(before);
  stepper.stop();
  if (shown < FRAMES / 40) throw new Error(`${modes.join(' and ')} showed only ${shown} colours.`);
  return (user + system) / FRAMES;
}

/** The whole path inside the plugin, with real timers, the write queue and deadlines, up to a driver that does nothing. */
async function microsecondsPerPluginFrame(): Promise<number> {
  const folder = mkdtempSync(path.join(tmpdir(), 'hearth-bench-'));
  const scope = new Scope(systemClock, console);
  const registry = new Registry({ scope, storage: new Storage(folder, systemClock, console) });
  const presetFor = (): never => {
    throw new Error('There are no presets here.');
  };
  const effects = new LightEffects({ registry, scope, modes: new ModeCatalog(), fadeMs: 0, presetFor });
  let frames = 0;
  const driver = {
    apply(): Promise<undefined> {
      frames++;
      return Promise.resolve(undefined);
    },
  };
  const capabilities = {
    power: true,
    brightness: true,
    color: true,
    animation: { framesPerSecond: FRAMES_PER_SECOND },
  } as const;
  const lights = Array.from({ length: LIGHTS }, (_, n) =>
    registry.attach(
      { id: `bench-${n}`, driver: 'bench', name: `Light ${n}`, kind: 'light', capabilities, info: {} },
      driver,
    ),
  );
  await effects.play(lights, { mode: 'rainbow' }, { source: 'cli' });
  await delay(3000);
  frames = 0;
  const before = process.cpuUsage();
  await delay(5000);
  const { user, system } = process.cpuUsage(before);
  await scope.close();
  rmSync(folder, { recursive: true });
  return (user + system) / frames;
}

/** How far the colours of a rainbow are from where the real clock says that they should be, after a minute. */
async function driftMs(): Promise<{ drift: number; framesPerSecond: number }> {
  const errors: number[] = [];
  let frames = 0;
  const startedAt = performance.now();
  const setRGB = (...color: [number, number, number]): void => {
    const elapsed = performance.now() - startedAt;
    frames++;
    // One turn takes 10 s, so a drift of up to 5 s cannot be mistaken for none.
    const behind = (elapsed - (toHsv(color).hue / 360) * 10_000 + 15_000) % 10_000;
    if (elapsed > DRIFT_AFTER_MS) errors.push(Math.abs(behind - 5000));
  };
  const engine = new EffectEngine({ backends: [{ framesPerSecond: FRAMES_PER_SECOND, setRGB }] });
  engine.play('rainbow', { speed: 0.1 });
  await delay(DRIFT_AFTER_MS + 1000);
  await engine.close();
  return { drift: Math.max(...errors), framesPerSecond: (frames * 1000) / (performance.now() - startedAt) };
}

export const run: Benchmark = async (report) => {
  const cases = {
    rainbow: ['rainbow'],
    notification: ['notification'],
    random: ['random'],
    fades: ['rainbow', 'blackout'],
  };
  for (const [name, modes] of Object.entries(cases)) {
    const rounds = Array.from({ length: ROUNDS }, () => ({
      theirs: microsecondsPerFrame(reference, modes),
      ours: microsecondsPerFrame(hearth, modes),
    }));
    const theirs = Number(median(rounds.map((round) => round.theirs)).toPrecision(3));
    const ours = median(rounds.map((round) => round.ours));
    report({ name: `CPU per frame, ${name}: rgb-led-driver 1.0.5`, value: theirs, unit: 'µs' });
    report({ name: `CPU per frame, ${name}: Hearth`, value: ours, unit: 'µs', atMost: theirs });
  }
  const whole = await microsecondsPerPluginFrame();
  report({ name: `CPU per frame through the device model, ${LIGHTS} lights, real timers`, value: whole, unit: 'µs' });
  const { drift, framesPerSecond } = await driftMs();
  report({ name: 'Timing error after 60 s, worst frame of the next second', value: drift, unit: 'ms', atMost: 33.3 });
  report({ name: 'Frame rate over that minute, 30 asked for', value: framesPerSecond, unit: 'a second' });
};

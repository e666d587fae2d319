import { setTimeout as delay } from 'node:timers/promises';
import { Bridge } from '../harness/bridge.ts';
import type { Controller } from '../harness/controller.ts';
import { eventually } from '../harness/wait.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import { SimulatedPlug } from '../simulators/wemo/switches.ts';
import { type Benchmark, type Figure, median, percentile } from './measure.ts';

// Real Homebridge and noble on the paced virtual radio: one connection event every 22.5 ms.

const HEALTHY = 5;
const SECONDS = 60;
const FRAME_MS = 1000 / 30;
const TURNS_PER_SECOND = 0.25;

type Report = (figure: Figure) => void;

export const run: Benchmark = async (report) => {
  const air = await VirtualRadio.start({ paced: true });
  const plug = await new SimulatedPlug({ name: 'Plug' }).start();
  const addStrip = (number: number): Promise<SimulatedStrip> =>
    SimulatedStrip.add(air, { address: `72:16:03:00:00:0${number}`, kind: number % 2 ? 'elk' : 'triones' });
  const first = await addStrip(0);
  const healthy = [first, ...(await Promise.all(Array.from({ length: HEALTHY - 1 }, (_, at) => addStrip(at + 1))))];
  const stalling = await addStrip(HEALTHY);
  const strips = [...healthy, stalling].map(({ address }, at) => ({
    name: `Strip ${at}`,
    address,
    framesPerSecond: 30,
  }));
  const config = { strips, bluetooth: { maxLinks: strips.length }, wemo: { hosts: [plug.address] } };
  const bridge = await Bridge.start({ env: air.env, config: { ...config, effects: { fadeMs: 0 } } });
  try {
    await warmWrites(await settled(bridge), first, 'fades off', report);
    bridge.options.config = config;
    await bridge.restart('SIGKILL');
    const home = await settled(bridge);
    await warmWrites(home, first, 'first frame of the fade', report);

    const effect = { mode: 'rainbow', params: { speed: TURNS_PER_SECOND }, brightness: 100 };
    await bridge.control.call('effects.play', { devices: strips.map(({ name }) => name), effect });
    await delay(2000);
    stalling.peripheral.stalled = true;
    await sustained(healthy, report);
    await radioKilled(air, home, first, report);
  } finally {
    await bridge.dispose();
    await Promise.all([air.stop(), plug.stop()]);
  }
};

async function settled(bridge: Bridge): Promise<Controller> {
  await eventually(async () => {
    const devices = await bridge.control.call('devices.list', {});
    if (devices.filter(({ available }) => available).length < HEALTHY + 2) throw new Error('Some devices are missing.');
  });
  return bridge.controller();
}

function nextFrame(strip: SimulatedStrip): Promise<number> {
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => reject(new Error('No frame arrived.')), 20_000);
    strip.onFrame = () => {
      clearTimeout(deadline);
      resolve(performance.now());
    };
  });
}

async function warmWrites(home: Controller, strip: SimulatedStrip, label: string, report: Report): Promise<void> {
  const [hue, saturation] = [await home.find('Strip 0', 'Hue'), await home.find('Strip 0', 'Saturation')];
  const samples: number[] = [];
  for (let count = 1; count <= 21; count++) {
    const arrival = nextFrame(strip);
    const started = performance.now();
    await home.write({ [hue]: (count * 110) % 360, [saturation]: 100 });
    // The first write also switches the strip on.
    if (count > 1) samples.push((await arrival) - started);
    // Past the write window and any fade, and to another point of the connection interval.
    await delay((label === 'fades off' ? 150 : 900) + Math.random() * 25);
  }
  report({ name: `warm colour write from HomeKit, ${label}, median`, value: median(samples), unit: 'ms', atMost: 50 });
  report({ name: `  the slowest of ${samples.length}`, value: Math.max(...samples), unit: 'ms', atMost: 50 });
}

/** A queue that grows, or an effect that drifts, shows as colours arriving ever later for their place in the rainbow. */
async function sustained(strips: SimulatedStrip[], report: Report): Promise<void> {
  const arrivals = strips.map((strip) => {
    const seen: { at: number; lag: number }[] = [];
    strip.onFrame = () => {
      const at = performance.now();
      seen.push({ at, lag: at - turnOf(strip.state.rgb) * (1000 / TURNS_PER_SECOND) });
    };
    return seen;
  });
  await delay(SECONDS * 1000);
  for (const strip of strips) strip.onFrame = undefined;

  const period = 1000 / TURNS_PER_SECOND;
  const growths = arrivals.map((seen) => {
    const lags = seen.map(({ lag }) => ((lag - (seen[0]?.lag ?? 0) + period * 1.5) % period) - period / 2);
    return Math.abs(median(lags.slice(-120)) - median(lags.slice(0, 120)));
  });
  const gaps = arrivals.flatMap((seen) => seen.slice(1).map(({ at }, index) => at - (seen[index]?.at ?? at)));
  const name = `${strips.length} strips for ${SECONDS} s beside a stalled one: the slowest`;
  report({ name, value: Math.min(...arrivals.map(({ length }) => length)) / SECONDS, unit: 'frames/s', atLeast: 29.5 });
  report({ name: '  gap between frames, 99th percentile', value: percentile(gaps, 0.99), unit: 'ms' });
  report({ name: '  longest gap', value: Math.max(...gaps), unit: 'ms' });
  report({
    name: '  change in lag from start to end',
    value: Math.max(...growths),
    unit: 'ms',
    atMost: Math.floor(FRAME_MS),
  });
}

/** How far round the rainbow a fully saturated colour is, from 0 to 1. */
function turnOf([red = 0, green = 0, blue = 0]: number[]): number {
  const peak = Math.max(red, green, blue);
  if (peak === red) return (((green - blue) / peak + 6) % 6) / 6;
  return (peak === green ? 2 + (blue - red) / peak : 4 + (red - green) / peak) / 6;
}

async function radioKilled(air: VirtualRadio, home: Controller, strip: SimulatedStrip, report: Report): Promise<void> {
  const on = await home.find('Plug', 'On');
  const { hostPid } = air;
  if (hostPid === undefined) throw new Error('The radio process is not running.');
  const { connections } = strip.peripheral;
  const killedAt = performance.now();
  process.kill(hostPid, 'SIGKILL');
  let backAt: number | undefined;
  let frames = 0;
  // The first two frames on the new link may be the restored state rather than the effect.
  strip.onFrame = () => {
    if (strip.peripheral.connections > connections && ++frames > 2) backAt ??= performance.now();
  };
  const writes: number[] = [];
  while (backAt === undefined && performance.now() - killedAt < 30_000) {
    const started = performance.now();
    if ((await home.write({ [on]: writes.length % 2 === 0 })) !== 0) throw new Error('A Wemo write failed.');
    writes.push(performance.now() - started);
    await delay(120);
  }
  report({
    name: 'radio process killed: the effect is back after',
    value: (backAt ?? Infinity) - killedAt,
    unit: 'ms',
    atMost: 5000,
  });
  report({ name: '  slowest Wemo write meanwhile', value: Math.max(...writes), unit: 'ms' });
}

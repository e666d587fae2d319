import { setTimeout as delay } from 'node:timers/promises';
import { Bridge } from '../harness/bridge.ts';
import type { Controller } from '../harness/controller.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedProxy } from '../simulators/esphome/simulated-proxy.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import { SimulatedPlug } from '../simulators/wemo/switches.ts';
import { type Benchmark, type Figure, median, percentile } from './measure.ts';

// Real Homebridge and noble on the paced virtual radio: one connection event every 22.5 ms, or 10 ms from a proxy.

export const MEASURES = ['adapter', 'proxy'];

const HEALTHY = 5;
const SECONDS = 60;
const PROXY_SECONDS = 15;
const STALL_MS = 2000;
const RAINBOW = { mode: 'rainbow', params: { speed: 0.25 }, brightness: 100 };
const FRAME_MS = 1000 / 30;
const TURNS_PER_SECOND = RAINBOW.params.speed;

type Report = (figure: Figure) => void;

export const run: Benchmark = async (report, measures) => {
  if (measures.includes('adapter')) await throughAdapter(report);
  if (measures.includes('proxy')) await throughProxy(report);
};

async function throughAdapter(report: Report): Promise<void> {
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

    await bridge.control.call('effects.play', { devices: strips.map(({ name }) => name), effect: RAINBOW });
    await delay(2000);
    stalling.peripheral.stalled = true;
    await sustained(healthy, SECONDS, 'beside a stalled one', report);
    await radioKilled(air, home, first, report);
  } finally {
    await bridge.dispose();
    await Promise.all([air.stop(), plug.stop()]);
  }
}

async function throughProxy(report: Report): Promise<void> {
  const air = await VirtualRadio.start({ paced: true });
  air.condition = 'absent';
  const proxy = await SimulatedProxy.start(air, { paced: true, key: Buffer.alloc(32, 'bench').toString('base64') });
  const add = (number: number): Promise<SimulatedStrip> =>
    SimulatedStrip.add(air, { address: `72:16:03:00:00:0${number}`, kind: number % 2 ? 'elk' : 'triones' });
  const all = await Promise.all([add(0), add(1), add(2)]);
  const hears = Object.fromEntries(all.map(({ address }) => [address, -85]));
  const spare = await SimulatedProxy.start(air, { paced: true, hears });
  const strips = all.map(({ address }, at) => ({ name: `Strip ${at}`, address, framesPerSecond: 30 }));
  const config = { strips, bluetooth: { proxies: [proxy.config, spare.config] }, effects: { fadeMs: 0 } };
  const bridge = await Bridge.start({ env: air.env, config });
  try {
    await warmWrites(await settled(bridge, all.length), all[0], 'through a proxy', report, 30);
    await bridge.control.call('effects.play', { devices: strips.map(({ name }) => name), effect: RAINBOW });
    await delay(2000);
    await sustained(all, PROXY_SECONDS, 'through a proxy', report);
    await networkStalled(proxy, all[0], report);

    proxy.cutPower();
    const cutAt = performance.now();
    await Promise.all(all.map(nextFrame));
    const name = 'the proxy loses power: all are driven through another after';
    report({ name, value: performance.now() - cutAt, unit: 'ms', atMost: 15_000 });
  } finally {
    await bridge.dispose();
    await Promise.all([proxy.stop(), spare.stop(), air.stop()]);
  }
}

/** Without a backlog, only the frames that were already on their way arrive late. */
async function networkStalled(proxy: SimulatedProxy, strip: SimulatedStrip, report: Report): Promise<void> {
  const period = 1000 / TURNS_PER_SECOND;
  const phase = (): number => performance.now() - turnOf(strip.state.rgb) * period;
  await nextFrame(strip);
  const usual = phase();
  proxy.stall();
  await delay(STALL_MS);
  const frames: { at: number; late: boolean }[] = [];
  const resumedAt = performance.now();
  strip.onFrame = () => {
    const lag = ((phase() - usual + period * 1.25) % period) - period / 4;
    frames.push({ at: performance.now() - resumedAt, late: lag > 5 * FRAME_MS });
  };
  proxy.resume();
  await delay(2000);
  const late = frames.filter((frame) => frame.late);
  const current = frames.find(({ at }) => at > (late.at(-1)?.at ?? 0));
  report({
    name: "the proxy's network stalls for 2 s: old frames after it",
    value: late.length,
    unit: 'frames',
    atMost: 3,
  });
  report({ name: '  the effect is current again after', value: current?.at ?? Infinity, unit: 'ms', atMost: 100 });
}

async function settled(bridge: Bridge, count = HEALTHY + 2): Promise<Controller> {
  await eventually(async () => {
    const devices = await bridge.control.call('devices.list', {});
    if (devices.filter(({ available }) => available).length < count) throw new Error('Some devices are missing.');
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

async function warmWrites(
  home: Controller,
  strip: SimulatedStrip,
  label: string,
  report: Report,
  atMost = 50,
): Promise<void> {
  const [hue, saturation] = [await home.find('Strip 0', 'Hue'), await home.find('Strip 0', 'Saturation')];
  const samples: number[] = [];
  for (let count = 1; count <= 21; count++) {
    const arrival = nextFrame(strip);
    const started = performance.now();
    await home.write({ [hue]: (count * 110) % 360, [saturation]: 100 });
    // The first write also switches the strip on.
    if (count > 1) samples.push((await arrival) - started);
    // Past the write window and any fade, and to another point of the connection interval.
    await delay((label.includes('of the fade') ? 900 : 150) + Math.random() * 25);
  }
  report({ name: `warm colour write from HomeKit, ${label}, median`, value: median(samples), unit: 'ms', atMost });
  report({ name: `  the slowest of ${samples.length}`, value: Math.max(...samples), unit: 'ms', atMost });
}

/** A queue that grows, or an effect that drifts, shows as colours arriving ever later for their place in the rainbow. */
async function sustained(strips: SimulatedStrip[], seconds: number, label: string, report: Report): Promise<void> {
  const arrivals = strips.map((strip) => {
    const seen: { at: number; lag: number }[] = [];
    strip.onFrame = () => {
      const at = performance.now();
      seen.push({ at, lag: at - turnOf(strip.state.rgb) * (1000 / TURNS_PER_SECOND) });
    };
    return seen;
  });
  await delay(seconds * 1000);
  for (const strip of strips) strip.onFrame = undefined;

  const period = 1000 / TURNS_PER_SECOND;
  const growths = arrivals.map((seen) => {
    const lags = seen.map(({ lag }) => ((lag - (seen[0]?.lag ?? 0) + period * 1.5) % period) - period / 2);
    return Math.abs(median(lags.slice(-120)) - median(lags.slice(0, 120)));
  });
  const gaps = arrivals.flatMap((seen) => seen.slice(1).map(({ at }, index) => at - (seen[index]?.at ?? at)));
  const name = `${strips.length} strips for ${seconds} s ${label}: the slowest`;
  report({ name, value: Math.min(...arrivals.map(({ length }) => length)) / seconds, unit: 'frames/s', atLeast: 29.5 });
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

import { unlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Bridge, type BridgeOptions } from '../harness/bridge.ts';
import type { Controller } from '../harness/controller.ts';
import { LAN_ADDRESS, inPrivateNetwork } from '../harness/private-network.ts';
import { eventually } from '../harness/wait.ts';
import { SsdpResponder } from '../simulators/wemo/ssdp.ts';
import { SimulatedDimmer, SimulatedPlug } from '../simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../simulators/wemo/wemo.ts';
import { type Benchmark, type Figure, median } from './measure.ts';
import { canReadUsage, cpuMs, privateMiB, treeCpuMs } from './process-usage.ts';

type Report = (figure: Figure) => void;

interface IdleUsage {
  bareMiB: number;
  oursMiB: number;
  cpuPercent: number;
}

export const MEASURES = ['startup', 'idle', 'absent', 'writes'];

const PLUGS = 20;
const STARTS = 15;
/** Longer than the write window, so that each write meets an idle device. */
const REST_MS = 150;
const ACT_AFTER_MS = 30;
/** The garbage collector tidies up after the start for about this long. */
const QUIET_AFTER_MS = 30_000;
/** Identical processes differ by up to 10 MiB, which Node's background threads keep or return by chance. */
const IDLE_PAIRS = 5;
const MEMORY_AFTER_MS = 120_000;
const IDLE_MS = 180_000;
/** Holds one search, which is twice the routine pace. */
const ABSENT_MS = 300_000;

export const run: Benchmark = async (report, measures) => {
  const plugs = Array.from({ length: PLUGS }, (_, index) => new SimulatedPlug({ name: `Plug ${index + 1}` }));
  const dimmer = new SimulatedDimmer({ name: 'Dimmer' });
  const devices = [...plugs, dimmer];
  await Promise.all(devices.map((device) => device.start()));
  // Where multicast is allowed the home has no configuration at all, like most.
  const responder = inPrivateNetwork ? await new SsdpResponder(plugs).start(LAN_ADDRESS) : undefined;
  const wemo = responder ? undefined : { hosts: plugs.map(({ address }) => address) };
  const bridge = await Bridge.start({ config: { wemo } });
  try {
    await allAvailable(bridge);
    await delay(1000);
    if (measures.includes('startup')) await startup(report, bridge);
    if ((measures.includes('idle') || measures.includes('absent')) && canReadUsage) {
      // Stopped, so that the requests and searches that are counted are not its own.
      await bridge.stop();
      if (measures.includes('idle')) await idle(report, bridge.options);
      if (measures.includes('absent')) await oneAbsent(report, bridge.options, plugs, responder);
      await bridge.start();
      await allAvailable(bridge);
    }
    if (!measures.includes('writes')) return;
    await bridge.control.call('wemo.add', { address: dimmer.address });
    const controller = await bridge.controller();
    await taps(report, controller, dimmer);
    await drag(report, controller, dimmer);
    await scenes(report, bridge, plugs);
  } finally {
    await bridge.dispose();
    await responder?.stop();
    await Promise.all(devices.map((device) => device.stop()));
  }
};

function allAvailable(bridge: Bridge): Promise<void> {
  return eventually(async () => {
    const devices = await bridge.control.call('devices.list', {});
    if (devices.filter(({ available }) => available).length < PLUGS) throw new Error('Some plugs have not answered.');
  });
}

/** Resolves with the time at which the next command reaches the device. */
function nextCommand(device: SimulatedWemo): Promise<number> {
  return new Promise((resolve) => {
    device.onRequest = ({ action }) => {
      if (action === 'SetBinaryState') resolve(performance.now());
    };
  });
}

async function createBare(): Promise<Bridge> {
  const bare = await Bridge.create({ config: null });
  unlinkSync(path.join(bare.pluginFolder, 'homebridge-hearth'));
  return bare;
}

async function startup(report: Report, bridge: Bridge): Promise<void> {
  const bare = await createBare();
  const [bareMs, oursMs, answeredMs]: [number[], number[], number[]] = [[], [], []];
  try {
    // In turns, so that a busy moment hits both alike.
    for (let start = 0; start < STARTS; start++) {
      await bridge.stop('SIGKILL');
      await bare.restart('SIGKILL');
      bareMs.push(bare.startupMs);
      const spawnedAt = performance.now();
      await bridge.start();
      oursMs.push(bridge.startupMs);
      await allAvailable(bridge);
      answeredMs.push(performance.now() - spawnedAt - bridge.startupMs);
    }
  } finally {
    await bare.dispose();
  }
  const extraMs = median(oursMs) - median(bareMs);
  report({ name: `Start-up over bare Homebridge, ${PLUGS} devices`, value: extraMs, unit: 'ms', atMost: 250 });
  report({ name: 'From there until every device has answered', value: median(answeredMs), unit: 'ms' });
}

async function idle(report: Report, options: BridgeOptions): Promise<void> {
  const bridges: Bridge[] = [];
  const pairs: Promise<IdleUsage>[] = [];
  try {
    while (pairs.length < IDLE_PAIRS) {
      const [bare, ours] = [await createBare(), await Bridge.create(options)];
      bridges.push(bare, ours);
      await bare.start();
      await ours.start();
      await allAvailable(ours);
      pairs.push(watchIdle(bare, ours));
    }
    const usage = await Promise.all(pairs);
    const middle = (key: keyof IdleUsage): number => median(usage.map((each) => each[key]));
    const [extraMiB, share] = [middle('oursMiB') - middle('bareMiB'), middle('cpuPercent')];
    report({ name: `Private memory over bare Homebridge, ${PLUGS} devices`, value: extraMiB, unit: 'MiB', atMost: 20 });
    report({ name: `Idle CPU of Homebridge with ${PLUGS} devices`, value: share, unit: '% of a core', atMost: 0.5 });
  } finally {
    await Promise.all(bridges.map((bridge) => bridge.stop().then(() => bridge.dispose())));
  }
}

async function watchIdle(bare: Bridge, ours: Bridge): Promise<IdleUsage> {
  await delay(QUIET_AFTER_MS);
  const before = cpuMs(ours.pid);
  const untilMemoryMs = MEMORY_AFTER_MS - QUIET_AFTER_MS;
  await delay(untilMemoryMs);
  const [bareMiB, oursMiB] = [privateMiB(bare.pid), privateMiB(ours.pid)];
  await delay(IDLE_MS - untilMemoryMs);
  return { bareMiB, oursMiB, cpuPercent: ((cpuMs(ours.pid) - before) / IDLE_MS) * 100 };
}

/** Homes that know every plug, and start with one of them put away. */
async function oneAbsent(
  report: Report,
  options: BridgeOptions,
  plugs: SimulatedPlug[],
  responder?: SsdpResponder,
): Promise<void> {
  const pairs: { bare: Bridge; ours: Bridge }[] = [];
  const [absent, ...present] = plugs;
  let requests = 0;
  const extra = (usage: (pid: number | undefined) => number): number[] =>
    pairs.map(({ bare, ours }) => usage(ours.pid) - usage(bare.pid));
  try {
    while (pairs.length < IDLE_PAIRS) {
      const pair = { bare: await createBare(), ours: await Bridge.create(options) };
      pairs.push(pair);
      await pair.ours.start();
      await allAvailable(pair.ours);
      await pair.ours.stop();
    }
    await absent?.stop();
    await Promise.all(pairs.flatMap(({ bare, ours }) => [bare.start(), ours.start()]));
    await delay(MEMORY_AFTER_MS);
    const extraMiB = median(extra(privateMiB));

    for (const plug of present) plug.onRequest = () => requests++;
    const [cpuBefore, searchesBefore] = [extra(treeCpuMs), responder?.searches ?? 0];
    await delay(ABSENT_MS);
    const cpu = median(extra(treeCpuMs).map((ms, index) => ms - (cpuBefore[index] ?? NaN)));
    const hourly = (count: number): number => (count / IDLE_PAIRS) * (3_600_000 / ABSENT_MS);
    const add = (what: string, value: number, unit: string, atMost: number): void =>
      report({ name: `One of ${PLUGS} plugs absent: ${what}`, value, unit, atMost });
    add('requests to each of the others', hourly(requests / present.length), 'an hour', 150);
    if (responder) add('search datagrams', hourly(responder.searches - searchesBefore), 'an hour', 200);
    add('CPU over bare Homebridge', (cpu / ABSENT_MS) * 100, '% of a core', 0.25);
    add('private memory over bare Homebridge', extraMiB, 'MiB', 20);
  } finally {
    const bridges = pairs.flatMap(({ bare, ours }) => [bare, ours]);
    await Promise.all(bridges.map((bridge) => bridge.stop().then(() => bridge.dispose())));
    await absent?.start();
  }
}

async function taps(report: Report, controller: Controller, dimmer: SimulatedDimmer): Promise<void> {
  const brightness = await eventually(() => controller.find(dimmer.name, 'Brightness'));
  const times: number[] = [];
  for (let level = 1; level <= 40; level++) {
    await delay(REST_MS);
    const [arrived, sentAt] = [nextCommand(dimmer), performance.now()];
    await controller.write({ [brightness]: level });
    times.push((await arrived) - sentAt);
  }
  report({ name: 'HomeKit write to an idle dimmer, median', value: median(times), unit: 'ms', atMost: 5 });
}

async function drag(report: Report, controller: Controller, dimmer: SimulatedDimmer): Promise<void> {
  const brightness = await controller.find(dimmer.name, 'Brightness');
  await delay(REST_MS);
  dimmer.requests.length = 0;
  const startedAt = performance.now();
  for (let step = 0; step < 50; step++) {
    await delay(Math.max(0, startedAt + step * 20 - performance.now()));
    await controller.write({ [brightness]: 51 + step });
  }
  await delay(1000);
  const requests = dimmer.requests.filter(({ method }) => method === 'POST').length;
  report({ name: 'Slider drag of 50 writes in 1 s', value: requests, unit: 'requests', atMost: 12 });
  report({ name: 'Level at the end of that drag to 100', value: dimmer.brightness, unit: '%', atLeast: 100 });
}

async function scenes(report: Report, bridge: Bridge, plugs: SimulatedPlug[]): Promise<void> {
  const controller = await bridge.controller();
  const ids: string[] = [];
  for (const { name } of plugs) ids.push(await controller.find(name, 'On'));
  // The plugs share this one thread, so each waits before it acts; otherwise its work would delay the next one's arrival.
  for (const plug of plugs) plug.faults.intercept = (_request, normally) => delay(ACT_AFTER_MS).then(normally);
  let on = false;
  const scene = async (living: SimulatedPlug[], from: Controller): Promise<number> => {
    await delay(REST_MS + ACT_AFTER_MS);
    on = !on;
    const [arrivals, sentAt] = [living.map(nextCommand), performance.now()];
    // With a dead plug the answer takes seconds, and the other plugs must not wait for it.
    from.write(Object.fromEntries(ids.map((id) => [id, on]))).catch(() => undefined);
    return Math.max(...(await Promise.all(arrivals))) - sentAt;
  };

  const healthy: number[] = [];
  for (let round = 0; round < 30; round++) healthy.push(await scene(plugs, controller));
  report({ name: `Scene of ${PLUGS} plugs, to the last one, median`, value: median(healthy), unit: 'ms', atMost: 20 });

  for (const dead of plugs.slice(0, 1)) dead.faults.silent = true;
  const oneDead: number[] = [];
  for (let round = 0; round < 11; round++) {
    // A connection carries one request at a time, so each round has its own.
    const own = await bridge.controller();
    await own.read(ids[1] ?? '');
    oneDead.push(await scene(plugs.slice(1), own));
  }
  report({ name: 'The same scene with one plug dead, median', value: median(oneDead), unit: 'ms', atMost: 20 });
}

import { watch } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Bridge } from '../harness/bridge.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedInsight, SimulatedPlug } from '../simulators/wemo/switches.ts';
import { type Benchmark, type Figure, median, percentile } from './measure.ts';

// Real Homebridge, with simulated Wemo plugs. Times run from when something is due, or leaves a device, to when the
// target's request arrives, so they include HTTP both ways.

const PLUGS = 50;
const FIRING_SECONDS = 8;
const FIRING_TOGETHER = 5;
const IDLE_SECONDS = 20;
const DAY_MS = 86_400_000;

/** Every rule has these conditions, which hold throughout. */
const ONLY_IF = [
  { device: 'Guard', is: 'off' },
  { device: 'Meter', reading: 'watts', below: 5000 },
];

type Report = (figure: Figure) => void;

const timeOf = (at: number): string => new Date(at).toISOString().slice(11, 19);

/** Seven in ten are schedules, the rest windows, Away rules and triggers. None is due within the next hour. */
function backgroundRules(from: number, to: number, plugs: SimulatedPlug[]): object[] {
  return Array.from({ length: to - from }, (_each, offset) => {
    const index = from + offset;
    const start = Date.now() + (2 + ((index * 37) % 960) / 60) * 3_600_000;
    const common = { name: `Rule ${index}`, targets: [plugs[index % plugs.length]?.id] };
    const hours = { start: timeOf(start), end: timeOf(start + 4 * 3_600_000) };
    if (index % 10 === 9) {
      return { ...common, type: 'trigger', source: `Sensor ${index % 7}`, event: 'motion', action: 'on' };
    }
    if (index % 10 === 8) return { ...common, ...hours, type: 'away' };
    if (index % 10 === 7) return { ...common, ...hours, type: 'window' };
    // A device that does not exist, since the sun may set during the run.
    if (index % 10 === 6) return { ...common, type: 'schedule', targets: ['Garden'], start: `sunset-${index % 90}m` };
    return { ...common, ...hours, type: 'schedule' };
  });
}

async function add(bridge: Bridge, rules: object[]): Promise<number> {
  const conditional = rules.map((rule) => ({ ...rule, onlyIf: ONLY_IF }));
  const began = performance.now();
  const { entries } = await bridge.control.call('rules.import', { text: JSON.stringify(conditional), replace: true });
  if (entries.some(({ status }) => status !== 'imported')) throw new Error('A rule was not imported.');
  return performance.now() - began;
}

function nextWrite(plug: SimulatedPlug): Promise<number> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`${plug.name} was not switched.`)), 60_000);
    plug.onRequest = ({ action }) => {
      if (action !== 'SetBinaryState') return;
      clearTimeout(timer);
      resolve(performance.now());
    };
  });
}

async function previewMs(bridge: Bridge): Promise<number> {
  const samples: number[] = [];
  for (let week = 0; week < 7; week++) {
    const from = new Date(Date.now() + week * 7 * DAY_MS).toISOString();
    const began = performance.now();
    await bridge.control.call('rules.preview', { from });
    samples.push(performance.now() - began);
  }
  return median(samples);
}

async function measureFiring(bridge: Bridge, plugs: SimulatedPlug[], label: string, report: Report): Promise<void> {
  const first = Math.ceil(Date.now() / 1000) * 1000 + 6000;
  const due = plugs.slice(0, FIRING_SECONDS * FIRING_TOGETHER).map((plug, index) => {
    return { plug, at: first + Math.floor(index / FIRING_TOGETHER) * 1000 };
  });
  const lateness = due.map(async ({ plug, at }) => (await nextWrite(plug)) - performance.now() + Date.now() - at);
  const rules = due.map(({ plug, at }) => {
    return { id: plug.id, name: plug.name, type: 'schedule', targets: [plug.id], start: timeOf(at), action: 'toggle' };
  });
  await add(bridge, rules);
  const late = await Promise.all(lateness);
  report({ name: `${label}: firing late by, median`, value: median(late), unit: 'ms', atMost: 50 });
  report({
    name: `${label}: firing late by, worst of ${late.length}`,
    value: Math.max(...late),
    unit: 'ms',
    atMost: 50,
  });
}

async function measureTrigger(
  source: SimulatedPlug,
  target: SimulatedPlug,
  label: string,
  report: Report,
): Promise<void> {
  const samples: number[] = [];
  for (let press = 0; press < 30; press++) {
    const written = nextWrite(target);
    const began = performance.now();
    await source.press();
    samples.push((await written) - began);
    await delay(150);
  }
  report({ name: `${label}: trigger event to target write, median`, value: median(samples), unit: 'ms', atMost: 20 });
  report({
    name: `${label}: trigger event to target write, 90th percentile`,
    value: percentile(samples, 0.9),
    unit: 'ms',
    atMost: 20,
  });
}

async function measureIdle(bridge: Bridge, report: Report): Promise<void> {
  await delay(3000);
  let writes = 0;
  const watcher = watch(path.join(bridge.storage, 'hearth'), () => writes++);
  await delay(IDLE_SECONDS * 1000);
  watcher.close();
  report({
    name: `1,000 rules: disk writes in ${IDLE_SECONDS} idle seconds`,
    value: writes,
    unit: 'writes',
    atMost: 0,
  });
}

export const run: Benchmark = async (report) => {
  const [source, target] = [new SimulatedPlug({ name: 'Source' }), new SimulatedPlug({ name: 'Target' })];
  const plugs = Array.from({ length: PLUGS }, (_each, index) => new SimulatedPlug({ name: `Plug ${index}` }));
  const all = [source, target, new SimulatedPlug({ name: 'Guard' }), new SimulatedInsight({ name: 'Meter' }), ...plugs];
  await Promise.all(all.map((plug) => plug.start()));
  const bridge = await Bridge.start({
    config: {
      location: { latitude: 51.5, longitude: -0.12, timeZone: 'UTC' },
      wemo: { hosts: all.map(({ address }) => address) },
    },
  });
  try {
    await eventually(async () => {
      const devices = await bridge.control.call('devices.list', {});
      if (devices.filter(({ available }) => available).length < all.length) throw new Error('A plug is missing.');
    }, 60_000);
    const follow = { name: 'Follow', type: 'trigger', source: source.id, event: 'on-or-off', action: 'mirror' };
    await add(bridge, [{ ...follow, targets: [target.id] }, ...backgroundRules(1, 100, plugs)]);
    const hundred = await previewMs(bridge);
    report({ name: "100 rules: a week's preview", value: hundred, unit: 'ms', atMost: 100 });

    const measured = FIRING_SECONDS * FIRING_TOGETHER;
    await add(bridge, backgroundRules(100, 1000 - measured, plugs));
    await measureFiring(bridge, plugs, '1,000 rules', report);
    await measureTrigger(source, target, '1,000 rules', report);
    await measureIdle(bridge, report);
    const thousand = await previewMs(bridge);
    report({ name: "1,000 rules: a week's preview", value: thousand, unit: 'ms', atMost: 1000 });
    report({ name: 'Cost of previewing ten times the rules', value: thousand / hundred, unit: 'times', atMost: 12 });

    report({
      name: 'Importing 9,000 more rules',
      value: await add(bridge, backgroundRules(1000, 10_000, plugs)),
      unit: 'ms',
    });
    await measureFiring(bridge, plugs, '10,000 rules', report);
    await measureTrigger(source, target, '10,000 rules', report);
  } finally {
    await bridge.dispose();
    await Promise.all(all.map((plug) => plug.stop()));
  }
};

import { mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Activity } from '../../src/devices/activity.ts';
import type { Device } from '../../src/devices/device.ts';
import { Registry } from '../../src/devices/registry.ts';
import { EveLog } from '../../src/history/eve/log.ts';
import { History } from '../../src/history/history.ts';
import { type Change, SLOT_MS } from '../../src/history/store/records.ts';
import { Zone } from '../../src/rules/zone.ts';
import type { Clock } from '../../src/support/clock.ts';
import { Scope } from '../../src/support/scope.ts';
import { hearthFolder, Storage } from '../../src/support/storage.ts';
import { Bridge } from '../harness/bridge.ts';
import { type MadeUpDevice, makeUpHistory } from '../harness/made-up-history.ts';
import { ManualClock } from '../harness/manual-clock.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedInsight, SimulatedPlug } from '../simulators/wemo/switches.ts';
import { type Benchmark, type Figure, median } from './measure.ts';
import { canReadUsage, privateMiB } from './process-usage.ts';

type Report = (figure: Figure) => void;

export const MEASURES = ['written', 'full'];

const [DEVICES, METERS, SENSORS] = [149, 30, 30];
const STARTS = 5;
const QUESTIONS = 9;
/** Longer than the write window, so that each tap meets an idle device. */
const REST_MS = 120;
const PAGE_BYTES = 4096;

export const run: Benchmark = async (report, measures) => {
  if (measures.includes('written')) await written(report);
  if (!measures.includes('full')) return;
  const tapped = new SimulatedPlug({ name: 'Lamp' });
  const others = Array.from({ length: DEVICES - 1 }, (_, index) =>
    index < METERS ? new SimulatedInsight({ name: `Meter ${index}` }) : new SimulatedPlug({ name: `Plug ${index}` }),
  );
  const wemos = [...others, tapped];
  await Promise.all(wemos.map((wemo) => wemo.start()));
  const bridge = await Bridge.start({ config: { wemo: { hosts: wemos.map(({ address }) => address) } } });
  try {
    await allAvailable(bridge);
    await bridge.control.call('devices.configure', { device: 'Meter 0', preferences: { name: 'Dryer' } });
    await bridge.stop('SIGKILL');
    const full = path.join(bridge.storage, 'full');
    await makeUpHistory(full, wemos.map(madeUp), { days: 30, summedDays: 3650 });
    await startUp(report, bridge, full);
    await questions(report, bridge, tapped);
  } finally {
    await bridge.dispose();
    await Promise.all(wemos.map((wemo) => wemo.stop()));
  }
};

/** Every device changes once an hour, and each meter and sensor has a new mean in every slot. */
function madeUp({ id }: { id: string }, index: number): MadeUpDevice {
  const vary = (hour: number): number => Math.round(2000 + 500 * Math.sin(hour + index)) / 100;
  const changes = (at: number, hour: number): Change[] => (hour % 1 ? [] : [[at, { on: hour % 2 === 0 }, 'homekit']]);
  if (index < METERS) return { id, changes, means: (hour) => ({ watts: vary(hour) }) };
  return { id, changes, means: index < METERS + SENSORS ? (hour) => ({ celsius: vary(hour) }) : undefined };
}

function allAvailable({ control }: Bridge): Promise<void> {
  return eventually(async () => {
    const devices = await control.call('devices.list', {});
    if (devices.filter(({ available }) => available).length < DEVICES) throw new Error('Some have not answered.');
  }, 60_000);
}

/** Leaves the bridge running on the full store. */
async function startUp(report: Report, bridge: Bridge, full: string): Promise<void> {
  const folder = path.join(hearthFolder(bridge.storage), 'history');
  const aside = path.join(hearthFolder(full), 'history');
  const [none, some] = [false, true].map((isFull) => ({ isFull, ms: [] as number[], mib: [] as number[] }));
  if (!none || !some) return;
  // In turns, so that a busy moment hits both alike.
  for (let start = 0; start < STARTS; start++) {
    for (const { isFull, ms, mib } of [none, some]) {
      await bridge.stop('SIGKILL');
      // Moved, because the disk would still be writing a copy during the start.
      if (!isFull && start > 0) renameSync(folder, aside);
      rmSync(folder, { recursive: true, force: true });
      if (isFull) renameSync(aside, folder);
      await bridge.start();
      ms.push(bridge.startupMs);
      await allAvailable(bridge);
      if (canReadUsage) mib.push(privateMiB(bridge.pid));
    }
  }
  report({ name: `A full store for ${DEVICES} devices`, value: bytesIn(folder) / 1e6, unit: 'MB' });
  report({ name: 'Start-up over an empty store', value: median(some.ms) - median(none.ms), unit: 'ms', atMost: 30 });
  if (!canReadUsage) return;
  report({ name: 'Memory over an empty store', value: median(some.mib) - median(none.mib), unit: 'MiB', atMost: 5 });
}

async function questions(report: Report, bridge: Bridge, plug: SimulatedPlug): Promise<void> {
  const { control } = bridge;
  const range = { device: 'Dryer', from: '7d' };
  const week = (): Promise<unknown> =>
    Promise.all(
      (['history.list', 'history.timeline', 'history.readings'] as const).map((name) => control.call(name, range)),
    );
  const year = (): Promise<unknown> => control.call('history.usage', { period: 'year', date: '366d' });
  const days = (from: string) => (): Promise<unknown> => control.call('history.energy', { device: 'Dryer', from });
  report({ name: "A device's week", value: await timeOf(week), unit: 'ms', atMost: 100 });
  report({ name: `A year of energy, ${METERS} meters`, value: await timeOf(year), unit: 'ms', atMost: 100 });
  const rows = (): Promise<unknown> => control.call('history.energy', { from: '365d' });
  report({ name: 'The same as a row for each meter and day', value: await timeOf(rows), unit: 'ms', atMost: 100 });
  const growth = (await timeOf(days('3650d'))) / (await timeOf(days('365d')));
  report({ name: 'Ten years of a meter over one year', value: growth, unit: 'times', atMost: 10 });

  const controller = await bridge.controller();
  const id = await controller.find(plug.name, 'On');
  const taps = async (): Promise<number[]> => {
    const times = [];
    for (let tap = 0; tap < 20; tap++) {
      await delay(REST_MS);
      const start = performance.now();
      const arrived = new Promise<number>((resolve) => {
        plug.onRequest = ({ action }) => action === 'SetBinaryState' && resolve(performance.now());
      });
      await controller.write({ [id]: !plug.on });
      times.push((await arrived) - start);
    }
    return times;
  };
  const idle = median(await taps());
  const done = new AbortController();
  const asking = (async (): Promise<void> => {
    while (!done.signal.aborted) await week().then(year);
  })();
  const busy = await taps();
  done.abort();
  await asking;
  report({
    name: 'A tap is held up by questions, the worst of 20',
    value: Math.max(...busy) - idle,
    unit: 'ms',
    atMost: 20,
  });
}

async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const times = [];
  for (let turn = 0; turn < QUESTIONS; turn++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}

function bytesIn(folder: string): number {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(path.join(folder, name)).size, 0);
}

/** A day of 20 devices that each change once an hour, four of them meters that never rest, on a manual clock. */
async function written(report: Report): Promise<void> {
  const folder = mkdtempSync(path.join(tmpdir(), 'hearth-'));
  const clock = new ManualClock();
  const { history, devices } = await homeOf20(clock, folder);
  const meters = devices.slice(0, 4).map((device) => ({ device, eve: new EveLog('energy', undefined) }));
  for (const { device, eve } of meters) history.recorder.attachEve(device.id, eve);
  let [bytes, pages] = [0, 0];
  for (let slot = 0; slot < 144; slot++) {
    for (const { device, eve } of meters) {
      device.report({ watts: 100.25 + slot, kwhTotal: slot * 0.0317 });
      eve.add(clock.now() / 1000, 1000 + slot);
    }
    devices.forEach(
      (device, index) => (slot + index) % 6 || device.report({ on: !device.state.on }, { source: 'homekit' }),
    );
    await clock.advance(SLOT_MS);
    const now = await history.store.bytes();
    if (now > bytes) pages += Math.ceil(now / PAGE_BYTES) - Math.floor(bytes / PAGE_BYTES);
    bytes = now;
  }
  await history.scope.close();
  rmSync(folder, { recursive: true });
  report({ name: 'Appended in a day, 20 devices with 4 meters', value: bytes / 1e6, unit: 'MB', atMost: 1 });
  report({ name: 'The same in whole pages of 4 KiB', value: (pages * PAGE_BYTES) / 1e6, unit: 'MB', atMost: 1 });
}

async function homeOf20(clock: Clock, folder: string): Promise<{ history: History; devices: Device[] }> {
  const scope = new Scope(clock, console);
  const storage = new Storage(folder, clock, console);
  const registry = new Registry({ scope, storage });
  const activity = new Activity(scope, registry);
  const history = await History.open({ scope, storage, registry, activity, zone: new Zone('UTC') });
  const devices = Array.from({ length: 20 }, (_, index) => {
    const capabilities = index < 4 ? ({ power: true, energy: true } as const) : ({ power: true } as const);
    const id = `plug-221517K01017${10 + index}`;
    const device = registry.attach(
      { id, driver: 'bench', name: id, kind: 'outlet', capabilities, info: {} },
      { apply: () => Promise.resolve(undefined) },
    );
    device.markAvailable();
    return device;
  });
  return { history, devices };
}

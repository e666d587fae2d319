import { setTimeout as delay } from 'node:timers/promises';
import { Bridge } from '../harness/bridge.ts';
import { eventually } from '../harness/wait.ts';
import type { SimulatedGodoxLight } from '../simulators/godox/light.ts';
import { GodoxStudio } from '../simulators/godox/studio.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { type Benchmark, median, percentile } from './measure.ts';

// From a HomeKit controller's write until the simulated light has the frame, at the minimum MTU on the paced radio.

const LIGHTS = 8;
/** Longer than the window in which writes are merged, and no multiple of the radio's interval. */
const REST_MS = 310;

function shows({ lamp }: SimulatedGodoxLight, hue: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('A light did not get its colour.')), 20_000);
    lamp.onFrame = () => {
      if (lamp.look.mode !== 'color' || lamp.look.hue !== hue) return;
      clearTimeout(timer);
      resolve();
    };
  });
}

export const run: Benchmark = async (report) => {
  const air = await VirtualRadio.start({ paced: true });
  const studio = new GodoxStudio(air);
  const bridge = await Bridge.start({ env: air.env });
  try {
    const home = await bridge.controller();
    const hueIds = new Map<SimulatedGodoxLight, string>();
    const provisionTimes: number[] = [];
    const add = async (): Promise<SimulatedGodoxLight> => {
      const name = `Light ${hueIds.size + 1}`;
      const light = await studio.add({ address: `A4:C1:38:00:00:0${hueIds.size + 1}` });
      const startedAt = performance.now();
      await bridge.control.call('godox.provision', { address: light.address, name });
      provisionTimes.push(performance.now() - startedAt);
      await bridge.control.call('devices.set', { device: name, state: { brightness: 50, hue: 0, saturation: 100 } });
      hueIds.set(light, await eventually(() => home.find(name, 'Hue')));
      return light;
    };
    let hue = 0;
    const sample = async (count: number, lights: SimulatedGodoxLight[], prepare?: () => unknown): Promise<number[]> => {
      const times: number[] = [];
      while (times.length < count) {
        await delay(REST_MS);
        await prepare?.();
        hue = (hue + 37) % 360;
        const startedAt = performance.now();
        const arrived = Promise.all(lights.map((light) => shows(light, hue))).then(() => performance.now() - startedAt);
        const values = Object.fromEntries(lights.map((light) => [hueIds.get(light) ?? '', hue]));
        times.push((await Promise.all([arrived, home.write(values)]))[0]);
      }
      return times;
    };
    const cutLinks = async (): Promise<void> => {
      for (const { peripheral } of studio.lights) peripheral.disconnect();
      await eventually(async () => {
        if ((await bridge.control.call('bluetooth.status', {})).links > 0) throw new Error('A link is still open.');
      });
    };
    const figure = (name: string, value: number, atMost?: number): void => report({ name, value, unit: 'ms', atMost });

    const first = await add();
    figure('Cold command (scan, connect, send), median', median(await sample(7, [first], cutLinks)), 1000);
    const warm = await sample(30, [first]);
    figure('Warm command, median', median(warm), 50);
    figure('Warm command, 95th percentile', percentile(warm, 0.95));

    while (hueIds.size < LIGHTS) await add();
    figure('Provisioning a light, median', median(provisionTimes));
    figure(`New colour on ${LIGHTS} lit lights, median`, median(await sample(15, studio.lights)), 400);
    report({ name: `Links for ${LIGHTS} lights`, value: air.adapter.linkCount, unit: '', atMost: 1 });
    figure(`Cold command to one of ${LIGHTS} lights, median`, median(await sample(5, [first], cutLinks)), 1000);
    report({ name: 'Sequence numbers reused', value: studio.reusedSequenceNumbers, unit: '', atMost: 0 });
  } finally {
    await bridge.dispose();
    await studio.stop();
    await air.stop();
  }
};

import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { Bridge } from '../harness/bridge.ts';
import { installBarePlugin } from '../harness/matter/bare-plugin.ts';
import { MatterController } from '../harness/matter/controller.ts';
import { freePort } from '../harness/ports.ts';
import { inPrivateNetwork } from '../harness/private-network.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedPlug } from '../simulators/wemo/switches.ts';
import { type Benchmark, median } from './measure.ts';

const PLUGS = 50;
const STARTS = 2;
const COMMANDS = 30;
/** Longer than the write window, so that each command meets an idle device. */
const REST_MS = 150;

export const run: Benchmark = async (report) => {
  if (!inPrivateNetwork) return console.log('  skipped: Matter needs a private network');
  const plugs = await Promise.all(
    Array.from({ length: PLUGS }, (_, index) => new SimulatedPlug({ name: `Plug ${index}` }).start()),
  );
  const port = await freePort();
  const ours = await Bridge.create({
    matter: { port },
    config: { wemo: { hosts: plugs.map(({ address }) => address) } },
  });
  const bare = await Bridge.create({
    matter: { port },
    config: null,
    otherPlatforms: [{ platform: 'BareMatter', plugs: PLUGS }],
  });
  installBarePlugin(bare);
  let matter: MatterController | undefined;
  try {
    const times = new Map([bare, ours].map((bridge) => [bridge, [] as number[]]));
    // The first round finds the devices, and fills the caches.
    for (let round = 0; round <= STARTS; round++) {
      for (const [bridge, samples] of times) {
        await Promise.all([bare.stop('SIGKILL'), ours.stop('SIGKILL')]);
        const ms = await timeStart(bridge);
        if (round > 0) samples.push(ms);
        else await delay(2500);
      }
    }
    const [bareMs = NaN, oursMs = NaN] = [...times.values()].map((samples) => Math.min(...samples));
    report({ name: `Homebridge's own time to register ${PLUGS} plugs`, value: bareMs, unit: 'ms' });
    report({
      name: `Start-up that Hearth adds to that, ${PLUGS} devices`,
      value: oursMs - bareMs,
      unit: 'ms',
      atMost: 1000,
    });

    matter = await MatterController.start();
    await matter.commission(ours, port);
    const [plug] = plugs;
    assert(plug);
    report({
      name: 'Command to an idle plug',
      value: median(await timeCommands(matter, plug)),
      unit: 'ms',
      atMost: 20,
    });
  } finally {
    await Promise.all([matter?.stop(), ours.dispose(), bare.dispose(), ...plugs.map((plug) => plug.stop())]);
  }
};

/** From the loading of the plugin until the last plug is registered, less the start of Homebridge's Matter server. */
async function timeStart(bridge: Bridge): Promise<number> {
  const at = new Map<string, number>();
  const marks = { plugins: '] ---', server: 'Initializing Matter server', platforms: 'Loading 1 platforms' };
  bridge.options.onOutput = () => {
    const reached = Object.entries(marks).flatMap(([mark, text]) => (bridge.log.includes(text) ? mark : []));
    if (bridge.log.split('Registered Matter accessory').length > PLUGS) reached.push('registered');
    for (const mark of reached) if (!at.has(mark)) at.set(mark, performance.now());
  };
  await bridge.start();
  await eventually(() => assert(at.has('registered'), bridge.log), 120_000);
  const between = (from: string, to: string): number => (at.get(to) ?? NaN) - (at.get(from) ?? NaN);
  return between('plugins', 'server') + between('platforms', 'registered');
}

async function timeCommands(matter: MatterController, plug: SimulatedPlug): Promise<number[]> {
  await matter.send(plug.name, 'onOff.off');
  const endpoint = await matter.endpointOf(plug.name);
  const samples: number[] = [];
  let sentAt = 0;
  plug.onRequest = ({ action }) => action === 'SetBinaryState' && samples.push(performance.now() - sentAt);
  for (let count = 0; count < COMMANDS; count++) {
    await delay(REST_MS);
    sentAt = performance.now();
    await matter.call('invoke', { endpoint, cluster: 'onOff', command: plug.on ? 'off' : 'on' });
  }
  return samples;
}

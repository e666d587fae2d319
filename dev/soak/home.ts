import path from 'node:path';
import { Bridge } from '../harness/bridge.ts';
import type { SeenAccessory } from '../harness/controller.ts';
import { Disk } from '../harness/disk.ts';
import { MatterController } from '../harness/matter/controller.ts';
import { freePort } from '../harness/ports.ts';
import { inPrivateNetwork } from '../harness/private-network.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedProxy } from '../simulators/esphome/simulated-proxy.ts';
import { GodoxStudio } from '../simulators/godox/studio.ts';
import { Broker } from '../simulators/mqtt/broker.ts';
import { Flow } from '../simulators/mqtt/flow.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedLightSwitch,
  SimulatedPlug,
  type SimulatedSwitch,
} from '../simulators/wemo/switches.ts';
import type { Dice } from './dice.ts';
import { buildMakers, type CountedMaker, doorSettings } from './makers.ts';
import { interruptTakeOver, liveWithFormerPlugins } from './move-in.ts';
import { MqttSwitches } from './mqtt-switches.ts';
import type { Outages } from './outages.ts';
import { RuledDevices } from './ruled-devices.ts';
import type { Tally } from './tally.ts';

/** A device as the fault run judges it. */
export interface Subject {
  name: string;
  /** What the simulator itself says. */
  isOn: () => boolean;
  isLight?: boolean;
  /** For one that cannot be asked whether it is on: how many commands it has had, and had at Hearth's last start. */
  commands?: { count: () => number; atStart: number };
}

export interface Home {
  bridge: Bridge;
  /** Undefined without a private network, since Matter would announce itself on the LAN. */
  matter?: MatterController;
  outages: Outages;
  /** The accessories as the former plugins showed them. */
  inherited: SeenAccessory[];
  /** Hearth's folder. */
  disk: Disk;
  /** The folders that Homebridge itself writes to. */
  homebridgeDisks: Disk[];
  air: VirtualRadio;
  proxies: SimulatedProxy[];
  broker: Broker;
  mqtt: MqttSwitches;
  studio: GodoxStudio;
  wemos: SimulatedSwitch[];
  /** Not among `subjects`: what counts is their presses, not their state. */
  makers: CountedMaker[];
  /** Not among `subjects` either. */
  ruled: RuledDevices;
  strips: SimulatedStrip[];
  speakers: SimulatedSpeaker[];
  subjects: Subject[];
  /** Godox lights that are left to be provisioned amid the faults. They join `subjects` once that is acknowledged. */
  unprovisioned: (Subject & { address: string })[];
  stop: () => Promise<void>;
}

export interface HomeOptions {
  dice: Dice;
  tally: Tally;
  outages: Outages;
  /** How often Homebridge is killed as Hearth takes over from the former plugins. */
  interruptions: number;
  onOutput: (text: string) => void;
}

/** Every Bluetooth device, and three of each other sort. */
export function isOnMatter(name: string): boolean {
  return /^(Strip|Speaker|Godox) |^(Plug|Switch|Dimmer|Insight|Relay) [145]$/.test(name);
}

/** The first of the strips. The others are write-only. */
export const READABLE_STRIPS = 4;

const times = <T>(count: number, make: (number: number) => T): T[] =>
  Array.from({ length: count }, (_, n) => make(n + 1));

/** The heap is read in the same turn as its collection, since a moment later it holds megabytes of garbage again. */
const HEAP_ON_SIGNAL = `process.on('SIGUSR2', () => { gc(); console.log('Live heap: ' + process.memoryUsage().heapUsed); });`;
const COLLECT_ON_SIGNAL = ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(HEAP_ON_SIGNAL)}`];

/** 117 devices: 70 Wemo switches, 13 more Wemos for rules, 4 Makers, 6 strips, 2 speakers, 6 Godox lights and 16 MQTT switches. */
export async function buildHome({ dice, tally, outages, interruptions, onOutput }: HomeOptions): Promise<Home> {
  const matter = inPrivateNetwork ? await MatterController.start() : undefined;
  const wemos = [
    ...times(40, (n) => new SimulatedPlug({ name: `Plug ${n}`, rtos: n % 3 === 0 })),
    ...times(12, (n) => new SimulatedLightSwitch({ name: `Switch ${n}` })),
    ...times(12, (n) => new SimulatedDimmer({ name: `Dimmer ${n}`, rtos: n % 2 === 0 })),
    ...times(6, (n) => new SimulatedInsight({ name: `Insight ${n}` })),
  ];
  const makers = buildMakers();
  const ruled = new RuledDevices();
  const relays = times(16, (n) => `Relay ${n}`);
  const allWemos = [...wemos, ...ruled.all, ...makers.map(({ maker }) => maker)];
  await Promise.all(allWemos.map((wemo) => wemo.start()));
  const air = await VirtualRadio.start({ paced: true });
  const studio = new GodoxStudio(air);
  const strips = await Promise.all(
    times(6, (n) =>
      SimulatedStrip.add(air, { address: `72:16:03:00:00:0${n}`, kind: n > READABLE_STRIPS ? 'elk' : 'triones' }),
    ),
  );
  const speakers = await Promise.all(
    times(2, (n) => SimulatedSpeaker.add(air, { address: `C0:28:8D:00:00:0${n}`, model: n > 1 ? 'BOOM 2' : 'BOOM 3' })),
  );
  // The first is reached through the proxies, which discover every service.
  const lights = await Promise.all(
    times(6, (n) => studio.add({ address: `A4:C1:38:00:00:0${n}`, faults: { hangsOnFullDiscovery: n > 1 } })),
  );
  // Both proxies are nearer than the adapter to a strip of each kind, a speaker and a light. The first strip has only them.
  const near = [...strips.slice(READABLE_STRIPS - 1, READABLE_STRIPS + 1), ...speakers.slice(1), ...lights.slice(0, 1)];
  const at = (rssi: number): Record<string, number> => Object.fromEntries(near.map(({ address }) => [address, rssi]));
  for (const { peripheral } of strips.slice(READABLE_STRIPS - 1, READABLE_STRIPS)) {
    air.beyondAdapter.add(peripheral.controller);
  }
  const proxies = await Promise.all([
    SimulatedProxy.start(air, { paced: true, hears: at(-40), key: Buffer.alloc(32, 'soak').toString('base64') }),
    SimulatedProxy.start(air, { paced: true, hears: at(-50), firmware: '2024.10.0' }),
  ]);
  const broker = await Broker.start();
  const mqtt = new MqttSwitches(await Flow.connect(broker.url));

  const offMatter = [...allWemos.map(({ name }) => name), ...relays].filter((name) => !isOnMatter(name));
  const matterPort = await freePort();
  const bridge = await Bridge.create({
    config: {
      location: { latitude: 51.5, longitude: -0.12, timeZone: 'UTC' },
      wemo: { hosts: allWemos.map(({ host }) => host), makers: doorSettings(makers), motionHoldSeconds: 1 },
      bluetooth: { proxies: proxies.map(({ config }) => config) },
      strips: strips.map(({ address }, n) => ({ name: `Strip ${n + 1}`, address })),
      speakers: speakers.map(({ address }, n) => ({ name: `Speaker ${n + 1}`, address })),
      mqtt: { url: broker.url, publish_devices: true },
      devices: offMatter.map((id) => ({ id, matter: false })),
    },
    matter: matter && { port: matterPort },
    env: air.env,
    nodeArgs: COLLECT_ON_SIGNAL,
    onOutput,
  });
  const disk = new Disk(path.join(bridge.storage, 'hearth'));
  const homebridgeDisks = ['persist', 'accessories', 'matter'].map((name) => new Disk(path.join(bridge.storage, name)));
  const oldWemos = wemos.filter(({ name }) => /^(Plug|Dimmer|Insight) [1-4]$/.test(name));
  const oldRelays = relays.slice(0, 4);
  const inherited = await liveWithFormerPlugins(bridge, oldWemos, oldRelays);
  for (let count = 0; count < interruptions; count++) await interruptTakeOver(bridge, dice, tally);
  // The flow waits for the "connected" of the start that lasts.
  mqtt.flow.seen.length = 0;
  await bridge.start();
  const commissioned = matter?.commission(bridge, matterPort);

  const godox = lights.map(({ address, lamp }, n) => ({
    name: `Godox ${n + 1}`,
    address,
    isOn: () => lamp.on,
    isLight: true,
    commands: { count: () => lamp.count, atStart: 0 },
  }));
  const unprovisioned = godox.splice(4);
  const provision = async (): Promise<void> => {
    for (const { address, name } of godox) await bridge.control.call('godox.provision', { address, name });
  };
  await Promise.all([commissioned, provision()]);
  const subjects: Subject[] = [
    ...wemos.map((wemo) => ({ name: wemo.name, isOn: () => wemo.on, isLight: wemo instanceof SimulatedDimmer })),
    ...strips.map((strip, n) => ({
      name: `Strip ${n + 1}`,
      isOn: () => strip.state.on,
      isLight: true,
      commands: n < READABLE_STRIPS ? undefined : { count: () => strip.count, atStart: 0 },
    })),
    ...speakers.map((speaker, n) => ({ name: `Speaker ${n + 1}`, isOn: () => speaker.on })),
    ...godox,
    ...(await mqtt.add(relays, oldRelays)),
  ];
  await eventually(async () => {
    const { length } = await bridge.control.call('devices.list', {});
    const expected = subjects.length + ruled.all.length + makers.length;
    if (length !== expected) throw new Error(`Only ${length} of ${expected} devices were found.`);
  }, 60_000);

  const stop = async (): Promise<void> => {
    await Promise.all([bridge.stop('SIGKILL'), matter?.stop()]);
    for (const each of [disk, ...homebridgeDisks]) each.release();
    await Promise.all([bridge.dispose(), mqtt.flow.close(), studio.stop(), ...allWemos.map((wemo) => wemo.stop())]);
    await Promise.all([air.stop(), broker.stop(), ...proxies.map((proxy) => proxy.stop())]);
  };
  return {
    bridge,
    matter,
    outages,
    inherited,
    disk,
    homebridgeDisks,
    air,
    proxies,
    broker,
    mqtt,
    studio,
    wemos,
    makers,
    ruled,
    strips,
    speakers,
    subjects,
    unprovisioned,
    stop,
  };
}

import { cpSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { Bridge, PROJECT_ROOT } from '../harness/bridge.ts';
import { freePort } from '../harness/ports.ts';
import { eventually } from '../harness/wait.ts';
import { GodoxStudio } from '../simulators/godox/studio.ts';
import { Broker } from '../simulators/mqtt/broker.ts';
import { Flow } from '../simulators/mqtt/flow.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import * as appliances from '../simulators/wemo/appliances.ts';
import { SimulatedLink } from '../simulators/wemo/link.ts';
import * as switches from '../simulators/wemo/switches.ts';
import { addAdministration } from '../simulators/wemo/tools/administration.ts';
import { RulesStore } from '../simulators/wemo/tools/rules-store.ts';
import type { SimulatedWemo } from '../simulators/wemo/wemo.ts';

// Recorded releases name these devices, so add to them and change none. The serial numbers are those that the stored
// rules and presets of version 1 refer to.

export const PATIENCE_MS = 90_000;
const GODOX = 'A4:C1:38:00:00:01';

export interface Home {
  bridge: Bridge;
  /** It has heard every topic since before the start. */
  flow: Flow;
  remotePort: number;
}

function wemos(): SimulatedWemo[] {
  const link = new SimulatedLink({ name: 'Link', serial: '22000000000001' });
  link.pair('Reading Lamp', { color: true }).id = '74BC7A94351B9B4E';
  link.pair('Bedside Lamp').id = '7145F3B70566EEB9';
  return [
    link,
    new switches.SimulatedPlug({ name: 'Floor Lamp', serial: '220B559A674F31' }),
    new switches.SimulatedPlug({ name: 'Spare Plug', serial: '22000000000002' }),
    new switches.SimulatedPlug({ name: 'Plug as Light', serial: '22000000000003' }),
    new switches.SimulatedPlug({ name: 'Plug as Switch', serial: '22000000000004' }),
    new switches.SimulatedThreeWaySwitch({ name: 'Stairs', serial: '22000000000005' }),
    new switches.SimulatedLightSwitch({ name: 'Porch Light', serial: '22ECB55F12FB65' }),
    new switches.SimulatedDimmer({ name: 'Dining Room', serial: '2244213D8A6588' }),
    new switches.SimulatedInsight({ name: 'Washing Machine', serial: '22CF2910339839' }),
    new switches.SimulatedMotion({ name: 'Hall Motion', serial: '228F2A45018C3A' }),
    new appliances.SimulatedMaker({ name: 'Relay', serial: '22000000000006' }),
    new appliances.SimulatedMaker({ name: 'Garage Door', serial: '2289117A74A70F' }),
    new appliances.SimulatedCrockpot({ name: 'Slow Cooker', serial: '220CB6272EC51C' }),
    new appliances.SimulatedCoffeeMaker({ name: 'Coffee Maker', serial: '2247F92BA366F8' }),
    new appliances.SimulatedHumidifier({ name: 'Humidifier', serial: '22AC9E50091027' }),
    new appliances.SimulatedPurifier({ name: 'Air Purifier', serial: '22B837C7E0205F' }),
    new appliances.SimulatedHeater({ name: 'Study Heater', serial: '22EBB3886C8BF6' }),
  ];
}

/** Runs the build at `root` in Homebridge, with a device of every family, for as long as `visit` takes. */
export async function inHome<Result>(root: string, visit: (home: Home) => Promise<Result>): Promise<Result> {
  const stops: (() => Promise<unknown>)[] = [];
  const kept = <Part extends { stop(): Promise<unknown> }>(part: Part): Part => {
    stops.unshift(() => part.stop());
    return part;
  };
  try {
    const air = kept(await VirtualRadio.start());
    const desk = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22', name: 'QHM-1122' });
    const shelf = await SimulatedStrip.add(air, { address: 'BE:FF:20:00:33:44', kind: 'elk' });
    const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
    await kept(new GodoxStudio(air)).add({ address: GODOX, radioId: 0x01 });
    const devices = await Promise.all(wemos().map(async (wemo) => kept(await wemo.start())));
    for (const device of devices) addAdministration(device, { rules: new RulesStore(device) });
    const broker = kept(await Broker.start());
    const flow = await Flow.connect(broker.url, { filters: ['homebridge/from/#', 'hearth/#'] });
    stops.unshift(() => flow.close());
    const remotePort = await freePort();
    const config = {
      location: { latitude: 51.5, longitude: -0.12, timeZone: 'Europe/London' },
      wemo: { hosts: devices.map(({ address }) => address), makers: [{ id: 'Garage Door', garageDoor: true }] },
      devices: [
        { id: '22000000000003', showAs: 'light' },
        { id: '22000000000004', showAs: 'switch' },
      ],
      strips: [
        { name: 'Desk Strip', address: desk.address },
        { name: 'Shelf Strip', address: shelf.address },
      ],
      speakers: [{ name: 'Bathroom Speaker', address: speaker.address }],
      effects: { presets: [{ name: 'Rainbow', mode: 'rainbow' }] },
      mqtt: { url: broker.url, publish_devices: true },
      remote: { enabled: true, host: '127.0.0.1', port: remotePort },
    };
    const bridge = await Bridge.create({ env: air.env, config });
    stops.unshift(() => bridge.dispose());
    const plugin = path.join(bridge.pluginFolder, 'homebridge-hearth');
    rmSync(plugin);
    symlinkSync(root, plugin);
    for (const file of ['rules.json', 'presets.json']) {
      cpSync(path.join(PROJECT_ROOT, 'test/stored/version-1', file), path.join(bridge.storage, 'hearth', file));
    }
    await bridge.start();
    await bridge.control.call('godox.provision', { address: GODOX, name: 'Studio tube' });
    await eventually(async () => {
      const known = await bridge.control.call('devices.list', {});
      // The Link is no device itself, and has two bulbs.
      const isWhole = known.filter(({ driver }) => driver === 'wemo').length > devices.length;
      if (!isWhole || known.some(({ available }) => !available)) throw new Error(`A device is missing:\n${bridge.log}`);
    }, PATIENCE_MS);
    return await visit({ bridge, flow, remotePort });
  } finally {
    for (const stop of stops) await stop();
  }
}

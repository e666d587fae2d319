import assert from 'node:assert/strict';
import type { DeviceState } from '../../../src/devices/state.ts';
import { GodoxStudio } from '../../simulators/godox/studio.ts';
import { Broker } from '../../simulators/mqtt/broker.ts';
import { Flow } from '../../simulators/mqtt/flow.ts';
import { VirtualRadio } from '../../simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../../simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../simulators/strips/simulated-strip.ts';
import * as appliances from '../../simulators/wemo/appliances.ts';
import { SimulatedLink } from '../../simulators/wemo/link.ts';
import * as switches from '../../simulators/wemo/switches.ts';
import { Bridge } from '../bridge.ts';
import { freePort } from '../ports.ts';
import { eventually } from '../wait.ts';
import { type Fields, MatterController } from './controller.ts';

const GODOX = 'A4:C1:38:00:00:01';
const FLOW_DEVICES = [
  { name: 'Window', service: 'ContactSensor' },
  { name: 'Bell', service: 'StatelessProgrammableSwitch' },
  { name: 'Shed', service: 'TemperatureSensor' },
  { name: 'Daylight', service: 'LightSensor' },
  { name: 'Cellar', service: 'LeakSensor' },
  { name: 'Pump', service: 'Switch' },
];

/** A device of every type behind real Homebridge, and a controller that has commissioned it. */
export class MatterHome {
  readonly wemos = {
    plug: new switches.SimulatedPlug({ name: 'Kettle' }),
    spare: new switches.SimulatedPlug({ name: 'Spare' }),
    porch: new switches.SimulatedLightSwitch({ name: 'Porch' }),
    dimmer: new switches.SimulatedDimmer({ name: 'Dimmer' }),
    insight: new switches.SimulatedInsight({ name: 'Washer' }),
    motion: new switches.SimulatedMotion({ name: 'Hall' }),
    link: new SimulatedLink({ name: 'Link' }),
    garage: new appliances.SimulatedMaker({ name: 'Garage' }),
    relay: new appliances.SimulatedMaker({ name: 'Gate' }),
    cooker: new appliances.SimulatedCrockpot({ name: 'Cooker' }),
    coffee: new appliances.SimulatedCoffeeMaker({ name: 'Coffee' }),
    humidifier: new appliances.SimulatedHumidifier({ name: 'Mist' }),
    purifier: new appliances.SimulatedPurifier({ name: 'Purifier' }),
    heater: new appliances.SimulatedHeater({ name: 'Heater' }),
  };
  readonly bulb = this.wemos.link.pair('Bulb', { color: true });
  bridge!: Bridge;
  matter!: MatterController;
  flow!: Flow;
  strip!: SimulatedStrip;
  private readonly cleanups: (() => unknown)[] = [];

  /** `installedIn` is as for `Bridge`. Call `stop` even if this fails. */
  async start(installedIn?: string): Promise<void> {
    const own = <Part extends { stop(): unknown }>(part: Part): Part => {
      this.cleanups.push(() => part.stop());
      return part;
    };
    this.matter = own(await MatterController.start());
    const wemos = await Promise.all(Object.values(this.wemos).map((wemo) => own(wemo).start()));
    const air = own(await VirtualRadio.start());
    const broker = own(await Broker.start());
    this.flow = await Flow.connect(broker.url);
    this.cleanups.push(() => this.flow.close());
    this.strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
    const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
    await own(new GodoxStudio(air)).add({ address: GODOX, radioId: 0x3f, kelvin: [2800, 6500] });

    const config = {
      wemo: {
        hosts: wemos.map(({ address }) => address),
        motionHoldSeconds: 1,
        makers: [{ id: 'Garage', garageDoor: true, travelSeconds: 1 }],
      },
      strips: [{ name: 'Strip', address: this.strip.address }],
      speakers: [{ name: 'Speaker', address: speaker.address }],
      mqtt: { url: broker.url },
      devices: [{ id: 'Coffee', matter: true }],
    };
    const port = await freePort();
    this.bridge = await Bridge.create({ installedIn, config, env: air.env, matter: { port } });
    this.cleanups.push(() => this.bridge.dispose());
    await this.bridge.start();
    await eventually(() => assert(this.flow.seen.some(({ topic }) => topic.endsWith('/connected'))));
    for (const device of FLOW_DEVICES) await this.flow.request('add', device);
    await this.bridge.control.call('godox.provision', { address: GODOX, name: 'Key light' });
    await this.matter.commission(this.bridge, port);
  }

  async stop(): Promise<void> {
    for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup();
  }

  async isAtLeast(version: string): Promise<boolean> {
    const { homebridge } = await this.bridge.control.call('system.status', {});
    return homebridge.localeCompare(version, 'en', { numeric: true }) >= 0;
  }

  async stateOf(device: string): Promise<DeviceState> {
    return (await this.bridge.control.call('devices.get', { device })).state;
  }

  /** Waits until the controller reads these attributes. */
  shows(name: string, cluster: string, attributes: Fields): Promise<void> {
    return eventually(async () => assertHas(await this.matter.read(name, cluster), attributes, name));
  }

  /** Waits until the device has confirmed this state to Hearth. */
  has(name: string, state: DeviceState): Promise<void> {
    return eventually(async () => assertHas(await this.stateOf(name), state, name));
  }
}

export function assertHas(actual: Fields, expected: Fields, name: string): void {
  const found = Object.fromEntries(Object.keys(expected).map((key) => [key, actual[key]]));
  assert.equal(
    JSON.stringify(found),
    JSON.stringify(expected),
    `${name} has ${JSON.stringify(found)}, not ${JSON.stringify(expected)}.`,
  );
}

/** Something that must hold in a `MatterHome`. Checks share one home, and run in order. */
export type Check = [title: string, run: (home: MatterHome) => Promise<void>];

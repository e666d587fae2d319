import {
  SimulatedCoffeeMaker,
  SimulatedCrockpot,
  SimulatedHeater,
  SimulatedHumidifier,
  SimulatedMaker,
  SimulatedPurifier,
} from '../simulators/wemo/appliances.ts';
import { SimulatedLink } from '../simulators/wemo/link.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedLightSwitch,
  SimulatedMotion,
  SimulatedPlug,
} from '../simulators/wemo/switches.ts';
import { addAdministration } from '../simulators/wemo/tools/administration.ts';
import { eventually } from '../harness/wait.ts';
import type { Exhibit } from './exhibit.ts';

const TRAVEL_SECONDS = 6;
const METER_EVERY_MS = 5000;
const MOTION_EVERY_MS = 90_000;

/** One Wemo of each family. */
export async function start(): Promise<Exhibit> {
  const washer = Object.assign(new SimulatedInsight({ name: 'Washing Machine' }), { on: true });
  const motion = new SimulatedMotion({ name: 'Hall Motion' });
  const link = new SimulatedLink({ name: 'Link' });
  link.pair('Reading Lamp', { color: true });
  link.pair('Bedside Lamp');
  const devices = [
    new SimulatedPlug({ name: 'Floor Lamp' }),
    new SimulatedLightSwitch({ name: 'Porch Light' }),
    new SimulatedDimmer({ name: 'Dining Room' }),
    washer,
    motion,
    link,
    garageDoor('Garage Door'),
    new SimulatedCrockpot({ name: 'Slow Cooker' }),
    new SimulatedCoffeeMaker({ name: 'Coffee Maker' }),
    new SimulatedHumidifier({ name: 'Humidifier' }),
    new SimulatedPurifier({ name: 'Air Purifier' }),
    new SimulatedHeater({ name: 'Study Heater' }),
  ];
  await Promise.all(devices.map((device) => device.start()));
  for (const device of devices) addAdministration(device);
  await washer.draw(480, 45);
  const timers = [
    setInterval(
      () => void (washer.on && washer.draw(400 + Math.random() * 160, METER_EVERY_MS / 60_000)),
      METER_EVERY_MS,
    ),
    setInterval(() => void motion.pulse(), MOTION_EVERY_MS),
  ];
  const ids = [
    ...devices.filter((device) => device !== link).map(({ id }) => id),
    ...link.bulbs.map(({ id }) => `wemo-${id}`),
  ];

  return {
    config: {
      wemo: {
        discovery: false,
        hosts: devices.map(({ address }) => address),
        motionHoldSeconds: 15,
        makers: [{ id: 'Garage Door', garageDoor: true, travelSeconds: TRAVEL_SECONDS }],
      },
    },
    // Later exhibits name these devices.
    furnish: (bridge) =>
      eventually(async () => {
        const known = await bridge.control.call('devices.list', {});
        if (!ids.every((id) => known.some((device) => device.id === id))) throw new Error('A Wemo is missing.');
      }),
    commands: ['on "Floor Lamp"', 'set "Dining Room" --brightness 40', 'set "Garage Door" doorTarget=open'],
    async stop() {
      for (const timer of timers) clearInterval(timer);
      await Promise.all(devices.map((device) => device.stop()));
    },
  };
}

/** The door leaves its sensor at once, and takes a while to come back to it. */
function garageDoor(name: string): SimulatedMaker {
  const maker = new SimulatedMaker({ name });
  maker.onPulse = () => {
    const closed = maker.attributes.Sensor === 0;
    setTimeout(() => void maker.change({ Sensor: Number(closed) }), closed ? 300 : (TRAVEL_SECONDS - 1) * 1000).unref();
  };
  return maker;
}

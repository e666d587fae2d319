import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { type Controller, NO_RESPONSE } from '../../dev/harness/controller.ts';
import { inPrivateNetwork, LAN_ADDRESS } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import {
  SimulatedCoffeeMaker,
  SimulatedCrockpot,
  SimulatedHeater,
  SimulatedHumidifier,
  SimulatedMaker,
  SimulatedPurifier,
} from '../../dev/simulators/wemo/appliances.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SsdpResponder } from '../../dev/simulators/wemo/ssdp.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedLightSwitch,
  SimulatedMotion,
  SimulatedPlug,
} from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';

/** One real Homebridge with a paired controller, for all the tests of a block. */
function pairedHome(devices: SimulatedWemo[], wemo: () => object | undefined) {
  const home = {} as { bridge: Bridge; controller: Controller };
  beforeAll(async () => {
    await Promise.all(devices.map((device) => device.start()));
    home.bridge = await Bridge.start({ config: { wemo: wemo() } });
    home.controller = await home.bridge.controller();
  });
  afterAll(async () => {
    await home.bridge?.dispose();
    await Promise.all(devices.map((device) => device.stop()));
  });

  const idOf = (name: string, characteristic: string) => eventually(() => home.controller.find(name, characteristic));
  return Object.assign(home, {
    idOf,
    async write(name: string, values: Record<string, unknown>) {
      const request: Record<string, unknown> = {};
      for (const [characteristic, value] of Object.entries(values)) request[await idOf(name, characteristic)] = value;
      return home.controller.write(request);
    },
    /** Waits until the accessory has these values, by service type. */
    shows: (name: string, expected: Record<string, Record<string, unknown>>) =>
      eventually(async () => {
        const services = (await home.controller.accessory(name)).services.map(({ type, characteristics }) => [
          type,
          Object.fromEntries(Object.entries(characteristics).map(([key, { value }]) => [key, value])),
        ]);
        expect(Object.fromEntries(services)).toMatchObject(expected);
      }),
  });
}

(inPrivateNetwork ? describe : describe.skip)('a home with no configuration', () => {
  const plug = new SimulatedPlug({ name: 'Floor Lamp' });
  const wall = new SimulatedLightSwitch({ name: 'Porch' });
  const dimmer = new SimulatedDimmer({ name: 'Dining', rtos: true });
  const insight = new SimulatedInsight({ name: 'Washer' });
  const sensor = new SimulatedMotion({ name: 'Hall' });
  const responder = new SsdpResponder([plug, wall, dimmer, insight, sensor]);
  beforeAll(() => responder.start(LAN_ADDRESS));
  afterAll(() => responder.stop());
  const home = pairedHome([...responder.devices], () => undefined);

  test('finds its devices by multicast, and switches them', async () => {
    expect(await home.write('Floor Lamp', { On: true })).toBe(0);
    expect(await home.write('Dining', { Brightness: 30, On: true })).toBe(0);
    expect(plug.on).toBe(true);
    expect(dimmer.calls('SetBinaryState')).toEqual([{ BinaryState: '1', brightness: '30' }]);
    await home.shows('Floor Lamp', { Outlet: { On: 1 }, AccessoryInformation: { SerialNumber: plug.serial } });
  });

  test('hears a button and a sensor', async () => {
    const ids = [await home.idOf('Porch', 'On'), await home.idOf('Hall', 'MotionDetected')];
    const events = await (await home.bridge.controller()).subscribe(ids);
    await eventually(() => expect([wall, sensor].flatMap(({ subscribers }) => subscribers.all)).toHaveLength(2));
    await wall.press();
    await sensor.pulse();
    await eventually(() => expect(events).toEqual(expect.arrayContaining(ids.map((id) => ({ id, value: 1 })))));
  });

  test('shows energy to Eve', async () => {
    await home.write('Washer', { On: true });
    await insight.draw(500, 30);
    const eve = (id: string) => `${id}-079E-48FF-8F27-9C2605A29F52`;
    await home.shows('Washer', { Outlet: { OutletInUse: 1, [eve('E863F10D')]: 500, [eve('E863F10C')]: 0.25 } });
  });

  test('has a clean bill from the doctor', async () => {
    const { stdout } = await home.bridge.hearth('doctor');
    expect(stdout).toMatch(/^ok +Wemo discovery/m);
    expect(stdout).toMatch(/^ok +Wemo events.*Events arrive/m);
  });

  test('shows an unplugged device as "No Response", and finds it at its new address', async () => {
    await plug.stop();
    expect(await home.write('Floor Lamp', { On: false })).toBe(NO_RESPONSE);
    await plug.moveTo();
    const id = await home.idOf('Floor Lamp', 'On');
    await eventually(async () => expect(await home.controller.read(id)).toEqual({ status: 0, value: 1 }), 50_000);
  });

  test('switches known devices after a power cut, with no answer to any search', async () => {
    responder.devices.length = 0;
    await home.bridge.control.call('wemo.add', { address: wall.host });
    await home.bridge.restart('SIGKILL');
    home.controller = await home.bridge.controller();
    expect(await home.write('Porch', { On: false })).toBe(0);
    expect(wall.on).toBe(false);
  });
});

describe('the other families in Home', () => {
  const garage = new SimulatedMaker({ name: 'Garage' });
  const relay = new SimulatedMaker({ name: 'Gate' });
  const pot = new SimulatedCrockpot({ name: 'Pot' });
  const coffee = new SimulatedCoffeeMaker({ name: 'Coffee' });
  const humidifier = new SimulatedHumidifier({ name: 'Humidifier' });
  const purifier = new SimulatedPurifier({ name: 'Purifier' });
  const heater = new SimulatedHeater({ name: 'Heater' });
  const link = new SimulatedLink();
  const bulb = link.pair('Bulb', { color: true });
  const devices = [garage, relay, pot, coffee, humidifier, purifier, heater, link];
  const home = pairedHome(devices, () => ({
    hosts: devices.map(({ address }) => address),
    makers: [{ id: garage.serial, garageDoor: 'true', travelSeconds: '300' }],
  }));

  test('a Maker is a garage door, or a switch and a contact', async () => {
    await home.shows('Gate', { Switch: { On: 0 }, ContactSensor: { ContactSensorState: 0 } });
    await home.shows('Garage', { GarageDoorOpener: { CurrentDoorState: 1, TargetDoorState: 1 } });
    expect(await home.write('Garage', { TargetDoorState: 0 })).toBe(0);
    await home.shows('Garage', { GarageDoorOpener: { CurrentDoorState: 2, TargetDoorState: 0 } });
    expect(garage.pulses).toBe(1);
  });

  test('a slow cooker has three steps, and a coffee maker is a switch', async () => {
    expect(await home.write('Pot', { RotationSpeed: 66, Active: 1 })).toBe(0);
    expect(await home.write('Coffee', { On: true })).toBe(0);
    expect([pot.mode, coffee.attributes.Mode]).toEqual([51, 4]);
    await home.shows('Pot', { Fanv2: { Active: 1, RotationSpeed: 66 } });
    expect(await home.write('Pot', { Active: 0, RotationSpeed: 99 })).toBe(0);
    expect(pot.mode).toBe(0);
  });

  test('a humidifier has speed, target, water and filter', async () => {
    const desired = {
      RotationSpeed: 60,
      RelativeHumidityHumidifierThreshold: 58,
      TargetHumidifierDehumidifierState: 1,
    };
    expect(await home.write('Humidifier', desired)).toBe(0);
    await home.shows('Humidifier', {
      HumidifierDehumidifier: {
        Active: 1,
        CurrentHumidifierDehumidifierState: 2,
        RelativeHumidityHumidifierThreshold: 60,
        CurrentRelativeHumidity: 42,
        WaterLevel: 100,
      },
      FilterMaintenance: { FilterLifeLevel: 50 },
    });
    expect(await home.write('Humidifier', { ResetFilterIndication: 1 })).toBe(0);
    expect(humidifier.attributes).toMatchObject({ FanMode: 3, DesiredHumidity: 3, FilterLife: 60_480 });
  });

  test('a purifier has auto, air quality and an ionizer', async () => {
    expect(await home.write('Purifier', { Active: 1, TargetAirPurifierState: 1, On: true })).toBe(0);
    expect(purifier.attributes).toMatchObject({ Mode: 4, Ionizer: 1 });
    await home.shows('Purifier', { AirPurifier: { CurrentAirPurifierState: 2 }, AirQualitySensor: { AirQuality: 1 } });
    expect(await home.write('Purifier', { RotationSpeed: 99, TargetAirPurifierState: 0 })).toBe(0);
    expect(purifier.attributes.Mode).toBe(3);
  });

  test('a heater has a thermostat', async () => {
    expect(await home.write('Heater', { Active: 1, HeatingThresholdTemperature: 25 })).toBe(0);
    expect(heater.attributes).toMatchObject({ Mode: 4, SetTemperature: 77 });
    await home.shows('Heater', {
      HeaterCooler: { CurrentHeaterCoolerState: 2, TargetHeaterCoolerState: 1, RotationSpeed: 50 },
    });
  });

  test('a bulb has white, colour and Adaptive Lighting', async () => {
    expect(await home.write('Bulb', { On: true, ColorTemperature: 200 })).toBe(0);
    expect(bulb.values).toMatchObject({ 10006: '1', 30301: '200:0' });
    await home.shows('Bulb', { Lightbulb: { Brightness: 100, CharacteristicValueActiveTransitionCount: 0 } });
  });

  test('none of that drew a warning from Homebridge', () => {
    expect(home.bridge.log).not.toMatch(/characteristic|Unexpected|missing from Home/i);
  });
});

import assert from 'node:assert/strict';
import { eventually } from '../wait.ts';
import type { Check, MatterHome } from './home.ts';

const [PLUG, CONTACT, FAN, COLOR_LIGHT] = [0x10a, 0x15, 0x2b, 0x10d];
const FAILURE = 1;

/** The cooker and the relay are missing, and the coffee maker was chosen in the config. */
const TYPES = {
  Bell: 0x0f,
  Bulb: COLOR_LIGHT,
  Cellar: CONTACT,
  Coffee: PLUG,
  Daylight: 0x106,
  Dimmer: 0x101,
  Garage: CONTACT,
  Hall: 0x107,
  Heater: 0x301,
  Kettle: PLUG,
  'Key light': 0x10c,
  Mist: FAN,
  'Mist Humidity': 0x307,
  Porch: 0x100,
  Pump: PLUG,
  Purifier: 0x2d,
  Shed: 0x302,
  Spare: PLUG,
  Speaker: PLUG,
  Strip: COLOR_LIGHT,
  Washer: PLUG,
  Window: CONTACT,
};

function flowSets({ flow }: MatterHome, name: string, characteristic: string, value: unknown): void {
  flow.send('set', { name, service_name: name, characteristic, value });
}

export const DEVICE_CHECKS: Check[] = [
  [
    'each device that is safe is there, as its type',
    ({ matter }) =>
      eventually(async () => {
        const listed = (await matter.list()).map(({ name, types }) => `${name} ${types[0] ?? ''}`);
        assert.deepEqual(
          listed.sort(),
          Object.entries(TYPES)
            .map(([name, type]) => `${name} ${type}`)
            .sort(),
        );
      }),
  ],
  [
    'one command is one write with Matter as its cause, and a press is pushed without an echo',
    async ({ matter, bridge, wemos: { plug } }) => {
      await matter.send('Kettle', 'onOff.on');
      assert(plug.on);
      await matter.send('Kettle', 'onOff.toggle');
      assert(!plug.on);
      await plug.press();
      const endpoint = await matter.endpointOf('Kettle');
      await eventually(async () =>
        assert.equal((await matter.call('subscribed', { endpoint, cluster: 'onOff' })).onOff, true),
      );
      await eventually(async () => {
        const activity = (await bridge.control.call('activity.list', {})).filter(({ name }) => name === 'Kettle');
        assert.deepEqual(activity.map(({ cause }) => cause?.source).slice(0, 3), ['device', 'matter', 'matter']);
      });
      assert.equal(plug.calls('SetBinaryState').length, 2);
    },
  ],
  [
    "a wall switch, a speaker and a flow's switch obey",
    async (home) => {
      for (const name of ['Porch', 'Speaker', 'Pump']) await home.matter.send(name, 'onOff.on');
      assert(home.wemos.porch.on);
      await home.has('Speaker', { on: true });
      await eventually(() =>
        assert(home.flow.seen.some(({ payload }) => payload?.name === 'Pump' && payload.value === true)),
      );
      await eventually(async () => {
        const { battery = NaN } = await home.stateOf('Speaker');
        assert.equal((await home.matter.read('Speaker', 'powerSource')).batPercentRemaining, battery * 2);
      });
    },
  ],
  [
    'sensors report',
    async (home) => {
      await home.wemos.motion.sense(true);
      await home.shows('Hall', 'occupancySensing', { occupancy: { occupied: true } });
      await home.wemos.motion.sense(false);
      await home.shows('Garage', 'booleanState', { stateValue: true });
      await home.wemos.garage.change({ Sensor: 1 });
      flowSets(home, 'Window', 'ContactSensorState', 1);
      flowSets(home, 'Cellar', 'LeakDetected', 1);
      flowSets(home, 'Shed', 'CurrentTemperature', 3.5);
      flowSets(home, 'Daylight', 'CurrentAmbientLightLevel', 1000);
      for (const name of ['Garage', 'Window', 'Cellar']) await home.shows(name, 'booleanState', { stateValue: false });
      await home.shows('Shed', 'temperatureMeasurement', { measuredValue: 350 });
      await home.shows('Daylight', 'illuminanceMeasurement', { measuredValue: 30_001 });
      await home.shows('Mist Humidity', 'relativeHumidityMeasurement', { measuredValue: 4200 });
      await home.shows('Hall', 'occupancySensing', { occupancy: { occupied: false } });
    },
  ],
  [
    "a button's presses arrive",
    async (home) => {
      const { matter } = home;
      const events = ['initialPress', 'shortRelease', 'longPress'];
      await matter.call('listen', { endpoint: await matter.endpointOf('Bell'), cluster: 'switch', events });
      for (const press of [0, 2]) flowSets(home, 'Bell', 'ProgrammableSwitchEvent', press);
      const expected = ['initialPress', 'shortRelease', 'initialPress', 'longPress'];
      await eventually(async () => assert.deepEqual(await matter.call('heard', undefined), expected));
    },
  ],
  [
    'a meter shows where Homebridge can, and the doctor says so where it cannot',
    async (home) => {
      await home.matter.send('Washer', 'onOff.on');
      await home.wemos.insight.draw(480, 60);
      if (await home.isAtLeast('2.2.0')) {
        await home.shows('Washer', 'electricalPowerMeasurement', { activePower: 480_000 });
        assert('cumulativeEnergyImported' in (await home.matter.read('Washer', 'electricalEnergyMeasurement')));
      } else assert.match((await home.bridge.hearth('doctor')).stdout, /power and energy for Washer/);
    },
  ],
  [
    'fans follow speeds and modes, and their own changes are not sent back',
    async (home) => {
      const { purifier, humidifier } = home.wemos;
      await home.matter.write('Purifier', 'fanControl.percentSetting', 40);
      await home.shows('Purifier', 'fanControl', { fanMode: 2, percentSetting: 40, percentCurrent: 40 });
      assert.equal(purifier.attributes.Mode, 2);
      for (const Mode of [1, 4, 0, 3]) await purifier.change({ Mode });
      await home.shows('Purifier', 'fanControl', { fanMode: 3, percentSetting: 100, percentCurrent: 100 });
      await home.matter.write('Purifier', 'fanControl.fanMode', 0);
      await home.shows('Purifier', 'fanControl', { fanMode: 0, percentSetting: 0, percentCurrent: 0 });
      await home.matter.write('Mist', 'fanControl.fanMode', 3);
      await home.shows('Mist', 'fanControl', { percentCurrent: 100 });
      assert.equal(humidifier.attributes.FanMode, 5);
      assert.deepEqual([purifier.attributes.Mode, purifier.calls('SetAttributes').length], [0, 2]);
    },
  ],
  [
    'the heater is a thermostat',
    async (home) => {
      const {
        matter,
        wemos: { heater },
      } = home;
      await home.shows('Heater', 'thermostat', {
        systemMode: 0,
        localTemperature: 1890,
        occupiedHeatingSetpoint: 2200,
      });
      await assert.rejects(matter.write('Heater', 'thermostat.occupiedHeatingSetpoint', 9000));
      await matter.write('Heater', 'thermostat.occupiedHeatingSetpoint', 2000);
      await home.has('Heater', { on: false, targetCelsius: 20 });
      await matter.write('Heater', 'thermostat.systemMode', 4);
      await home.has('Heater', { on: true });
      await matter.send('Heater', 'thermostat.setpointRaiseLower', { mode: 0, amount: 50 });
      assert.equal(heater.attributes.SetTemperature, 77);
      await home.shows('Heater', 'thermostat', { occupiedHeatingSetpoint: 2500 });
      await heater.change({ Mode: 0, SetTemperature: 84, Temperature: 68 });
      await home.shows('Heater', 'thermostat', {
        systemMode: 0,
        localTemperature: 2000,
        occupiedHeatingSetpoint: 2900,
      });
      assert.equal(heater.calls('SetAttributes').length, 3);
    },
  ],
  [
    'a dead device fails, is unreachable, and keeps its true state',
    async (home) => {
      const { spare, humidifier } = home.wemos;
      await Promise.all([spare.stop(), humidifier.stop()]);
      await assert.rejects(home.matter.send('Spare', 'onOff.on'), { code: FAILURE });
      await home.shows('Spare', 'onOff', { onOff: false });
      await home.shows('Spare', 'bridgedDeviceBasicInformation', { reachable: false });
      await home.matter.write('Mist', 'fanControl.fanMode', 0);
      await home.shows('Mist', 'fanControl', { fanMode: 3, percentSetting: 100 });
      await humidifier.start();
      await eventually(() => home.bridge.control.call('devices.set', { device: 'Mist', state: { on: false } }));
      await home.shows('Mist', 'bridgedDeviceBasicInformation', { reachable: true });
    },
  ],
];

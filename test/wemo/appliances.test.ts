import { describe, expect, test } from '@jest/globals';
import {
  SimulatedCoffeeMaker,
  SimulatedCrockpot,
  SimulatedHeater,
  SimulatedHumidifier,
  SimulatedPurifier,
} from '../../dev/simulators/wemo/appliances.ts';
import { canBlink } from '../../src/devices/blink.ts';
import { plugIn, wemoHome } from './support.ts';

test('no appliance is blinked, or sent anything at the start', async () => {
  const kinds = [SimulatedCoffeeMaker, SimulatedCrockpot, SimulatedHeater, SimulatedHumidifier, SimulatedPurifier];
  const devices = await Promise.all(kinds.map((Kind) => plugIn(new Kind())));
  const home = await wemoHome(devices);
  expect(devices.map((each) => home.device(each).kind)).toEqual([
    'coffee',
    'cooker',
    'heater',
    'humidifier',
    'purifier',
  ]);
  expect(home.registry.all().filter(canBlink)).toHaveLength(0);
  expect(devices.flatMap(({ requests }) => requests).filter(({ action }) => action?.startsWith('Set'))).toEqual([]);
});

test('a humidifier takes the nearest humidity, resumes its last speed, and merges partial events', async () => {
  const humidifier = await plugIn(new SimulatedHumidifier());
  const home = await wemoHome([humidifier]);
  await home.set(humidifier, { mode: 'High', targetHumidity: 57 });
  await home.set(humidifier, { on: false });
  await home.set(humidifier, { on: true });
  await humidifier.change({ NoWater: 1 });
  await home.pass(500);
  expect(humidifier.attributes).toMatchObject({ FanMode: 4, DesiredHumidity: 2 });
  expect(home.device(humidifier).state).toEqual({
    on: true,
    mode: 'high',
    targetHumidity: 55,
    humidity: 42,
    water: 'empty',
    filterLife: 50,
    filterExpired: false,
  });
});

test('a mode that does not exist is refused before anything is sent', async () => {
  const purifier = await plugIn(new SimulatedPurifier());
  const home = await wemoHome([purifier]);
  await expect(home.set(purifier, { mode: 'turbo' })).rejects.toThrow('it has low, medium, high, auto');
  expect(purifier.calls('SetAttributes')).toEqual([]);
  expect(home.device(purifier).available).toBe(true);
});

test('a purifier shows air quality, and at most a full filter', async () => {
  const purifier = await plugIn(new SimulatedPurifier());
  const home = await wemoHome([purifier]);
  await purifier.change({ AirQuality: 0, FilterLife: 475_200 });
  await home.set(purifier, { ionizer: true });
  expect(home.device(purifier).state).toMatchObject({ on: false, airQuality: 'poor', filterLife: 100, ionizer: true });
});

describe('a heater', () => {
  test.each([
    ['°F', { Temperature: 68, SetTemperature: 72 }, 77],
    ['°F in a cold room', { Temperature: 41, SetTemperature: 72 }, 77],
    ['°C', { Temperature: 20, SetTemperature: 22 }, 25],
  ])('that shows %s is set in that unit', async (_unit, attributes, sent) => {
    const heater = await plugIn(new SimulatedHeater());
    Object.assign(heater.attributes, attributes);
    const home = await wemoHome([heater]);
    expect(home.device(heater).state).toMatchObject({
      targetCelsius: 22,
      celsius: attributes.Temperature === 41 ? 5 : 20,
    });
    await home.set(heater, { targetCelsius: 25 });
    expect(heater.attributes).toMatchObject({ Mode: 0, SetTemperature: sent });
    expect(home.device(heater).state.targetCelsius).toBe(25);
  });

  test('is really off when switched off, and its frost set point is not a target', async () => {
    const heater = await plugIn(new SimulatedHeater());
    const home = await wemoHome([heater]);
    await heater.change({ Mode: 1, SetTemperature: 40 });
    expect(home.device(heater).state).toMatchObject({ on: true, mode: 'frost', targetCelsius: 22 });
    await home.set(heater, { on: false });
    expect(heater.attributes.Mode).toBe(0);
  });
});

describe('a coffee maker', () => {
  test('brews once, and cannot be stopped', async () => {
    const coffee = await plugIn(new SimulatedCoffeeMaker({ name: 'Coffee' }));
    const home = await wemoHome([coffee]);
    await home.set(coffee, { on: false });
    await home.set(coffee, { on: true });
    await home.set(coffee, { on: true });
    await expect(home.set(coffee, { on: false })).rejects.toThrow('Coffee cannot be stopped remotely');
    expect(coffee.calls('SetAttributes')).toHaveLength(1);
    expect(home.device(coffee).state).toEqual({ on: true, status: 'brewing' });
  });

  test('says what it needs, and never repeats a brew whose answer was lost', async () => {
    const coffee = await plugIn(new SimulatedCoffeeMaker({ name: 'Coffee' }));
    const home = await wemoHome([coffee]);
    await coffee.change({ Mode: 2 });
    await expect(home.set(coffee, { on: true })).rejects.toThrow('Coffee needs water.');
    await coffee.change({ Mode: 3 });
    coffee.faults.intercept = ({ action }, normally) => (action === 'SetAttributes' ? 'drop' : normally());
    await expect(home.set(coffee, { on: true })).rejects.toThrow('dropped');
    expect(coffee.calls('SetAttributes')).toHaveLength(1);
  });
});

test('a slow cooker keeps its mode or its time when the other is set, and is polled', async () => {
  const pot = await plugIn(new SimulatedCrockpot());
  const home = await wemoHome([pot]);
  await expect(home.set(pot, { cookMinutes: 30 })).rejects.toThrow('is off');
  await home.set(pot, { on: true });
  await home.set(pot, { cookMinutes: 240 });
  pot.minutes = 200;
  await home.set(pot, { mode: 'high' });
  expect(pot.calls('SetCrockpotState').map(({ mode, time }) => `${mode} ${time}`)).toEqual([
    '50 0',
    '50 240',
    '52 200',
  ]);
  Object.assign(pot, { mode: 50, minutes: 0 });
  await home.pass(10_500);
  expect(home.device(pot).state).toEqual({ on: true, mode: 'warm', cookMinutes: 0 });
});

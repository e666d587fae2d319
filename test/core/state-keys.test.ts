import { expect, test } from '@jest/globals';
import { Activity } from '../../src/devices/activity.ts';
import { testHome } from '../support/home.ts';

test.each<[object, string | undefined]>([
  [{ watts: 5, kwhToday: 1, kwhTotal: 2, onSecondsToday: 60 }, undefined],
  [{ battery: 80, celsius: 20, humidity: 50, filterLife: 90, cookMinutes: 30 }, undefined],
  [{ on: true, brightness: 40, battery: 80 }, 'on, brightness 40%'],
  [{ kelvin: 2700 }, '2700 K'],
  [{ motion: true, contactOpen: false }, 'motion, closed'],
  [{ inUse: true, targetCelsius: 21 }, 'in use, target 21 °C'],
])('a device that reports %j is listed in the activity as %j', (state, summary) => {
  const { scope, registry, addDevice } = testHome();
  const { device } = addDevice('Thing');
  // A key's first value is the starting state, and no change.
  device.report(Object.fromEntries(Object.entries(state).map(([key, value]) => [key, value === !!value ? !value : 1])));
  const activity = new Activity(scope, registry);
  device.report(state);
  expect(activity.recent().map((entry) => entry.summary)).toEqual(summary ? [summary] : []);
});

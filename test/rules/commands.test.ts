import { describe, expect, test } from '@jest/globals';
import { SimulatedHeater, SimulatedPurifier } from '../../dev/simulators/wemo/appliances.ts';
import { deviceMethods } from '../../src/control/api/devices.ts';
import { ActionRunner } from '../../src/devices/actions.ts';
import { Activity } from '../../src/devices/activity.ts';
import { captureState } from '../../src/rules/scenes.ts';
import { Rules } from '../../src/rules/service.ts';
import { COLOR_LIGHT } from '../support/home.ts';
import { plugIn, wemoHome } from '../wemo/support.ts';
import { HOUR, MINUTE, rig } from './rig.ts';

const MQTT = { source: 'mqtt' } as const;

describe('a command for one device', () => {
  test("sets an appliance's mode, and sends nothing that the appliance lacks", async () => {
    const [purifier, heater] = await Promise.all([plugIn(new SimulatedPurifier()), plugIn(new SimulatedHeater())]);
    const home = await wemoHome([purifier, heater]);
    const effects = () => Promise.reject(new Error('An appliance needs no effects.'));
    const runner = new ActionRunner(effects);
    const rules = new Rules({
      ...home,
      place: { timeZone: 'UTC' },
      settings: { catchUpMinutes: 15, staleMinutes: 60 },
      effects,
    });
    const send = (to: any, command: unknown) =>
      home.finish(runner.performAsAsked(home.device(to), command, MQTT, rules));
    for (const command of [{ mode: 'turbo' }, { mode: 'rainbow' }, { on: false, mode: 'turbo' }]) {
      await expect(send(purifier, command)).rejects.toThrow('has no such mode; it has low');
    }
    await expect(send(purifier, { mode: 'high', targetCelsius: 20 })).rejects.toThrow('no "targetCelsius" setting');
    await expect(send(heater, { targetCelsius: 1 })).rejects.toThrow('can only be set from');
    const sent = [...purifier.requests, ...heater.requests].filter(({ action }) => action?.startsWith('Set'));
    expect(sent).toEqual([]);

    await send(purifier, { mode: 'high' });
    expect(purifier.attributes).toMatchObject({ Mode: 3 });
    await send(purifier, { Mode: ' LOW ', ionizer: true });
    expect(purifier.attributes).toMatchObject({ Mode: 1, Ionizer: 1 });
  });

  test.each<[string, object, string | RegExp]>([
    ['Lamp', { brightness: 40 }, 'Lamp has no "brightness" setting.'],
    ['Lamp', { on: true, doorTarget: 'open' }, 'Lamp has no "doorTarget" setting.'],
    ['Lamp', { type: 'off', fadeSeconds: 5 }, 'Lamp cannot be dimmed'],
    ['Lamp', { mode: 'rainbow' }, 'Lamp cannot play'],
    ['Lamp', { mode: 'high' }, /high/],
    ['Strip', { Mode: 'nonsense' }, /nonsense/],
    ['Strip', { type: 'set', mode: 'rainbow' }, 'Strip has no "mode" setting.'],
    ['Strip', { hue: 10, kelvin: 2700 }, 'one kind of colour'],
  ])('%s refuses %j', async (name, command, message) => {
    const home = rig();
    home.add('Strip', { on: false }, COLOR_LIGHT);
    await expect(home.command(home.registry.find(name), command, MQTT)).rejects.toThrow(message);
    expect(home.switched).toEqual([]);
  });

  test('plays an effect on a light', async () => {
    const home = rig();
    const { device } = home.add('Strip', { on: false }, COLOR_LIGHT);
    await home.command(device, { Mode: 'rainbow', seconds: 2 }, MQTT);
    expect(device.state.effect).toBe('rainbow');
    await home.run(3000);
    expect(device.state.effect).toBeNull();
  });

  test('is held to the same from the command line and the remote', async () => {
    const home = rig();
    const { writes } = home.add('Strip', { on: false }, COLOR_LIGHT);
    const methods: any = deviceMethods(home.registry, new Activity(home.scope, home.registry), undefined as any);
    const params = { device: 'Strip', state: { hue: 10, kelvin: 2700 } };
    await expect(methods['devices.set'].invoke(params, { cause: { source: 'cli' } })).rejects.toThrow('one kind');
    expect(writes).toEqual([]);
  });
});

describe('a scene', () => {
  test('sets what it can, and names the devices that it could not set in full', async () => {
    const home = rig({ devices: { Lamp: { on: false }, Fan: { on: false }, Radio: { on: false } } });
    const states = [
      { device: 'Lamp', state: { brightness: 20 } },
      { device: 'Fan', state: { on: true } },
      { device: 'Radio', state: { on: true } },
    ];
    await home.call('saveScene', { scene: { name: 'Film', states } });
    await expect(home.rules.runScene('Film', MQTT)).rejects.toThrow(/Lamp: Lamp has no "brightness" setting/);
    expect(home.switched).toHaveLength(3);
    await home.run(MINUTE);
    home.devices.Radio.unplug();
    await expect(home.rules.runScene('Film', MQTT)).rejects.toThrow(/Radio/);
  });

  test('never captures a door, a cooking time or a filter', () => {
    const home = rig();
    const cooker = home.add(
      'Cooker',
      { on: true, mode: 'low', cookMinutes: 90, filterLife: 100 },
      { kind: 'cooker', capabilities: { power: true, modes: ['low'], cookTimer: true, filter: true } },
    );
    const door = home.add(
      'Garage',
      { door: 'open', doorTarget: 'open' },
      { kind: 'garage', capabilities: { door: true } },
    );
    expect(captureState(cooker.device)).toEqual({ on: true, mode: 'low' });
    expect(() => captureState(door.device)).toThrow('Garage has nothing that a scene could set');
  });
});

test('a timer from before a restart sends nothing to a device that was switched meanwhile', async () => {
  const first = rig({ devices: { Lamp: { on: true } } });
  await first.save({ type: 'timer', seconds: 600 });
  await first.run(MINUTE);
  const home = await first.restart('stop', { at: '2027-01-04T06:02Z', devices: { Lamp: { on: false } } });
  expect(home.rules.engine.reactions.waits.timers).toHaveLength(1);
  await home.run(HOUR);
  expect([home.switched, (await home.view()).last]).toEqual([[], undefined]);
});

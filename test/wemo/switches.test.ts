import { describe, expect, test } from '@jest/globals';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedLightSwitch,
  SimulatedMotion,
  SimulatedPlug,
  SimulatedSwitch,
} from '../../dev/simulators/wemo/switches.ts';
import { canBlink } from '../../src/devices/blink.ts';
import { plugIn, POLL_MS, wemoHome } from './support.ts';

describe('plugs and switches', () => {
  test('appear with their details, and starting switches nothing', async () => {
    const plug = await plugIn(new SimulatedPlug({ name: ' Tom & <Jerry> ', serial: '00221e50' }));
    const wall = await plugIn(Object.assign(new SimulatedLightSwitch(), { on: true }));
    const home = await wemoHome([plug, wall]);

    expect(home.device(plug).descriptor).toMatchObject({
      id: 'wemo-00221E50',
      name: 'Tom & <Jerry>',
      kind: 'outlet',
      info: { serial: '00221e50', model: 'Socket', address: plug.address },
    });
    expect(home.device(wall)).toMatchObject({ kind: 'switch', available: true, state: { on: true } });
    expect([...plug.calls('SetBinaryState'), ...wall.calls('SetBinaryState'), ...home.changes]).toEqual([]);
  });

  test('a command is one request in the form that every device takes', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.requests.length = 0;
    await home.set(plug, { on: true });
    await home.pass(2000);

    expect(plug.requests).toHaveLength(1);
    const { rawHeaders, headers, body, path } = plug.requests[0];
    expect(path).toBe('/upnp/control/basicevent1');
    expect(rawHeaders[rawHeaders.indexOf('SOAPACTION') + 1]).toBe('"urn:Belkin:service:basicevent:1#SetBinaryState"');
    expect(headers).toMatchObject({ connection: 'close', 'content-length': String(body.length), host: plug.address });
    expect(body).toContain('<u:SetBinaryState xmlns:u="urn:Belkin:service:basicevent:1"><BinaryState>1</BinaryState>');
    expect(home.changes).toEqual([['homekit', { on: true }]]);
  });

  test('"Error" for the state that it has already is a success', async () => {
    const plug = await plugIn(Object.assign(new SimulatedPlug(), { on: true }));
    const home = await wemoHome([plug]);
    await home.set(plug, { on: true });
    expect(home.device(plug).state.on).toBe(true);
  });

  test('"Error" from a plug that stays off is a failure', async () => {
    const plug = await plugIn(new SimulatedPlug());
    plug.addAction('basicevent', 'SetBinaryState', () => ({ BinaryState: 'Error' }));
    const home = await wemoHome([plug]);
    await expect(home.set(plug, { on: true })).rejects.toThrow('The device did not switch on.');
    expect(home.device(plug).state.on).toBe(false);
  });

  test('an unknown model is a switch that is never blinked, with one log line', async () => {
    const gadget = await plugIn(new SimulatedSwitch({ type: 'Toaster', prefix: 'Toaster-1_0' }, { name: 'Gadget' }));
    const home = await wemoHome([gadget]);
    await gadget.hopPort();
    await home.set(gadget, { on: true });
    await home.pass(30_000);

    expect(gadget.on).toBe(true);
    expect(canBlink(home.device(gadget))).toBe(false);
    expect(home.log.lines.filter((line) => line.includes('Toaster'))).toEqual([
      'info: Gadget is a Wemo model that Hearth does not know (urn:Belkin:device:Toaster:1); it is used as a switch.',
    ]);
  });

  test('a long-press button outlasts a new description and a restart', async () => {
    const wall = await plugIn(new SimulatedLightSwitch());
    let home = await wemoHome([wall]);
    home.device(wall).describe({ capabilities: { power: true, button: true } });
    wall.name = 'Renamed';
    await home.finish(home.fleet.units[0].link.refresh());
    await home.pass(500);
    expect(home.device(wall).name).toBe('Renamed');
    home = await home.restart();
    expect(home.device(wall).capabilities).toEqual({ power: true, button: true });
  });
});

describe('dimmers', () => {
  test('power and level go in one request, and 0 is off', async () => {
    const dimmer = await plugIn(new SimulatedDimmer());
    const home = await wemoHome([dimmer]);
    await home.set(dimmer, { brightness: 40 });
    await home.set(dimmer, { brightness: 0 });
    expect(dimmer.calls('SetBinaryState')).toEqual([{ BinaryState: '1', brightness: '40' }, { BinaryState: '0' }]);
    expect(home.device(dimmer).state).toEqual({ on: false, brightness: 40 });
  });

  test('the level that night mode picks is shown, whoever turns it on', async () => {
    const dimmer = await plugIn(Object.assign(new SimulatedDimmer(), { brightness: 80 }));
    const home = await wemoHome([dimmer]);
    dimmer.nightLevel = 10;
    await dimmer.press();
    await home.pass(500);
    expect(home.device(dimmer).state).toEqual({ on: true, brightness: 10 });

    await home.set(dimmer, { on: false });
    dimmer.nightLevel = 20;
    await home.set(dimmer, { on: true });
    expect(home.changes.at(-1)).toEqual(['homekit', { on: true, brightness: 20 }]);
  });

  test.each(['Brightness', 'brightness'])('the first generation tells its level as %s', async (name) => {
    const dimmer = await plugIn(new SimulatedDimmer());
    const home = await wemoHome([dimmer]);
    await dimmer.notify({ TimeSyncRequest: 0, BinaryState: '', [name]: 35 });
    expect(home.changes).toEqual([['device', { brightness: 35 }]]);
  });

  test('the second generation is read at the start, and polled while on', async () => {
    const dimmer = await plugIn(Object.assign(new SimulatedDimmer({ rtos: true }), { brightness: 60 }));
    const home = await wemoHome([dimmer]);
    expect(home.device(dimmer).state).toEqual({ on: false, brightness: 60 });
    await dimmer.press();
    await home.pass(1000);
    await dimmer.slide(25);
    await home.pass(5250);
    expect(home.device(dimmer).state).toEqual({ on: true, brightness: 25 });
  });

  test('the next frame does not undo a press that switched it off', async () => {
    const dimmer = await plugIn(Object.assign(new SimulatedDimmer(), { on: true }));
    const home = await wemoHome([dimmer]);
    await home.device(dimmer).paint({ brightness: 70 }, { source: 'effect' });
    await dimmer.press();
    await home.device(dimmer).paint({ brightness: 60 }, { source: 'effect' });
    expect([dimmer.on, home.changes]).toEqual([false, [['device', { on: false }]]]);
  });

  test('frames of an animation, and their echoes, are no changes and never switch it off', async () => {
    const dimmer = await plugIn(Object.assign(new SimulatedDimmer(), { on: true }));
    const home = await wemoHome([dimmer]);
    for (const brightness of [70, 30, 1]) {
      await home.finish(home.device(dimmer).paint({ brightness }, { source: 'effect' }));
    }
    await home.pass(25_000);
    expect(dimmer).toMatchObject({ on: true, brightness: 1 });
    expect(home.changes).toEqual([]);
  });
});

describe('motion', () => {
  test('is held after the last movement, and new movement starts the hold again', async () => {
    const sensor = await plugIn(new SimulatedMotion());
    const home = await wemoHome([sensor], { wemo: { motionHoldSeconds: 30 } });
    await sensor.pulse();
    await home.pass(20_000);
    await sensor.pulse();
    await home.pass(29_000);
    expect(home.changes).toEqual([['device', { motion: true }]]);
    await home.pass(1000);
    expect(home.device(sensor).state.motion).toBe(false);
  });

  test('is seen in the piped form too, and with no hold follows the sensor', async () => {
    const sensor = await plugIn(new SimulatedMotion());
    const home = await wemoHome([sensor], { wemo: { motionHoldSeconds: 0 } });
    for (const BinaryState of ['1|1611530424|0', 'Error', '0']) await sensor.notify({ BinaryState });
    expect(home.changes.map(([, change]) => change)).toEqual([{ motion: true }, { motion: false }]);
  });

  test('is not missed when its two events swap places', async () => {
    const sensor = await plugIn(new SimulatedMotion());
    const home = await wemoHome([sensor], { wemo: { motionHoldSeconds: 5 } });
    sensor.faults.holdEvents = true;
    await sensor.pulse();
    await sensor.releaseEvents({ reversed: true });
    await home.pass(6000);
    expect(home.changes.map(([, change]) => change)).toEqual([{ motion: true }, { motion: false }]);
  });
});

describe('Insight', () => {
  const running = () => plugIn(Object.assign(new SimulatedInsight(), { on: true }));

  test('standby is on but not in use, and off is 0 W', async () => {
    const insight = await running();
    const home = await wemoHome([insight]);
    await insight.draw(1.19);
    expect(home.device(insight).state).toMatchObject({ on: true, inUse: false, watts: 1.19 });
    await insight.draw(600, 30);
    expect(home.device(insight).state).toMatchObject({ inUse: true, watts: 600, kwhToday: 0.3, onSecondsToday: 1800 });
    await home.set(insight, { on: false });
    expect(home.device(insight).state).toMatchObject({ on: false, inUse: false, watts: 0 });
  });

  test('the total adds only increases, across midnight and restarts', async () => {
    const insight = await running();
    let home = await wemoHome([insight]);
    await insight.draw(1000, 60);
    await insight.draw(1000, 0);
    await home.set(insight, { on: false });
    // While off it sends no events, so only a poll sees the new day.
    insight.energyToday = 0;
    await home.pass(POLL_MS);
    expect(home.device(insight).state).toMatchObject({ kwhToday: 0, kwhTotal: 1 });

    await insight.press();
    await insight.draw(500, 60);
    home = await home.restart({ runMs: 0 });
    insight.energyToday += 15_000_000;
    await home.pass(500);
    expect(home.device(insight).state).toMatchObject({ kwhToday: 0.75, kwhTotal: 1.75 });
  });

  test('a late event is not taken for a new day', async () => {
    const insight = await running();
    const home = await wemoHome([insight]);
    insight.faults.holdEvents = true;
    await insight.draw(1000, 60);
    await insight.draw(1000, 60);
    await home.pass(POLL_MS);
    await insight.releaseEvents();
    await home.pass(1000);
    expect(home.device(insight).state.kwhTotal).toBe(2);
  });

  test('the total can be reset without switching', async () => {
    const insight = await running();
    const home = await wemoHome([insight]);
    await insight.draw(1000, 60);
    await home.set(insight, { resetEnergy: true });
    await insight.draw(1000, 6);
    expect(home.device(insight).state).toMatchObject({ kwhToday: 1.1, kwhTotal: 0.1 });
    expect(insight.calls('SetBinaryState')).toEqual([]);
  });
});

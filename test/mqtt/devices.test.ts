import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { DAYS } from '../../src/rules/types.ts';
import { createRig, type Rig } from './rig.ts';

let rig: Rig;
/** A client of Hearth's own topics. */
let dashboard: Flow;

beforeAll(async () => {
  rig = await createRig({ publish_devices: true });
  await rig.start();
  dashboard = await Flow.connect(rig.broker.url, { filters: ['hearth/#'] });
  const colour = { Brightness: 'default', Hue: 'default', Saturation: 'default', ColorTemperature: 'default' };
  await rig.must('add', { name: 'lamp', service_name: 'light', service: 'Lightbulb', ...colour });
  await rig.must('add', { name: 'plug', service: 'Outlet' });
  await rig.must('add', { name: 'probe', service: 'TemperatureSensor' });
  await rig.must('add', { name: 'hall', service_name: 'motion', service: 'MotionSensor' });
  await rig.must('add/service', { name: 'hall', service_name: 'door', service: 'ContactSensor' });
  await rig.must('add/service', { name: 'hall', service_name: 'bell', service: 'StatelessProgrammableSwitch' });
  await rig.must('add/service', { name: 'hall', service_name: 'cell', service: 'Battery', BatteryLevel: 'default' });
});
afterAll(async () => {
  await dashboard.close();
  await rig.dispose();
});

const call: Rig['bridge']['control']['call'] = (...args) => rig.bridge.control.call(...args);
const device = async (name: string) => (await call('devices.list', {})).find((each) => each.name === name)!;
const commands = async () =>
  (await rig.flow.drain())
    .filter(({ topic }) => topic.endsWith('/set'))
    .map(({ payload }) => [payload!.characteristic, payload!.value]);
const latest = (topic: string) => dashboard.seen.findLast((each) => each.topic === `hearth/${topic}`);

async function report(name: string, service_name: string, characteristic: string, value: unknown) {
  rig.flow.send('set', { name, service_name, characteristic, value });
  expect(await rig.flow.drain()).toEqual([]);
}

async function order(topic: string, payload: unknown) {
  const responses = () => dashboard.seen.filter((each) => each.topic === 'hearth/response');
  const before = responses().length;
  dashboard.publish(`hearth/${topic}`, payload);
  await eventually(() => expect(responses()).toHaveLength(before + 1));
  return responses().at(-1)!.payload;
}

describe('accessories that flows add', () => {
  test('each service that the model knows is a device, and Home shows it only once', async () => {
    expect((await call('devices.list', {})).map(({ name, kind, available }) => [name, kind, available])).toEqual([
      ['lamp', 'light', true],
      ['plug', 'outlet', true],
      ['probe', 'sensor', true],
      ['hall motion', 'sensor', true],
      ['hall door', 'sensor', true],
      ['hall bell', 'sensor', true],
    ]);
    const home = await rig.bridge.controller();
    expect((await home.accessories()).map(({ name }) => name)).toEqual(['lamp', 'plug', 'probe', 'hall']);
  });

  test('the command line reaches the flow as Home would, and Home shows the result', async () => {
    expect(await rig.bridge.hearth('set', 'lamp', '--brightness', '40', '--cct', '2500')).toMatchObject({ code: 0 });
    expect(await commands()).toEqual([
      ['On', true],
      ['ColorTemperature', 400],
      ['Brightness', 40],
    ]);
    const home = await rig.bridge.controller();
    expect(await home.read(await home.find('lamp', 'Brightness'))).toEqual({ status: 0, value: 40 });
  });

  test('changes come with their causes', async () => {
    const home = await rig.bridge.controller();
    await home.write({ [await home.find('plug', 'On')]: true });
    expect(await commands()).toEqual([['On', true]]);
    await report('hall', 'door', 'ContactSensorState', 1);
    await report('hall', 'bell', 'ProgrammableSwitchEvent', 2);
    await report('hall', 'cell', 'BatteryLevel', 80);

    expect((await call('activity.list', {})).slice(0, 3)).toMatchObject([
      { name: 'hall bell', summary: 'long press' },
      { name: 'hall door', summary: 'open', cause: { source: 'device' } },
      { name: 'plug', summary: 'on', cause: { source: 'homekit' } },
    ]);
    expect((await device('hall door')).state).toEqual({ contactOpen: true, battery: 80 });
  });

  test('sensors that measure give readings, and leave a plug its name', async () => {
    await rig.must('add', { name: 'pump', service_name: 'relay', service: 'Outlet' });
    const sensors = [
      ['pump', 'TemperatureSensor', 'CurrentTemperature', 0, 'pump temperature', { celsius: 0 }],
      ['air', 'HumiditySensor', 'CurrentRelativeHumidity', 48, 'pump air', { humidity: 48 }],
      ['sky', 'LightSensor', 'CurrentAmbientLightLevel', 120, 'pump sky', { lux: 120 }],
      ['floor', 'LeakSensor', 'LeakDetected', 1, 'pump floor', { leak: true }],
    ] as const;
    for (const [service_name, service, characteristic, value, name, state] of sensors) {
      await rig.must('add/service', { name: 'pump', service_name, service });
      // A measurement has no value until it is reported. A leak sensor starts dry, as Home shows it.
      expect((await device(name)).state).toEqual(service === 'LeakSensor' ? { leak: false } : {});
      await report('pump', service_name, characteristic, value);
      expect((await device(name)).state).toEqual(state);
    }
    expect((await device('pump')).kind).toBe('outlet');
    await rig.must('remove', { name: 'pump' });
  });

  test("a flow's own brightness range is scaled", async () => {
    await rig.must('add', { name: 'dimmer', service: 'Lightbulb', Brightness: { maxValue: 255 } });
    await call('devices.set', { device: 'dimmer', state: { brightness: 20 } });
    expect(await commands()).toContainEqual(['Brightness', 51]);
    await report('dimmer', 'dimmer', 'Brightness', 255);
    expect((await device('dimmer')).state.brightness).toBe(100);
  });

  test('forgetting one removes its accessory, and its topics', async () => {
    const { id } = await device('dimmer');
    await eventually(() => expect(latest(`${id}/state`)).toBeDefined());
    await call('devices.forget', { device: 'dimmer' });
    expect(await rig.flow.request('get')).not.toHaveProperty('dimmer');
    await eventually(() => expect([latest(`${id}/state`)?.text, latest(`${id}/availability`)?.text]).toEqual(['', '']));
  });

  test('forgetting one of two services, even twice at once, leaves the other', async () => {
    await rig.must('add', { name: 'strip', service_name: 'left', service: 'Outlet' });
    await rig.must('add/service', { name: 'strip', service_name: 'right', service: 'Outlet' });
    const { id } = await device('strip left');
    await Promise.allSettled([1, 2].map(() => call('devices.forget', { device: id })));
    expect((await rig.flow.request('get', { name: 'strip' })).strip.services).toEqual({ right: 'Outlet' });
    expect((await rig.bridge.hearth('forget', 'strip')).stdout).toContain('if its flow adds it again');
    expect(await rig.flow.request('get')).not.toHaveProperty('strip');
  });

  test('two with one name are told apart by id, and the name alone switches neither', async () => {
    await rig.must('add', { name: 'PLUG', service: 'Outlet' });
    await expect(call('devices.set', { device: 'plug', state: { on: true } })).rejects.toThrow('use an id');
    await call('devices.set', { device: (await device('PLUG')).id, state: { on: true } });
    expect(await rig.flow.drain()).toMatchObject([{ payload: { name: 'PLUG', value: true } }]);
    await rig.must('remove', { name: 'PLUG' });
  });

  test('hiding one marks its service as hidden, and changes nothing for its flow', async () => {
    const hidden = async () => {
      // A change of structure has Homebridge save its cache.
      await rig.must('set/information', { name: 'hall', model: `${Math.random()}` });
      const cache = JSON.parse(readFileSync(path.join(rig.bridge.storage, 'accessories/cachedAccessories'), 'utf8'));
      return cache
        .flatMap(({ services }: any) => services)
        .flatMap((each: any) => (each.hiddenService ? each.subtype : []));
    };
    const before = (await rig.flow.request('get')).hall;
    await call('devices.configure', { device: 'hall door', preferences: { hide: true } });
    expect([await hidden(), (await rig.flow.request('get')).hall]).toEqual([['door'], before]);
    await call('devices.configure', { device: 'hall door', preferences: { hide: null } });
    expect(await hidden()).toEqual([]);
  });

  test('a rule runs from a sensor to a plug', async () => {
    const [source, target] = [{ id: (await device('hall motion')).id }, { id: (await device('plug')).id }];
    const days = [...DAYS];
    await call('rules.save', {
      rule: {
        name: 'Hall',
        enabled: true,
        type: 'trigger',
        days,
        source,
        event: 'motion',
        targets: [target],
        action: { type: 'off' },
      },
    });
    rig.flow.send('set', { name: 'hall', service_name: 'motion', characteristic: 'MotionDetected', value: true });
    await eventually(async () => expect(await commands()).toEqual([['On', false]]));
  });

  test('an effect plays on a light until a colour is chosen in Home', async () => {
    const home = await rig.bridge.controller();
    const [hue, saturation] = [await home.find('lamp', 'Hue'), await home.find('lamp', 'Saturation')];
    expect(await order('lamp/set', { mode: 'rainbow' })).toMatchObject({ ack: true });
    const hues = () =>
      rig.flow.seen.filter(({ topic, payload }) => topic.endsWith('/set') && payload!.characteristic === 'Hue');
    await eventually(() => expect(hues().length).toBeGreaterThan(2));

    await home.write({ [hue]: 200, [saturation]: 30 });
    await eventually(async () =>
      expect((await device('lamp')).state).toMatchObject({ effect: null, hue: 200, saturation: 30 }),
    );
    expect(Object.fromEntries(await commands())).toMatchObject({ Hue: 200, Saturation: 30 });
  });

  describe('effects', () => {
    const play = () => call('effects.play', { devices: ['lamp'], effect: { mode: 'rainbow' } });
    const told = async () => Object.fromEntries(await commands());

    async function writeInHome(values: Record<string, unknown>) {
      const home = await rig.bridge.controller();
      const ids = (await home.accessory('lamp')).services[1]!.characteristics;
      await home.write(Object.fromEntries(Object.entries(values).map(([name, value]) => [ids[name]!.id, value])));
    }

    test('light a lamp that was switched off at the wall during the last one, and Home shows it on', async () => {
      await play();
      rig.flow.send('set', { name: 'lamp', service_name: 'light', characteristic: 'On', value: false });
      await eventually(async () => expect((await device('lamp')).state).toMatchObject({ on: false, effect: null }));
      await commands();
      await play();
      expect(await told()).toMatchObject({ On: true });
      const home = await rig.bridge.controller();
      expect(await home.read(await home.find('lamp', 'On'))).toEqual({ status: 0, value: 1 });
    });

    test("end with a scene's colour and its brightness", async () => {
      await writeInHome({ Hue: 10, Saturation: 90, Brightness: 22 });
      const look = { effect: null, hue: 10, saturation: 90, brightness: 22 };
      await eventually(async () => expect((await device('lamp')).state).toMatchObject(look));
      expect(await told()).toMatchObject({ Hue: 10, Saturation: 90, Brightness: 22 });
    });

    test('leave no frame behind in a lamp that Home switches off and on again', async () => {
      await play();
      await writeInHome({ On: false });
      await eventually(async () => expect((await device('lamp')).state).toMatchObject({ on: false, effect: null }));
      await commands();
      await writeInHome({ On: true, Brightness: 70 });
      await eventually(async () => expect((await device('lamp')).state).toMatchObject({ on: true, brightness: 70 }));
      expect(await told()).toEqual({ On: true, Hue: 10, Saturation: 90, Brightness: 70 });
    });

    test('do not undo a colour that is chosen in Home during a notification', async () => {
      await call('effects.notify', { devices: ['lamp'], color: 'blue', times: 5 });
      await writeInHome({ Hue: 120, Saturation: 50 });
      await eventually(async () => expect((await device('lamp')).state).toMatchObject({ hue: 120, saturation: 50 }));
      expect(await told()).toMatchObject({ Hue: 120, Saturation: 50 });
    });
  });
});

describe("Hearth's devices on the broker", () => {
  test('state, availability and the list are retained; presses are not', async () => {
    const [plug, bell] = [await device('plug'), await device('hall bell')];
    await report('plug', 'plug', 'On', false);
    await rig.must('set/reachability', { name: 'hall', reachable: false });
    await eventually(() => expect(latest(`${bell.id}/availability`)?.text).toBe('offline'));
    expect(latest(`${bell.id}/press`)?.text).toBe('long');

    const latecomer = await Flow.connect(rig.broker.url, { filters: ['hearth/#'] });
    await eventually(() => expect(latecomer.seen).toHaveLength(14)).finally(() => latecomer.close());
    const retained = Object.fromEntries(latecomer.seen.map(({ topic, text }) => [topic, text]));
    expect(retained).toMatchObject({
      'hearth/status': 'online',
      [`hearth/${plug.id}/state`]: '{"on":false}',
      [`hearth/${plug.id}/availability`]: 'online',
    });
    expect(JSON.parse(retained['hearth/devices']!)).toContainEqual({
      id: plug.id,
      name: 'plug',
      kind: 'outlet',
      capabilities: { power: true },
    });
    await rig.must('set/reachability', { name: 'hall', reachable: true });
  });

  test.each<[string, unknown, unknown[]]>([
    ['plug', 'ON', ['On', true]],
    ['Plug', '"toggle"', ['On', false]],
    ['lamp', { brightness: 15 }, ['Brightness', 15]],
  ])('%s takes %j', async (name, action, command) => {
    expect(await order(`${name}/set`, action)).toEqual({ ack: true, topic: `hearth/${name}/set`, request_id: 0 });
    expect(await commands()).toContainEqual(command);
  });

  test('a scene runs by name', async () => {
    const states = [{ device: { id: (await device('plug')).id }, state: { on: true } }];
    await call('rules.saveScene', { scene: { name: 'Evening', states } });
    expect(await order('scene/run', 'evening')).toMatchObject({ ack: true });
    expect(await commands()).toEqual([['On', true]]);
  });

  test.each<[string, unknown, RegExp]>([
    ['ghost/set', 'on', /No device is called "ghost"/],
    ['plug/set', '{on: true}', /not valid JSON/],
    ['plug/set', { type: 'explode', request_id: 7 }, /\w/],
    ['plug/set', ' '.repeat(70_000), /larger than/],
    ['scene/run', [], /name of a scene/],
    ['scene/run', { scene: 'Evening', fadeSeconds: 5 }, /runs as it was saved/],
    ['plug/set', { brightness: 40 }, /no "brightness" setting/],
    ['plug/set', { mode: 'rainbow' }, /cannot play/],
  ])('a bad command on %s is explained', async (topic, payload, message) => {
    const request_id = (payload as any).request_id ?? 0;
    expect(await order(topic, payload)).toMatchObject({
      ack: false,
      message: expect.stringMatching(message),
      request_id,
    });
    expect(await commands()).toEqual([]);
  });

  test('a power cut shows as offline; the next start keeps names, and repeats no retained command or press', async () => {
    await call('devices.configure', { device: 'plug', preferences: { name: 'Kettle' } });
    const { id } = await device('Kettle');
    await rig.bridge.stop('SIGKILL');
    await eventually(() => expect(latest('status')?.text).toBe('offline'));
    dashboard.publish(`hearth/${id}/set`, 'toggle', { retain: true });
    const press = { name: 'hall', service_name: 'bell', characteristic: 'ProgrammableSwitchEvent', value: 0 };
    rig.flow.send('set', press, { retain: true });
    await rig.start();

    await eventually(() => expect(latest('status')?.text).toBe('online'));
    await eventually(() => expect(latest('response')?.payload?.message).toMatch(/retained command/));
    expect((await device('Kettle')).id).toBe(id);
    expect(await rig.flow.request('get/characteristic', press)).toMatchObject({ value: 0 });
    expect((await call('activity.list', {})).filter(({ summary }) => summary !== 'added')).toEqual([]);
  });
});

import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { untilConnected } from '../mqtt/rig.ts';

const lamp = new SimulatedPlug({ name: 'Lamp' });
let broker: Broker;
let flow: Flow;
let bridge: Bridge;

beforeAll(async () => {
  await lamp.start();
  broker = await Broker.start({ port: await freePort() });
  flow = await Flow.connect(broker.url, { filters: ['hearth/response', 'house/#'] });
  const config = { wemo: { hosts: [lamp.address] }, mqtt: { url: broker.url, publish_devices: true } };
  bridge = await Bridge.start({ config });
  await eventually(async () =>
    expect((await bridge.control.call('devices.get', { device: 'Lamp' })).available).toBe(true),
  );
});

afterAll(async () => {
  await flow?.close();
  await bridge?.dispose();
  await Promise.all([lamp.stop(), broker?.stop()]);
});

const save = (name: string, action: unknown) =>
  bridge.control.call('rules.save', { rule: { name, type: 'trigger', source: 'Lamp', event: 'on', action } as any });

test('"hearth on --for" outlasts a power cut, in a home without rules', async () => {
  expect((await bridge.hearth('on', 'Lamp', '--for', 'a while')).stderr).toContain('Give a length from 1 s to 24 h');
  expect((await bridge.hearth('on', 'Lamp', '--for', '3s')).stdout).toMatch(/^Lamp is on until \d/);
  await bridge.restart('SIGKILL');
  await eventually(() => expect(lamp.on).toBe(false));
  await untilConnected(bridge);
});

test('a timed "on" over MQTT raises an alert in Home and publishes, but not to Hearth itself', async () => {
  await save('Lamp is lit', 'alert');
  await save('Tell', { type: 'publish', topic: 'house/lamp', payload: { lit: true } });
  const { warnings } = await save('Loop', { type: 'publish', topic: 'hearth/Lamp/set', payload: 'toggle' });
  expect(warnings).toMatchObject([{ kind: 'cycle' }]);
  const controller = await bridge.controller();
  const events = await controller.subscribe([await eventually(() => controller.find('Lamp is lit', 'MotionDetected'))]);

  flow.publish('hearth/Lamp/set', 'stop-effect');
  flow.publish('hearth/Lamp/set', { type: 'on', seconds: 1 });
  await eventually(() => expect(events.map(({ value }) => Boolean(value))).toContain(true));
  await eventually(() => expect(flow.seen.map(({ text }) => text)).toContain('{"lit":true}'));
  await eventually(() => expect(lamp.on).toBe(false));
  const answers = flow.seen.filter(({ topic }) => topic === 'hearth/response');
  expect(answers.map(({ text }) => JSON.parse(text).ack)).toEqual([true, true]);
  const { rules } = await bridge.control.call('rules.list', {});
  expect(rules.map(({ last }) => last?.outcome)).toEqual(['done', 'done', 'skipped']);
});

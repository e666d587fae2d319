import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { BrokerLink } from '../../src/mqtt/broker/link.ts';
import { MAX_UNDER_WAY, serveCommands } from '../../src/mqtt/devices/commands.ts';
import { DevicePublisher } from '../../src/mqtt/devices/publisher.ts';
import { afterThisTest, testHome } from '../support/home.ts';

async function setUp() {
  const broker = await Broker.start({ port: await freePort() });
  afterThisTest(() => broker.stop());
  const clock = new ManualClock();
  const home = testHome({ clock });
  const link = new BrokerLink(home.scope);
  const options = { scope: home.scope, registry: home.registry, link, prefix: 'home/hearth', qos: 1 };

  /** What a client that joins now is told. */
  async function retained() {
    const flow = await Flow.connect(broker.url, { filters: ['home/#'] });
    afterThisTest(() => flow.close());
    return () => Object.fromEntries(flow.seen.filter(({ text }) => text).map(({ topic, text }) => [topic, text]));
  }
  const soon = (check: () => unknown) => eventually(() => clock.advance(100).then(check));
  return { ...home, broker, link, options, retained, soon };
}

test('a broker that lost its retained messages gets the present state of every real device again', async () => {
  const { broker, link, options, addDevice, retained, soon } = await setUp();
  const { device } = addDevice('Porch');
  addDevice('Holiday rule', { virtual: true });
  link.start({ url: broker.url }, new DevicePublisher(options).will);
  const before = await retained();
  await soon(() => expect(before()).toHaveProperty(['home/hearth/status'], 'online'));

  await broker.stop();
  device.report({ on: true });
  await broker.start();
  const after = await retained();
  await soon(() =>
    expect(after()).toEqual({
      'home/hearth/status': 'online',
      'home/hearth/devices': '[{"id":"test-porch","name":"Porch","kind":"outlet","capabilities":{"power":true}}]',
      'home/hearth/test-porch/state': '{"on":true}',
      'home/hearth/test-porch/availability': 'online',
    }),
  );
});

test('a device that is forgotten during an outage leaves nothing on the broker', async () => {
  const { broker, link, options, registry, addDevice, retained, soon } = await setUp();
  const { device } = addDevice('Porch');
  link.start({ url: broker.url }, new DevicePublisher(options).will);
  const before = await retained();
  await soon(() => expect(before()).toHaveProperty(['home/hearth/status'], 'online'));

  broker.dropClients();
  await eventually(() => expect(link.status.state).toBe('down'));
  registry.remove(device);
  const meanwhile = await retained();
  await eventually(() => expect(meanwhile()).toHaveProperty(['home/hearth/status'], 'offline'));
  await soon(() => expect(meanwhile()).toHaveProperty(['home/hearth/status'], 'online'));
  const after = await retained();
  await soon(() => expect(after()).toEqual({ 'home/hearth/status': 'online', 'home/hearth/devices': '[]' }));
});

test('commands for a device that does not answer cannot pile up', async () => {
  const { broker, link, options, addDevice } = await setUp();
  addDevice('Porch');
  const never = () => new Promise<void>(() => undefined);
  serveCommands({ ...options, actions: { perform: never, runScene: never } });
  link.start({ url: broker.url });
  const flow = await Flow.connect(broker.url, { filters: ['home/hearth/response'] });
  afterThisTest(() => flow.close());
  await eventually(() => expect(link.status.state).toBe('connected'));

  for (let request_id = 0; request_id <= MAX_UNDER_WAY; request_id++) {
    flow.publish('home/hearth/Porch/set', { on: true, request_id });
  }
  const refusal = { ack: false, request_id: MAX_UNDER_WAY, message: expect.stringMatching(/more slowly/) };
  await eventually(() => expect(flow.seen).toMatchObject([{ payload: refusal }]));
});

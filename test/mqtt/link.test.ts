import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker, type BrokerOptions } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { BrokerLink } from '../../src/mqtt/broker/link.ts';
import { MAX_BACKLOG_BYTES } from '../../src/mqtt/broker/session.ts';
import { afterThisTest, testHome } from '../support/home.ts';

async function setUp(options: BrokerOptions = {}) {
  const broker = await Broker.start({ port: await freePort(), ...options });
  afterThisTest(() => broker.stop());
  const clock = new ManualClock();
  const { scope, log } = testHome({ clock });
  const link = new BrokerLink(scope);
  link.subscribe('in/#', () => undefined);
  const until = (state: string) => eventually(() => expect(link.status.state).toBe(state));
  /** Lets the longest backoff pass in steps, none of which can run an attempt out of time. */
  const untilBack = () =>
    eventually(async () => {
      if (link.status.state !== 'connected') await clock.advance(1000);
      expect(link.status.state).toBe('connected');
    });
  return { broker, clock, scope, log, link, until, untilBack };
}

test('an http:// address, which homebridge-mqtt takes, connects and is noted once', async () => {
  const { broker, link, log, until } = await setUp();
  link.start({ url: broker.url.replace('mqtt:', 'http:'), username: '', password: '' });
  await until('connected');
  expect(log.lines.filter((line) => line.includes('is taken as mqtt://'))).toHaveLength(1);
});

test('a broker that is down at the start, comes up, drops and returns costs one line each time', async () => {
  const { broker, clock, log, link, until, untilBack } = await setUp();
  await broker.stop();
  link.start({ url: broker.url });
  await until('down');
  for (let minute = 0; minute < 10; minute++) await clock.advance(60_000);
  await broker.start();
  await untilBack();
  await broker.stop();
  await until('down');
  await clock.advance(60_000);
  await broker.start();
  await untilBack();

  expect(log.lines).toEqual([
    `warn: Cannot connect to the MQTT broker at ${broker.url}. Nothing is listening there; start the broker, or check "url" and "port". Hearth keeps trying.`,
    `info: Connected to the MQTT broker at ${broker.url}.`,
    expect.stringMatching(/^warn: Lost the MQTT broker/),
    `info: Connected to the MQTT broker at ${broker.url}.`,
  ]);
});

test('attempts come further and further apart, up to 15 s', async () => {
  const { broker, clock, link, until } = await setUp({ login: { username: 'me', password: 'right' } });
  const waits: number[] = [];
  const after = clock.after.bind(clock);
  clock.after = (ms, callback) => (waits.push(ms), after(ms, callback));
  link.start({ url: broker.url, username: 'me', password: 'wrong' });
  await until('down');
  expect(link.status.problem).toMatch(/refused the login; check "username" and "password"/);

  for (const [attempt, longest] of [1, 2, 4, 8, 15, 15].entries()) {
    // Each attempt sets a deadline, and then a pause.
    await eventually(() => expect(waits).toHaveLength(2 * attempt + 2));
    expect(broker.connections).toBe(attempt + 1);
    expect(waits.at(-1)).toBeGreaterThanOrEqual(longest * 800);
    expect(waits.at(-1)).toBeLessThanOrEqual(longest * 1000);
    await clock.advance(waits.at(-1)!);
  }
});

test('a connection that keeps dropping is reported once, and again when it holds', async () => {
  const { broker, clock, log, link, until, untilBack } = await setUp();
  link.start({ url: broker.url });
  await until('connected');
  for (let drop = 0; drop < 5; drop++) {
    broker.dropClients();
    await until('down');
    await untilBack();
  }
  expect(log.lines).toHaveLength(6);
  expect(log.lines.at(-1)).toMatch(/no other client uses the same "client_id"/);
  await clock.advance(60_000);
  expect(log.lines.slice(6)).toEqual([expect.stringMatching(/^info: Connected/)]);
});

test('a broker that refuses the subscription is not taken for a working one', async () => {
  const { broker, link, until } = await setUp();
  broker.denySubscriptions = true;
  link.start({ url: broker.url });
  await until('down');
  expect(link.status.problem).toMatch(/does not let this user subscribe to in\/#/);
});

describe.each(['mqtt', 'mqtts', 'ws', 'wss'])('over %s', (scheme) => {
  async function connectTo(onConnection: (socket: Socket) => void) {
    const server = createServer((socket) => onConnection(socket.on('error', () => undefined).resume()));
    const port = await freePort();
    await once(server.listen(port, '127.0.0.1'), 'listening');
    afterThisTest(() => server.close());
    const rest = await setUp();
    rest.link.start({ url: `${scheme}://127.0.0.1:${port}` });
    return rest;
  }

  test('a server that never answers is given up on, and let go of', async () => {
    const sockets: Socket[] = [];
    const { clock, link } = await connectTo((socket) => sockets.push(socket));
    await eventually(() => expect(sockets).toHaveLength(1));
    await clock.advance(10_000);
    expect(link.status.problem).toMatch(/did not answer within 10 s/);
    await eventually(() => expect(sockets[0]!.destroyed).toBe(true));
  });

  test('a server that is no broker is one line in the log', async () => {
    const { log, until } = await connectTo((socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    await until('down');
    expect(log.lines).toEqual([expect.stringMatching(/^warn: Cannot connect .*; check /)]);
  });
});

test('closing leaves no timer, and the broker publishes the will', async () => {
  const { broker, clock, scope, link, until } = await setUp();
  const flow = await Flow.connect(broker.url, { filters: ['status'] });
  afterThisTest(() => flow.close());
  link.start({ url: broker.url }, { topic: 'status', payload: 'offline', qos: 0, retain: true });
  await until('connected');
  await scope.close();

  await eventually(() => expect(flow.seen).toMatchObject([{ text: 'offline' }]));
  expect(clock.pendingTimers).toBe(0);
});

describe.each([0, 1, 2])('at QoS %i', (qos) => {
  test('a hung broker costs bounded memory, and what it never took is not sent later', async () => {
    const { broker, log, link, until, untilBack } = await setUp();
    link.start({ url: broker.url });
    await until('connected');
    broker.hang();
    const payload = 'x'.repeat(100_000);
    const sent = Array.from({ length: 1000 }, () => link.publish('out/stale', payload, { qos, retain: true }));
    expect(sent.filter(Boolean).length).toBeLessThanOrEqual(MAX_BACKLOG_BYTES / payload.length + 1);
    expect(log.lines.slice(1)).toEqual([expect.stringMatching(/some are being dropped/)]);

    await broker.stop();
    await until('down');
    expect(link.publish('out/stale', 'while down', { qos, retain: true })).toBe(false);
    await broker.start();
    const flow = await Flow.connect(broker.url, { filters: ['out/#'] });
    afterThisTest(() => flow.close());
    await untilBack();
    link.publish('out/fresh', 'now', { qos, retain: false });
    await eventually(() => expect(flow.seen.map(({ topic }) => topic)).toEqual(['out/fresh']));
  });
});

import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { runExamples, startExampleDevices } from '../../dev/harness/client-examples.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { type Change, connect, type ConnectOptions, type Home } from '../../src/client/index.ts';

let bridge: Bridge;
let devices: Awaited<ReturnType<typeof startExampleDevices>>;
let ways: { socket: ConnectOptions; remote: ConnectOptions };
const homes: Home[] = [];

async function open(options: ConnectOptions) {
  const home = await connect(options);
  homes.push(home);
  return home;
}

async function nextOf(changes: AsyncIterator<Change>, wanted: (change: Change) => boolean) {
  for (;;) {
    const { value } = await changes.next();
    if (wanted(value)) return value as Change;
  }
}

const responding = () =>
  eventually(async () => {
    expect((await bridge.control.call('devices.list', {})).filter(({ available }) => available)).toHaveLength(2);
    const status = await bridge.control.call('remote.status', {});
    if (status.state !== 'on') throw new Error('The remote is not on yet.');
    return status;
  });
const switchLamp = (on: boolean) => bridge.control.call('devices.set', { device: 'Lamp', state: { on } });

beforeAll(async () => {
  devices = await startExampleDevices();
  const remote = { enabled: true, host: '127.0.0.1', port: await freePort() };
  bridge = await Bridge.start({ config: { wemo: { hosts: [devices.lamp.address, devices.washer.address] }, remote } });
  const { token } = await responding();
  ways = { socket: { storage: bridge.storage }, remote: { url: `http://127.0.0.1:${remote.port}`, token } };
}, 90_000);
afterEach(() => homes.splice(0).forEach((home) => home.close()));
afterAll(() => Promise.all([bridge.dispose(), devices.lamp.stop(), devices.washer.stop()]));

test("the manual's examples run, print what they promise and exit", async () => {
  expect(await runExamples(bridge)).toBe(4);
}, 90_000);

describe.each(['socket', 'remote'] as const)('over the %s', (way) => {
  test('a device is found, switched and read again', async () => {
    const home = await open(ways[way]);
    const lamp = await home.device(' lamp ');
    await lamp.set({ on: true, brightness: 70 });
    expect([devices.lamp.on, lamp.state.brightness]).toEqual([true, 70]);
    await switchLamp(false);
    expect((await lamp.refresh()).state.on).toBe(false);
    await expect(home.device('Toaster')).rejects.toMatchObject({ code: 'not-found' });
    await expect(lamp.set({ brightness: 400 })).rejects.toMatchObject({ code: 'invalid' });
  });

  test('a change made straight after subscribing is reported', async () => {
    await switchLamp(false);
    const home = await open(ways[way]);
    const lamp = await home.device('Lamp');
    const changes = home.changes();
    await lamp.on();
    const change = await nextOf(changes, ({ name }) => name === 'Lamp');
    expect(change).toMatchObject({ id: lamp.id, changes: { on: true } });
    expect(change.cause).toEqual(way === 'socket' ? { source: 'client' } : undefined);
  });

  test('more calls at once than the remote has connections all succeed', async () => {
    const home = await open(ways[way]);
    const lamps = await Promise.all(Array.from({ length: 60 }, () => home.device('Lamp')));
    await Promise.all(lamps.map((lamp) => lamp.off()));
    expect(lamps.map(({ state }) => state.on)).toEqual(Array(60).fill(false));
  }, 30_000);

  test("plain JavaScript's slips are forgiven or named", async () => {
    const home: any = await open(ways[way]);
    expect(await home.call('rules.switches')).toEqual({ rules: [], scenes: [] });
    await expect(home.device()).rejects.toMatchObject({ code: 'invalid' });
    await expect((await home.device('Lamp')).set({ brightness: 1n })).rejects.toMatchObject({ code: 'invalid' });
  });

  test('a call can time out or be cancelled', async () => {
    const home = await open(ways[way]);
    await expect(home.call('devices.watch', {}, { timeoutMs: 50 })).rejects.toMatchObject({ code: 'timeout' });
    const stop = new AbortController();
    const watching = home.call('devices.watch', {}, { signal: stop.signal, onUpdate: () => stop.abort() });
    await expect(watching).rejects.toMatchObject({ code: 'stopped' });
  });

  test('close ends a waiting reader, refuses further calls and lets the program exit', async () => {
    const program = `import { connect } from 'homebridge-hearth/client';
      const home = await connect(${JSON.stringify(ways[way])});
      const waiting = home.changes().next();
      await home.devices();
      home.close();
      console.log((await waiting).done, await home.devices().catch(({ code }) => code));`;
    const args = ['--input-type=module', '-e', program];
    expect((await promisify(execFile)(process.execPath, args, { timeout: 25_000 })).stdout).toBe('true stopped\n');
  }, 30_000);
});

test('blink works over the socket, and the remote grants no more than it grants a phone', async () => {
  expect((await (await (await open(ways.socket)).device('Lamp')).blink()).name).toBe('Lamp');
  const home = await open({ url: `${ways.remote.url}/?token=${ways.remote.token}` });
  const lamp = await home.device('Lamp');
  expect(lamp.info).toEqual({});
  await expect(lamp.blink()).rejects.toMatchObject({ code: 'unsupported' });
  await expect(home.call('remote.status', {})).rejects.toMatchObject({ code: 'unsupported' });
  await expect(connect({ ...ways.remote, token: 'wrong' })).rejects.toMatchObject({ code: 'refused' });
}, 30_000);

test.each<unknown>([
  '/var/lib/homebridge',
  { storage: '' },
  { folder: '/tmp' },
  { token: 'a' },
  { url: 'http://127.0.0.1:1' },
  { url: 'ftp://127.0.0.1', token: 'a' },
  { url: 'http://127.0.0.1:1', token: 'a\nb' },
  { url: 'http://127.0.0.1:1', token: 'a', storage: '/tmp' },
])('connect(%j) is refused', async (options) => {
  await expect(connect(options as ConnectOptions)).rejects.toMatchObject({ code: 'invalid' });
});

test('another web server is not taken for Hearth', async () => {
  const port = await freePort();
  const server = createServer((_request, response) => response.end('<html>\n')).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const connecting = connect({ url: `127.0.0.1:${port}`, token: 'a' }).finally(() => server.close());
  await expect(connecting).rejects.toMatchObject({ code: 'not-running' });
});

test('changes carry on after the plugin is killed, and calls say meanwhile that it is not running', async () => {
  await switchLamp(false);
  const [local, remote] = [await open(ways.socket), await open(ways.remote)];
  const streams = [local.changes(), remote.changes()];
  await remote.devices();
  await bridge.stop('SIGKILL');
  await expect(local.devices()).rejects.toThrow(`Hearth is not running in ${bridge.storage}`);
  await expect(connect(ways.remote)).rejects.toMatchObject({ code: 'not-running' });
  await bridge.start();
  await responding();
  await switchLamp(true);
  for (const changes of streams) {
    const change = await nextOf(changes, ({ name, changes }) => name === 'Lamp' && changes?.on !== undefined);
    expect(change.changes).toMatchObject({ on: true });
  }
}, 90_000);

test('revoking the link ends its stream of changes with the reason', async () => {
  const changes = (await open(ways.remote)).changes();
  await bridge.control.call('remote.revoke', {});
  await expect(nextOf(changes, () => false)).rejects.toMatchObject({ code: 'refused' });
});

import { once } from 'node:events';
import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { runHearth } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { deviceMethods } from '../../src/control/api/devices.ts';
import { ControlClient } from '../../src/client/control-client.ts';
import { serveControl } from '../../src/control/server.ts';
import { socketPath } from '../../src/control/wire.ts';
import { Activity } from '../../src/devices/activity.ts';
import { ModuleHost } from '../../src/host/module-host.ts';
import { afterThisTest, COLOR_LIGHT, scratchFolder, testHome } from '../support/home.ts';

async function setUp({ storage = scratchFolder(), table = [] as object[] } = {}) {
  const home = testHome();
  const { scope, registry } = home;
  const methods = deviceMethods(registry, new Activity(scope, registry), { orphans: () => [], removeOrphan() {} });
  const modules = new ModuleHost(table as any, home as any, methods);
  await serveControl(scope, socketPath(storage), modules.dispatch);
  const hearth = (...args: string[]) => runHearth(['--storage', storage, ...args]);
  return { ...home, modules, hearth, address: socketPath(storage), client: new ControlClient(storage, 'page') };
}

test('the socket is for its owner only, and a stale one is replaced but a live one is not', async () => {
  const storage = scratchFolder();
  mkdirSync(path.join(storage, 'hearth'));
  writeFileSync(socketPath(storage), '');
  const { address } = await setUp({ storage });
  expect(statSync(address).mode & 0o777).toBe(0o600);
  await expect(setUp({ storage })).rejects.toThrow('Another Hearth is running');
});

test('a storage path too long for a socket still works', async () => {
  const { client, address } = await setUp({ storage: path.join(scratchFolder(), 'x'.repeat(120)) });
  afterThisTest(() => rmSync(path.dirname(address), { recursive: true }));
  expect(await client.call('devices.list', {})).toEqual([]);
});

test.each([
  ['junk', 'nonsense\n', 'invalid'],
  ['an inherited name', '{"method":"constructor","caller":"cli","params":{}}\n', 'not-found'],
  ['bad parameters', '{"method":"devices.set","caller":"cli","params":{"device":1}}\n', 'invalid'],
  ['an endless line', 'x'.repeat(33 * 2 ** 20), 'too-large'],
])('%s is refused, and the next caller is served', async (_name, request, code) => {
  const { address, client } = await setUp();
  const socket = connect(address).on('error', () => undefined);
  socket.write(request);
  expect(JSON.parse(String(await once(socket, 'data'))).error.code).toBe(code);
  socket.destroy();
  expect(await client.call('devices.list', {})).toEqual([]);
});

test('a watcher gets the list, then each change, until it leaves', async () => {
  const { client, addDevice } = await setUp();
  addDevice('Plug');
  const [updates, stop] = [[] as unknown[], new AbortController()];
  const watching = client.call('devices.watch', {}, { onUpdate: (each) => updates.push(each), signal: stop.signal });
  await eventually(() => expect(updates).toMatchObject([{ all: [{ name: 'Plug', state: { on: false } }] }]));
  await client.call('devices.set', { device: 'plug', state: { on: true } });
  await eventually(() => expect(updates[1]).toMatchObject({ changed: { state: { on: true } } }));
  stop.abort();
  await expect(watching).rejects.toThrow('Cancelled');
});

test('a module that cannot start is one log line and a finding, and is tried again when asked for', async () => {
  let broken = true;
  const start = () => (broken ? JSON.parse('') : { methods: { 'wemo.ping': { invoke: async () => 'pong' } } });
  const table = [{ name: 'wemo', title: 'Wemo', driver: 'test', load: async () => ({ start }) }];
  const { client, modules, log, addDevice } = await setUp({ table });
  const { device } = addDevice('Plug');
  modules.startWanted();
  await expect(client.call('wemo.ping' as any, {})).rejects.toThrow('Wemo could not start');
  expect([log.lines.length, device.available]).toEqual([1, false]);
  expect(await modules.check()).toMatchObject([{ check: 'Wemo', status: 'problem' }]);
  broken = false;
  expect(await client.call('wemo.ping' as any, {})).toBe('pong');
});

test('hearth set, rename and forget', async () => {
  const { hearth, addDevice, registry } = await setUp();
  const { writes } = addDevice('Lamp', COLOR_LIGHT);
  await hearth('set', 'lamp', '--brightness', '40%', '--cct', '2700K');
  await hearth('set', 'lamp', '--color', 'Light Sea Green');
  await hearth('set', 'lamp', 'On=yes', 'brightness=30 %', 'kelvin=3,000');
  await hearth('set', 'lamp', 'on=false');
  expect(writes).toEqual([
    { on: true, brightness: 40, kelvin: 2700 },
    { on: true, brightness: 70, hue: 177, saturation: 82 },
    { on: true, brightness: 30, kelvin: 3000 },
    { on: false },
  ]);
  expect((await hearth('rename', 'lamp', 'Desk', '\x1b[31mLamp')).stdout).toBe(
    'test-lamp is now called Desk [31mLamp.\n',
  );
  expect(JSON.parse((await hearth('forget', 'test-lamp', '--json')).stdout).id).toBe('test-lamp');
  expect(registry.all()).toEqual([]);
});

test.each([
  [['set', 'Plug', '--brightness', '101'], 'Give a number from 0 to 100.'],
  [['set', 'Plug', '--brightness', '10'], 'Plug has no "brightness" setting.'],
  [['set', 'Plug', '--color', 'blurple'], 'is not a colour'],
  [['set', 'Plug', 'on=yes', 'mode='], 'is not KEY=VALUE'],
  [['set', 'Plug', 'on=yes', 'colour=red'], '"colour" is not a known key'],
  [['set', 'Plug'], 'Say what to set'],
  [['onn', 'Plug'], "Unknown command 'onn'"],
  [['--storage', '/nonexistent', 'devices'], 'Hearth is not running in /nonexistent'],
])('hearth %j fails with one line', async (args, message) => {
  const { hearth, addDevice } = await setUp();
  addDevice('Plug');
  const { code, stdout, stderr } = await hearth(...args);
  expect([code, stdout, stderr.split('\n')]).toEqual([1, '', [expect.stringContaining(message), '']]);
});

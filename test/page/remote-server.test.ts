import { once } from 'node:events';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { deviceMethods } from '../../src/control/api/devices.ts';
import { MAX_BODY_BYTES } from '../../src/remote/exchange.ts';
import { MAX_CONNECTIONS_PER_ADDRESS } from '../../src/remote/server.ts';
import { Activity } from '../../src/devices/activity.ts';
import { start } from '../../src/remote/start.ts';
import { afterThisTest, testHome } from '../support/home.ts';

async function remoteHome(options: Parameters<typeof testHome>[0] & { port?: number; enabled?: boolean } = {}) {
  const { port = await freePort(), enabled = true } = options;
  const home = testHome(options);
  const { scope, registry, storage } = home;
  const lamp = home.addDevice('Lamp', { info: { serial: '221517K0101769', address: '192.0.2.10' } });
  const core: any = deviceMethods(registry, new Activity(scope, registry), { orphans: () => [], removeOrphan() {} });
  const dispatched: string[] = [];
  const part = await start({
    config: readConfig({ remote: { enabled, port, host: '127.0.0.1' } }).config,
    scope,
    storage,
    dispatch: (name, params, call) => (dispatched.push(name), core[name].invoke(params, call)),
  });
  const ask = (name: string): Promise<any> => part.methods![name]!.invoke({}, {} as never);
  const { token } = await ask('remote.status');
  const url = `http://127.0.0.1:${port}`;
  const post = (method: string, body: unknown, headers: object = { authorization: `Bearer ${token}` }) =>
    fetch(`${url}/api/${method}`, {
      method: 'POST',
      headers: { ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  return { ...home, lamp, part, ask, token, port, url, post, dispatched };
}

const ON = { device: 'Lamp', state: { on: true } };

describe('the token', () => {
  test('opens the page and switches a device, as the web remote', async () => {
    const { url, token, post, lamp, registry } = await remoteHome();
    const causes: unknown[] = [];
    registry.on((event) => event.type === 'state' && causes.push(event.cause));

    const page = await fetch(`${url}/?token=${token}`);
    expect(await page.text()).toContain('<title>Hearth</title>');
    expect(page.headers.get('content-security-policy')).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(page.headers.get('set-cookie')).toBeNull();
    expect(await (await post('devices.set', ON)).json()).toMatchObject({ result: { state: { on: true } } });
    expect(lamp.writes).toEqual([{ on: true }]);
    expect(causes).toEqual([{ source: 'remote' }]);
  });

  test('is needed for every request', async () => {
    const { url, token, post, dispatched } = await remoteHome();
    const responses = await Promise.all([
      ...['/', '/?token=', `/?token=${token}x`, '/index.html', '/api/devices.watch'].map((page) => fetch(url + page)),
      post('devices.set', ON, {}),
      post('devices.set', ON, { authorization: `Bearer ${token.slice(1)}` }),
      post(`devices.set?token=${token}`, ON, {}),
    ]);
    expect(responses.map(({ status }) => status)).toEqual(Array(8).fill(401));
    expect(dispatched).toEqual([]);
  });

  test('outlives a restart in a private file, and is in no log line or finding', async () => {
    const first = await remoteHome();
    const said = JSON.stringify([first.log.lines, await first.part.check!()]);
    await first.scope.close();

    expect((await remoteHome({ folder: first.folder })).token).toBe(first.token);
    expect(statSync(path.join(first.folder, 'remote.json')).mode & 0o777).toBe(0o600);
    expect(said).not.toContain(first.token);
  });

  test('is replaced, with a warning, if its file and the copy are damaged', async () => {
    const first = await remoteHome();
    await first.scope.close();
    for (const name of ['remote.json', 'remote.json.bak']) writeFileSync(path.join(first.folder, name), '{"version');

    const second = await remoteHome({ folder: first.folder });
    expect(second.token).toMatch(/^[\w-]{32}$/);
    expect(second.token).not.toBe(first.token);
    expect(second.log.lines).toContain('warn: The web remote has a new link; scan it again on the settings page.');
  });

  test('once revoked, ends open streams and opens nothing', async () => {
    const { post, ask } = await remoteHome();
    const stream = await post('devices.watch', {});

    const { token } = await ask('remote.revoke');
    await expect(stream.text()).rejects.toThrow();
    expect((await eventually(() => post('devices.set', ON))).status).toBe(401);
    expect((await post('devices.set', ON, { authorization: `Bearer ${token}` })).status).toBe(200);
  });
});

describe('with the token', () => {
  const OUT_OF_REACH = [
    'devices.forget',
    'devices.configure',
    'system.doctor',
    'remote.status',
    'remote.revoke',
    'wemoTools.call',
    'wemoTools.homeKitCode',
    'godox.lights',
    'rules.export',
    'rules.save',
    'constructor',
  ];

  test('settings, keys and raw calls are out of reach', async () => {
    const { post, dispatched } = await remoteHome();
    for (const method of OUT_OF_REACH) {
      expect([method, (await post(method, { device: 'Lamp' })).status]).toEqual([method, 403]);
    }
    expect(dispatched).toEqual([]);
  });

  test('an energy total cannot be erased', async () => {
    const { post } = await remoteHome();
    expect((await post('devices.set', { device: 'Lamp', state: { resetEnergy: true } })).status).toBe(403);
    expect((await post('devices.set', { device: 'Lamp', state: { filterLife: 100 } })).status).toBe(403);
  });

  test('addresses and serial numbers are not shown', async () => {
    const { post } = await remoteHome();
    const { value } = await (await post('devices.watch', {})).body!.getReader().read();
    const texts = [Buffer.from(value!).toString(), await (await post('devices.set', ON)).text()];
    texts.push(await (await post('devices.list', {})).text());
    for (const text of texts) {
      expect(text).toContain('"name":"Lamp"');
      expect(text).not.toMatch(/221517K0101769|192\.0\.2\.10/);
    }
  });

  test("another site's page is refused, and offered no way round", async () => {
    const { post, token, url, lamp } = await remoteHome();
    const from = (origin: string) => post('devices.set', ON, { authorization: `Bearer ${token}`, origin });

    expect([(await from('http://other.example')).status, (await from('null')).status]).toEqual([403, 403]);
    const preflight = await fetch(`${url}/api/devices.set`, { method: 'OPTIONS' });
    expect(preflight.headers.get('access-control-allow-origin')).toBeNull();
    expect(lamp.writes).toEqual([]);
    expect((await from(url)).status).toBe(200);
  });

  test.each([
    ['too large', JSON.stringify({ ...ON, padding: 'x'.repeat(MAX_BODY_BYTES) }), 413, /4096 bytes at most/],
    ['not JSON', '{"device":', 400, /must be JSON/],
    ['of the wrong shape', '{"device":"Lamp","state":{"on":"very"}}', 400, /must be true or false/],
    ['for no device', '{"device":"Nope","state":{"on":true}}', 404, /No device is called/],
  ])('a body that is %s gets a reason', async (_name, body, status, message) => {
    const { post, lamp } = await remoteHome();
    const response = await post('devices.set', body);
    expect(response.status).toBe(status);
    expect(((await response.json()) as any).error.message).toMatch(message);
    expect(lamp.writes).toEqual([]);
  });

  test('a phone that leaves takes its subscription and its timer along', async () => {
    const clock = new ManualClock();
    const { post, log } = await remoteHome({ clock });
    const before = clock.pendingTimers;
    const stream = await post('devices.watch', {});
    expect(clock.pendingTimers).toBe(before + 1);

    await stream.body!.cancel();
    await eventually(() => expect(clock.pendingTimers).toBe(before));
    expect(log.lines.filter((line) => !line.startsWith('info'))).toEqual([]);
  });

  test('so do the requests that were queued behind another on its connection', async () => {
    const clock = new ManualClock();
    const { port, token } = await remoteHome({ clock });
    const before = clock.pendingTimers;
    const socket = connect(port, '127.0.0.1');
    afterThisTest(() => socket.destroy());
    socket.write(`POST /api/devices.watch HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${token}\r\n\r\n`.repeat(3));
    await eventually(() => expect(clock.pendingTimers).toBeGreaterThan(before));

    socket.destroy();
    await eventually(() => expect(clock.pendingTimers).toBe(before));
  });
});

test('one address gets only so many connections', async () => {
  const { port } = await remoteHome();
  const sockets = Array.from({ length: MAX_CONNECTIONS_PER_ADDRESS + 3 }, () =>
    connect(port, '127.0.0.1')
      .on('error', () => undefined)
      .resume(),
  );
  afterThisTest(() => sockets.forEach((socket) => socket.destroy()));
  await eventually(() => expect(sockets.filter(({ closed }) => closed)).toHaveLength(3));
});

test('a port in use is one log line, and is taken when it comes free', async () => {
  const clock = new ManualClock();
  const port = await freePort();
  const other = createServer().listen(port, '127.0.0.1');
  await once(other, 'listening');
  afterThisTest(() => other.close());
  const { log, part, ask } = await remoteHome({ clock, port });

  await clock.advance(600_000);
  expect(log.lines).toEqual([
    `error: The web remote cannot use port ${port} (another program has it). Choose another "remote.port".`,
  ]);
  expect(await part.check!()).toMatchObject([{ status: 'problem' }]);

  await once(other.close(), 'close');
  await eventually(async () => {
    await clock.advance(30_000);
    expect((await ask('remote.status')).state).toBe('on');
  });
});

test('while it is off, nothing listens and nothing is stored', async () => {
  const { url, ask, folder } = await remoteHome({ enabled: false });
  expect(await ask('remote.status')).toEqual({ state: 'off' });
  await expect(fetch(url)).rejects.toThrow();
  expect(readdirSync(folder).filter((name) => name.startsWith('remote'))).toEqual([]);
});

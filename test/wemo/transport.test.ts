import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { inNewNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { Discovery } from '../../src/drivers/wemo/discovery.ts';
import { builtFile } from '../../src/support/package-info.ts';
import { type Endpoint, HttpClient } from '../../src/transports/upnp/http.ts';
import { afterThisTest, testHome } from '../support/home.ts';
import { plugIn } from './support.ts';

/** A server that answers with exactly the bytes that it is told to. */
async function rawServer(answer: (socket: Socket) => void) {
  const endpoint = { host: '127.0.0.1', port: await freePort() };
  const server = createServer((socket) => socket.on('error', () => undefined).once('data', () => answer(socket)));
  afterThisTest(() => server.close());
  await once(server.listen(endpoint.port, endpoint.host), 'listening');
  return endpoint;
}

describe('HTTP', () => {
  const GET = { method: 'GET', path: '/' } as const;

  test('a reply with no headers at all is a reply', async () => {
    const endpoint = await rawServer((socket) => socket.end('HTTP/1.1 200 OK\r\n\r\n'));
    expect((await new HttpClient(new ManualClock()).request(endpoint, GET)).status).toBe(200);
  });

  test.each(['', 'Content-Length: 900\r\n'])('a reply that never ends is cut off (%j)', async (header) => {
    const clock = new ManualClock();
    let connection: Socket | undefined;
    const endpoint = await rawServer((socket) => (connection = socket).write(`HTTP/1.1 200 OK\r\n${header}\r\nhalf`));
    const outcome = new HttpClient(clock).request(endpoint, GET).catch((error) => error.failure);
    await eventually(() => expect(connection).toBeDefined());
    await clock.advance(10_000);
    expect(await outcome).toBe('silent');
    await eventually(() => expect(connection?.destroyed).toBe(true));
  });

  describe.each(['GET', 'SUBSCRIBE'] as const)('%s', (method) => {
    const ask = (endpoint: Endpoint, clock = new ManualClock()) =>
      new HttpClient(clock).request(endpoint, { method, path: '/a b/é' }).catch((error) => error.failure);

    test.each<[string, string, (socket: Socket) => unknown]>([
      ['something other than HTTP', 'bad-reply', (socket) => socket.end('SSH-2.0-dropbear\r\n')],
      ['headers without end', 'bad-reply', (socket) => socket.write(`HTTP/1.1 200 OK\r\nA: ${'a'.repeat(99_999)}`)],
      ['a hang-up', 'dropped', (socket) => socket.end()],
      ['a reset', 'dropped', (socket) => socket.resetAndDestroy()],
    ])('answered by %s fails as %s', async (_name, failure, answer) => {
      expect(await ask(await rawServer(answer))).toBe(failure);
    });

    test.each(['', 'HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'])(
      'answered by no more than %j ends by its deadline',
      async (answer) => {
        const clock = new ManualClock();
        let answered = false;
        const endpoint = await rawServer((socket) => socket.write(answer, () => (answered = true)));
        const outcome = ask(endpoint, clock);
        await eventually(() => expect(answered).toBe(true));
        await delay(20);
        await clock.advance(10_000);
        expect(await outcome).toMatch(/silent|dropped/);
      },
    );

    test('to a closed port says so', async () => {
      expect(await ask({ host: '127.0.0.1', port: await freePort() })).toBe('port-closed');
    });

    test('has a stated length if any, an escaped path and no keep-alive', async () => {
      const plug = await plugIn(new SimulatedPlug());
      await ask(plug);
      expect(plug.requests).toMatchObject([
        { path: '/a%20b/%C3%A9', headers: { connection: 'close', host: plug.address } },
      ]);
      expect(plug.requests[0]!.headers['transfer-encoding']).toBeUndefined();
    });
  });

  test("only the device's own address is asked, whatever URL it gives and whatever proxy is set", async () => {
    const [plug, other] = [await plugIn(new SimulatedPlug()), await plugIn(new SimulatedPlug())];
    const { http_proxy } = process.env;
    process.env.http_proxy = `http://${other.address}`;
    afterThisTest(() => (http_proxy ? (process.env.http_proxy = http_proxy) : delete process.env.http_proxy));
    const http = new HttpClient(new ManualClock());
    for (const path of [`http://${other.address}/setup.xml`, `//${other.address}/a`, `@${other.address}/a`]) {
      await http.request(plug, { method: 'GET', path });
    }
    expect([plug.requests.length, other.requests.length]).toEqual([3, 0]);
  });
});

describe('a search that fails', () => {
  // A new network whose one interface is taken away again leaves node-ssdp without a socket, and it throws.
  const script = `const helper = require('node:child_process').fork(process.argv[1], { execArgv: [] });
    helper.on('message', (message) => console.log(JSON.stringify(message))).send({ target: 'x', ms: 0 });`;
  const withoutLan = 'PATH="$PATH:/usr/sbin:/sbin"; ip link delete lan0; exec "$@"';
  const node = [process.execPath, '-e', script, builtFile('transports/upnp/ssdp-process.js')];
  const command = inNewNetwork(['sh', '-ec', withoutLan, 'sh', ...node]);

  (command ? test : test.skip)('ends its own process, with the reason', () => {
    const output = execFileSync(command![0], command!.slice(1), { encoding: 'utf8', timeout: 50_000 });
    expect(JSON.parse(output)).toEqual({ failed: 'No sockets available, cannot start.' });
  });

  test('is logged once, and tried again', async () => {
    const clock = new ManualClock();
    const { scope, log } = testHome({ clock });
    let searches = 0;
    const search = () => Promise.reject(new Error(`Search ${++searches} failed.`));
    const searcher = { addresses: () => ['192.0.2.1'], search, listen() {} };
    new Discovery({ scope, searcher, onAnswer() {}, onNotice() {}, anyLost: () => false }).tick();
    await clock.advance(65_000);
    expect([searches, log.lines]).toEqual([3, ['warn: Search 1 failed. Hearth will keep trying.']]);
  });
});

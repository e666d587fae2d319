import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../harness/manual-clock.ts';
import { freePort } from '../../harness/ports.ts';
import { inNewNetwork } from '../../harness/private-network.ts';
import { eventually } from '../../harness/wait.ts';
import { SimulatedPlug } from '../../simulators/wemo/switches.ts';
import { Discovery } from '../../src/drivers/wemo/discovery.ts';
import { builtFile } from '../../src/support/package-info.ts';
import { HttpClient } from '../../src/transports/upnp/http.ts';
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
    await clock.advance(3000);
    expect(await outcome).toBe('silent');
    await eventually(() => expect(connection?.destroyed).toBe(true));
  });

  test('something other than HTTP is a bad reply', async () => {
    const endpoint = await rawServer((socket) => socket.end('SSH-2.0-dropbear\r\n'));
    await expect(new HttpClient(new ManualClock()).request(endpoint, GET)).rejects.toMatchObject({
      failure: 'bad-reply',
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
    const searcher = { addresses: () => ['192.0.2.1'], search, keepReady() {} };
    new Discovery({ scope, searcher, onAnswer() {}, anyLost: () => false }).tick();
    await clock.advance(35_000);
    expect([searches, log.lines]).toEqual([3, ['warn: Search 1 failed. Hearth will keep trying.']]);
  });
});

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { findProgram, Mosquitto } from '../../dev/simulators/mqtt/mosquitto.ts';
import { BrokerLink } from '../../src/mqtt/broker/link.ts';
import { MAX_PACKET_BYTES } from '../../src/mqtt/broker/packet-clipper.ts';
import { afterThisTest, testHome } from '../support/home.ts';
import { untilConnected } from './rig.ts';

const login = { username: 'flows', password: ' spaced secret ' };

(findProgram('mosquitto') && findProgram('openssl') ? describe : describe.skip)('Mosquitto with a password', () => {
  let folder: string;
  let broker: Mosquitto;
  let bridge: Bridge;
  const ports = { tls: 0, mutual: 0, ws: 0, wss: 0 };
  const file = (name: string) => path.join(folder, name);

  function selfSigned(name: string) {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', file(`${name}.key`)];
    const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync('openssl', ['req', '-x509', ...key, ...subject, '-out', file(`${name}.pem`)], { stdio: 'ignore' });
  }

  beforeAll(async () => {
    folder = mkdtempSync(path.join(tmpdir(), 'hearth-tls-'));
    for (const name of ['broker', 'client']) selfSigned(name);
    for (const name of ['tls', 'mutual', 'ws', 'wss'] as const) ports[name] = await freePort();
    const secure = [`certfile ${file('broker.pem')}`, `keyfile ${file('broker.key')}`];
    const config = [
      [`listener ${ports.tls} 127.0.0.1`, ...secure],
      [`listener ${ports.mutual} 127.0.0.1`, ...secure, `cafile ${file('client.pem')}`, 'require_certificate true'],
      [`listener ${ports.ws} 127.0.0.1`, 'protocol websockets', 'socket_domain ipv4'],
      [`listener ${ports.wss} 127.0.0.1`, 'protocol websockets', 'socket_domain ipv4', ...secure],
      [`listener 0 ${file('broker.sock')}`],
    ].flat();
    broker = await Mosquitto.start({ port: await freePort(), login, config });
    const mqtt = { url: `mqtts://127.0.0.1:${ports.tls}`, ...login, ca: file('broker.pem') };
    bridge = await Bridge.start({ config: { mqtt } });
  });
  afterAll(async () => {
    await bridge.dispose();
    await broker.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  async function tryOut(settings: object) {
    const usual = { url: 'mqtts://127.0.0.1', port: ports.tls, ...login, ca: file('broker.pem') };
    return (await bridge.control.call('mqtt.test', { settings: { ...usual, ...settings } })).message;
  }

  test('a flow reaches Home over TLS', async () => {
    await untilConnected(bridge);
    const flow = await Flow.connect(broker.url, login);
    const reply = await flow.request('add', { name: 'safe', service: 'Switch' }).finally(() => flow.close());
    expect(reply).toMatchObject({ ack: true });
    expect(await (await bridge.controller()).accessories()).toMatchObject([{ name: 'safe' }]);
  });

  test('a client certificate is presented', async () => {
    const pair = { cert: file('client.pem'), key: file('client.key') };
    expect(await tryOut({ port: ports.mutual, ...pair })).toMatch(/^Connected/);
    expect(await tryOut({ url: 'tcp://127.0.0.1', port: ports.mutual, ...pair })).toMatch(/^Connected/);
    expect(await tryOut({ port: ports.mutual })).toMatch(/^Cannot connect/);
  });

  test("WebSockets use the URL's own port", async () => {
    const url = `ws://127.0.0.1:${ports.ws}`;
    expect(await tryOut({ url: `${url}/mqtt`, port: undefined })).toBe(`Connected to ${url}.`);
  });

  test('a link over secure WebSockets checks the certificate, and carries messages both ways', async () => {
    const settings = { url: 'wss://127.0.0.1/mqtt', port: ports.wss, ...login, ca: file('broker.pem') };
    expect(await tryOut({ ...settings, ca: undefined })).toMatch(/certificate is not trusted/);

    const link = new BrokerLink(testHome().scope);
    link.subscribe('in/#', ({ payload }) => link.publish('out', `${payload.length}`, { qos: 1, retain: false }));
    link.start(settings);
    const flow = await Flow.connect(broker.url, { ...login, filters: ['out'] });
    afterThisTest(() => flow.close());
    await eventually(() => expect(link.status.state).toBe('connected'));
    for (const size of [1, 300_000, 2]) flow.publish('in', Buffer.alloc(size));
    // The packet's other four bytes are its topic and that topic's length.
    await eventually(() => expect(flow.seen.map(({ text }) => Number(text))).toEqual([1, MAX_PACKET_BYTES - 4, 2]));
  });

  test('a Unix socket is a way in', async () => {
    const url = `mqtt+unix://${file('broker.sock')}`;
    expect(await tryOut({ url, port: undefined })).toBe(`Connected to ${url}.`);
  });

  test('a PEM file that was saved on Windows is read', async () => {
    const text = readFileSync(file('broker.pem'), 'utf8').replaceAll('\n', ' \r\n');
    writeFileSync(file('windows.pem'), `\ufeff${text}`, 'utf16le');
    expect(await tryOut({ ca: file('windows.pem') })).toMatch(/^Connected/);
  });

  test.each<[string, () => object, RegExp]>([
    ['a wrong password', () => ({ password: 'spaced secret' }), /refused the login/],
    ['an unknown authority', () => ({ ca: undefined }), /certificate is not trusted/],
    ['TLS to a plain port', () => ({ port: new URL(broker.url).port }), /TLS|right protocol/],
    ['a missing file', () => ({ ca: file('gone.pem') }), /"ca" file .*gone\.pem cannot be read \(ENOENT\)/],
    ['a file that is no certificate', () => ({ cert: file('client.key') }), /"cert" file .*client\.key is not a PEM/],
    ['a folder', () => ({ key: folder }), /"key" file .* is not a PEM key/],
    ["another certificate's key", () => ({ cert: file('client.pem'), key: file('broker.key') }), /does not belong/],
    ['a pasted key', () => ({ key: readFileSync(file('client.key'), 'utf8') }), /by its path, not by its content\.$/],
  ])('%s is explained', async (_name, settings, message) => {
    expect(await tryOut(settings())).toMatch(message);
  });
});

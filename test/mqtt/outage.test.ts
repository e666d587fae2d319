import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { NO_RESPONSE } from '../../dev/harness/controller.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { createRig, type Rig, untilConnected } from './rig.ts';

const login = { username: 'flows', password: 'p@ss/w#rd-0451' };
const SECRET = /rd-0451/;

let rig: Rig;
beforeAll(async () => {
  const env = { DEBUG: 'mqtt*' };
  rig = await createRig({}, { login, env, homebridgeArgs: ['-D'] });
  const url = rig.broker.url.replace('//', `//${login.username}:${login.password}@`);
  rig.bridge.options.config = { mqtt: { url, qos: 1, client_id: 'bridge' } };
  await rig.start();
  for (const name of ['lamp', 'porch']) await rig.must('add', { name, service: 'Lightbulb', Brightness: 'default' });
});
afterAll(() => rig.dispose());

const mqttFindings = async () =>
  (await rig.bridge.control.call('system.doctor', {})).filter(({ check }) => check === 'MQTT');

test('the connection test tries unsaved settings, and leaves the running connection alone', async () => {
  const tryOut = (settings: object) =>
    rig.bridge.control.call('mqtt.test', { settings: { url: rig.broker.url, client_id: 'bridge', ...settings } });

  expect(await tryOut({ ...login, port: String(rig.broker.port), platform: 'mqtt' })).toEqual({
    ok: true,
    message: `Connected to ${rig.broker.url}.`,
  });
  expect(await tryOut({ ...login, password: 'other' })).toEqual({ ok: false, message: expect.stringMatching(/login/) });
  expect(await tryOut({ port: 'abc' })).toEqual({ ok: false, message: '"port" must be a number.' });
  expect(await tryOut({ url: '' })).toEqual({ ok: false, message: expect.stringMatching(/"url" is missing/) });
  expect(await rig.flow.drain()).toEqual([]);
  expect(await mqttFindings()).toMatchObject([{ status: 'ok' }]);
  expect(rig.bridge.log).not.toContain('Lost the MQTT broker');
});

test('while the broker is away Home shows No Response, and no command is kept for its return', async () => {
  const { bridge, broker, flow } = rig;
  const home = await bridge.controller();
  const [on, brightness] = [await home.find('lamp', 'On'), await home.find('lamp', 'Brightness')];
  await flow.drain();
  const logged = bridge.log.length;
  await broker.stop();
  await eventually(async () => expect(await mqttFindings()).toMatchObject([{ status: 'problem' }]));

  expect(await home.read(on)).toEqual({ status: NO_RESPONSE });
  expect(await home.write({ [on]: true, [brightness]: 30 })).toBe(NO_RESPONSE);
  await expect(bridge.control.call('devices.set', { device: 'lamp', state: { on: true } })).rejects.toThrow(
    /MQTT broker/,
  );
  const shown = [
    await mqttFindings(),
    await bridge.control.call('mqtt.status', {}),
    await bridge.hearth('devices', '--json'),
  ];
  expect(JSON.stringify(shown)).not.toMatch(SECRET);

  await broker.start();
  await untilConnected(bridge);
  await eventually(() => expect(flow.client.connected).toBe(true));
  expect((await flow.drain()).filter(({ topic }) => !topic.endsWith('/connected'))).toEqual([]);
  expect(await home.read(on)).toEqual({ status: 0, value: 0 });
  // In debug mode each message on a topic is logged too.
  expect(bridge.log.slice(logged).match(/\[Hearth\] (?!Could not set|homebridge\/\S+ (?:<-|->) ).*/g)).toEqual([
    expect.stringContaining('Lost the MQTT broker'),
    expect.stringContaining('Connected to the MQTT broker'),
  ]);
});

test('the password stays out of the log, even with every debug switch on', () => {
  expect(rig.bridge.log).toContain('mqtt-packet');
  expect(rig.bridge.log).not.toMatch(SECRET);
});

test('with no broker configured its accessories stay, do not respond, and can be removed', async () => {
  const { bridge } = rig;
  bridge.options = { config: {} };
  await bridge.restart('SIGKILL');
  const home = await bridge.controller();

  expect(await mqttFindings()).toMatchObject([{ status: 'warning', remedy: expect.stringContaining('mqtt remove') }]);
  expect(await home.read(await home.find('lamp', 'On'))).toEqual({ status: NO_RESPONSE });
  expect(await bridge.hearth('mqtt', 'remove', 'Porch')).toMatchObject({ code: 0 });
  expect((await bridge.hearth('mqtt', 'status')).stdout).toBe('No broker is configured.\nlamp  lamp (Lightbulb)\n');
  expect((await home.accessories()).map(({ name }) => name)).toEqual(['lamp']);
});

test("Hearth's devices stay off the topics that flows listen to", async () => {
  rig.bridge.options.config = {
    mqtt: { url: rig.broker.url, ...login, publish_devices: true, devices_prefix: 'homebridge/from' },
  };
  await rig.bridge.stop('SIGKILL');
  rig.flow.seen.length = 0;
  await rig.bridge.start();
  await untilConnected(rig.bridge);

  expect(await mqttFindings()).toMatchObject([
    { status: 'ok' },
    { status: 'problem', remedy: 'Change "devices_prefix".' },
  ]);
  expect((await rig.flow.drain()).map(({ topic }) => topic)).toEqual(['homebridge/from/connected']);
});

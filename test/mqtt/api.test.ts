import { readFileSync, statfsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { type Controller, NO_RESPONSE } from '../../dev/harness/controller.ts';
import { Disk } from '../../dev/harness/disk.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { createRig, type Rig } from './rig.ts';

let rig: Rig;
let home: Controller;
let disk: Disk;

beforeAll(async () => {
  rig = await createRig({ topic_type: 'single' });
  disk = new Disk(path.join(rig.bridge.storage, 'persist'));
  await rig.start();
  home = await rig.bridge.controller();
});
afterEach(async () => {
  const names = Object.keys(await rig.flow.request('get'));
  await Promise.all(names.map((name) => rig.must('remove', { name })));
  await rig.flow.drain();
  expect(rig.bridge.log).not.toMatch(/Unexpected error|Lost the MQTT broker/);
});
afterAll(async () => {
  await rig.bridge.stop('SIGKILL');
  disk.release();
  await rig.dispose();
});

const refusal = (message: string | RegExp) => ({
  ack: false,
  message: typeof message === 'string' ? message : expect.stringMatching(message),
});
const set = (name: string, characteristic: string, value: unknown) =>
  rig.flow.send('set', { name, characteristic, value });
const valueOf = async (name: string, characteristic: string) =>
  (await rig.flow.request('get/characteristic', { name, service_name: name, characteristic })).value;
const messages = async () => (await rig.flow.drain()).map(({ payload }) => payload);

async function find(name: string, characteristic: string, service?: string) {
  const id = await home.find(name, characteristic, service);
  await rig.flow.drain();
  return id;
}

describe('requests that would stop homebridge-mqtt', () => {
  test.each<[object, RegExp]>([
    [{ name: 5 }, /^name must be a text/],
    [{ name: null }, /^name must be a text/],
    [{ name: { toString: 1 } }, /^name must be a text/],
    [{ name: 'x'.repeat(257) }, /^name must be a text of 1 to 256/],
    [{ name: 'request_id' }, /is reserved/],
    [{ name: 'homebridge-hearth:wemo-221517K0101769' }, /is reserved/],
    [{ service_name: 7 }, /^service_name must be a text/],
    [{ service: 'serialize' }, /^service 'serialize' undefined/],
    [{ service: 'AccessoryInformation' }, /part of every accessory/],
    [{ Brightness: null }, /'Brightness' must be "default" or an object/],
    [{ Brightness: { minValue: 50, maxValue: 10 } }, /'minValue' must not be above 'maxValue'/],
    // HAP takes this one, and then fails to load its own cache.
    [{ Brightness: { minValue: null, maxValue: -5 } }, /'minValue' must not be above 'maxValue'/],
    [{ Brightness: { perms: [] } }, /'perms' must not be empty/],
    [{ Brightness: { format: 'tlv8' } }, /cannot have the format 'tlv8'/],
  ])('adding %j is refused and leaves nothing behind', async (fault, message) => {
    expect(await rig.flow.request('add', { name: 'lamp', service: 'Lightbulb', ...fault })).toEqual(refusal(message));
    expect(await rig.flow.request('get')).toEqual({});
  });

  test('a refused service or value leaves its accessory as it was', async () => {
    await rig.must('add', { name: 'lock', service: 'LockManagement' });
    const before = await rig.flow.request('get');
    const refused = async (verb: string, rest: object) =>
      (await rig.flow.request(verb, { name: 'lock', ...rest })).message;

    expect(await refused('add/service', { service_name: 'led', service: 'Lightbulb', Hue: null })).toMatch(/'Hue'/);
    expect(await refused('set', { characteristic: 'on', value: true })).toBe("characteristic 'on' undefined.");
    expect(await refused('set', { characteristic: 'LockControlPoint', value: 'AQ==' })).toMatch(/invalid format/);
    expect(await refused('set', { characteristic: 'Brightness', value: 101 })).toMatch(/outside range/);
    expect(await rig.flow.request('get')).toEqual(before);
  });

  test('the 100th service is refused', async () => {
    await rig.must('add', { name: 'panel', service: 'Switch' });
    const add = (index: number) =>
      rig.flow.request('add/service', { name: 'panel', service_name: `key ${index}`, service: 'Switch' });
    const replies = await Promise.all(Array.from({ length: 99 }, (_, index) => add(index)));

    expect(replies.filter(({ ack }) => !ack)).toEqual([refusal(/has 99 services/)]);
    expect((await home.accessory('panel')).services).toHaveLength(100);
  });

  test('payloads that are too large or too deep are refused', async () => {
    rig.flow.send('add', { name: 'big', service: 'Switch', model: 'x'.repeat(65_536) });
    rig.flow.send('add', Buffer.alloc(20_000_000, ' '));
    rig.flow.send('get', `{"request_id":${'['.repeat(20_000)}${']'.repeat(20_000)}}`);

    expect((await messages()).map((reply) => reply?.message)).toEqual([
      'payload is larger than 65536 bytes.',
      'payload is larger than 65536 bytes.',
      'payload is nested deeper than 32 levels.',
    ]);
  });
});

describe('names', () => {
  test.each(['constructor', '__proto__', 'Küche 💡'])('%s is a name like any other', async (name) => {
    await rig.must('add', { name, service: 'Switch' });
    expect(Object.keys(await rig.flow.request('get'))).toEqual([name]);
  });

  test.each([
    ['a+b#c', 'a_b_c'],
    ['line\nbreak\u0000', 'line_break_'],
    ['/'.repeat(200), '_'.repeat(200)],
  ])('%j makes a legal topic', async (name, tail) => {
    rig.flow.send('add', { name, service: 'Switch' });
    expect(await rig.flow.drain()).toMatchObject([
      { topic: `homebridge/from/response/${tail}`, payload: { ack: true } },
    ]);
  });

  test('terminal escapes stay out of the log', async () => {
    await rig.must('add', { name: '\u001b]0;title\u0007', service: 'Switch' });
    await eventually(() => expect(rig.bridge.log).toContain(']0;title'));
    expect(rig.bridge.log).not.toContain('\u001b]');
  });

  test.each([
    ['BatteryService', 'Battery'],
    ['Slat', 'Slats'],
    ['Relay', 'CloudRelay'],
    ['CameraEventRecordingManagement', 'CameraRecordingManagement'],
    ['TunneledBTLEAccessoryService', 'Tunnel'],
  ])("Homebridge 1's %s is %s in Home, and keeps its name for the flow", async (service, type) => {
    await rig.must('add', { name: 'old', service });
    expect(await rig.flow.request('get')).toMatchObject({ old: { services: { old: service } } });
    expect((await home.accessory('old')).services.map((each) => each.type)).toContain(type);
  });
});

describe('values', () => {
  test('HomeKit hears of a change once, and of every press', async () => {
    await rig.must('add', { name: 'bell', service: 'Doorbell', Volume: 'default' });
    const [volume, press] = [await find('bell', 'Volume'), await find('bell', 'ProgrammableSwitchEvent')];
    const events = await (await rig.bridge.controller()).subscribe([volume, press]);
    for (const characteristic of ['Volume', 'Volume']) set('bell', characteristic, 30);
    for (const count of [2, 3]) {
      set('bell', 'ProgrammableSwitchEvent', 0);
      await eventually(() => expect(events).toHaveLength(count));
    }
    expect(events.map(({ id }) => id).sort()).toEqual([volume, press, press].sort());
  });

  test('a blank characteristic asks the flow, and reads as its default', async () => {
    await rig.must('add', { name: 'lamp', service: 'Lightbulb', ColorTemperature: { minValue: '153' } });
    expect(await home.read(await find('lamp', 'ColorTemperature'))).toEqual({ status: 0, value: 153 });
    expect(await messages()).toMatchObject([{ service_type: 'Lightbulb', cachedValue: null }]);
  });

  test('setting an undeclared characteristic adds it fully wired; reading one adds nothing', async () => {
    await rig.must('add', { name: 'fan', service: 'Fan' });
    expect(await valueOf('fan', 'RotationDirection')).toBe(0);
    set('fan', 'RotationSpeed', 40);
    await rig.flow.drain();
    await home.write({ [await find('fan', 'RotationSpeed')]: 60 });

    expect(await messages()).toMatchObject([{ characteristic: 'RotationSpeed', value: 60 }]);
    expect(await rig.flow.request('get')).toEqual({
      fan: { services: { fan: 'Fan' }, characteristics: { fan: { On: false, RotationSpeed: 60 } } },
    });
  });

  test('an unreachable accessory does not respond, and keeps what is set meanwhile', async () => {
    await rig.must('add', { name: 'plug', service: 'Outlet' });
    const on = await find('plug', 'On');
    await rig.must('set/reachability', { name: 'plug', reachable: false });
    set('plug', 'On', true);

    expect(await valueOf('plug', 'On')).toBe(true);
    expect(await home.read(on)).toEqual({ status: NO_RESPONSE });
    expect(await home.write({ [on]: false })).toBe(NO_RESPONSE);
    expect(await messages()).toEqual([]);
  });

  test('two sliders of one accessory each reach the flow, with the type of their own service', async () => {
    await rig.must('add', { name: 'bay', service: 'Window' });
    await rig.must('add/service', { name: 'bay', service_name: 'blind', service: 'WindowCovering' });
    const [window, blind] = [await find('bay', 'TargetPosition', 'bay'), await find('bay', 'TargetPosition', 'blind')];

    expect(await home.write({ [window]: 70, [blind]: 40 })).toBe(0);
    expect(await messages()).toMatchObject([
      { service_type: 'Window', value: 70 },
      { service_type: 'WindowCovering', value: 40 },
    ]);
  });

  test('a write that a newer one replaces is answered too', async () => {
    await rig.must('add', { name: 'lamp', service: 'Lightbulb', Brightness: 'default' });
    const id = await find('lamp', 'Brightness');
    const phones = [await rig.bridge.controller(), await rig.bridge.controller()];
    for (const phone of phones) await phone.read(id);
    await rig.flow.drain();

    expect(await Promise.all(phones.map((phone, index) => phone.write({ [id]: 10 + index })))).toEqual([0, 0]);
    expect((await messages()).at(-1)?.value).toBe(await valueOf('lamp', 'Brightness'));
  });
});

test('replies keep the order of their requests while a batch is being saved', async () => {
  rig.flow.send('add', { name: 'one', service: 'Switch', request_id: 1 });
  rig.flow.send('remove', { name: 'ghost', request_id: 2 });
  rig.flow.send('remove', { name: 'one', request_id: 3 });
  rig.flow.send('add', { name: 'one', service: 'Outlet', request_id: 4 });
  rig.flow.send('set/information', { name: 'one', request_id: 5 });

  expect((await messages()).map((reply) => [reply?.request_id, reply?.ack])).toEqual([
    [1, true],
    [2, false],
    [3, true],
    [4, true],
    [5, false],
  ]);
  expect((await home.accessory('one')).services.map(({ type }) => type)).toEqual(['AccessoryInformation', 'Outlet']);
});

test.each<[string, (text: string) => Buffer]>([
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}\r\n`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a request published from a file with %s is understood', async (_name, encode) => {
  rig.flow.send('add', encode('{"name": "Küche", "service": "Switch"}'));
  expect(await messages()).toMatchObject([{ message: "accessory 'Küche', service_name 'Küche' is added." }]);
});

(inPrivateNetwork ? test : test.skip)(
  "while Homebridge's disk is full, values change and structure does not",
  async () => {
    await rig.must('add', { name: 'lamp', service: 'Lightbulb' });
    // Not to the last byte: HAP may still be about to save an earlier change.
    const { bavail, bsize } = statfsSync(disk.folder);
    writeFileSync(path.join(disk.folder, 'ballast'), Buffer.alloc(bavail * bsize - 2 ** 19));
    try {
      for (const [verb, request] of Object.entries({
        add: { name: 'plug', service: 'Outlet' },
        'add/service': { name: 'lamp', service_name: 'fan', service: 'Fan' },
        set: { name: 'lamp', characteristic: 'Brightness', value: 5 },
        'remove/service': { name: 'lamp', service_name: 'lamp' },
        remove: { name: 'lamp' },
      })) {
        expect(await rig.flow.request(verb, request)).toEqual(refusal(/persist is on a full disk/));
      }
      await expect(rig.bridge.control.call('mqtt.remove', { name: 'lamp' })).rejects.toThrow('full disk');
      await expect(rig.bridge.control.call('devices.forget', { device: 'lamp' })).rejects.toThrow('full disk');
      set('lamp', 'On', true);
      expect(await rig.flow.request('get')).toEqual({
        lamp: { services: { lamp: 'Lightbulb' }, characteristics: { lamp: { On: true } } },
      });
    } finally {
      disk.fix();
    }
  },
);

describe('the examples in the manual', () => {
  const manual = readFileSync(path.join(PROJECT_ROOT, 'docs/development/mqtt.md'), 'utf8');
  const blocks = (language: string) =>
    [...manual.matchAll(new RegExp(`\`\`\`${language}\\n([^\`]*)`, 'g'))].map(([, text]) => text!);

  test('the settings are valid', () => {
    expect(blocks('json').map((text) => readConfig(JSON.parse(text)).problems)).toEqual([[]]);
  });

  test('the requests get the replies shown', async () => {
    const lines = [...blocks('text')[0]!.matchAll(/^homebridge\/(to|from)\/(\S+) +(.*)/gm)];
    for (const [, direction, verb, json] of lines) if (direction === 'to') rig.flow.send(verb!, json);
    const replies = lines.filter(([, direction]) => direction === 'from').map(([, , , json]) => JSON.parse(json!));
    expect(replies).not.toEqual([]);
    expect(await messages()).toEqual(replies);
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge, runHearth } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { SimulatedMotion, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { scratchFolder } from '../support/home.ts';

const motion = new SimulatedMotion({ name: 'Hall' });
const lamp = new SimulatedPlug({ name: 'Lamp' });
const freezer = new SimulatedPlug({ name: 'Freezer' });
const wemos = [motion, lamp, freezer];
let air: VirtualRadio;
let strip: SimulatedStrip;
let speaker: SimulatedSpeaker;
let bridge: Bridge;

beforeAll(async () => {
  air = await VirtualRadio.start();
  strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  await Promise.all(wemos.map((wemo) => wemo.start()));
  bridge = await Bridge.start({
    env: air.env,
    config: {
      location: { timeZone: 'UTC' },
      wemo: { hosts: wemos.map(({ address }) => address) },
      strips: [{ name: 'Desk', address: strip.address }],
      speakers: [{ name: 'Bathroom', address: speaker.address, host: '00:1A:7D:00:33:44' }],
    },
  });
  await eventually(async () => {
    const devices = await bridge.control.call('devices.list', {});
    expect(devices.filter(({ available }) => available)).toHaveLength(5);
    expect(devices.find(({ name }) => name === 'Hall')?.state.motion).toBe(false);
  });
});

afterAll(async () => {
  await bridge?.dispose();
  await Promise.all([...wemos.map((wemo) => wemo.stop()), air?.stop()]);
});

function fileOf(content: unknown) {
  const file = path.join(scratchFolder(), 'rules.json');
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return file;
}

const save = (rule: object) => bridge.control.call('rules.save', { rule: rule as any });
const json = async (...args: string[]) => JSON.parse((await bridge.hearth(...args, '--json')).stdout);

test('motion at a Wemo pulses a strip and wakes a speaker', async () => {
  const onMotion = { type: 'trigger', source: 'Hall', event: 'motion' };
  await save({ ...onMotion, name: 'Pulse', targets: ['Desk'], action: { type: 'notify', color: 'lime' } });
  await save({ ...onMotion, name: 'Wake', targets: ['Bathroom'], action: 'on' });
  await eventually(() => expect(motion.subscribers.all.length).toBeGreaterThan(0));
  await motion.pulse();

  await eventually(() => expect(strip.frames.join()).toMatch(/56 00 (?!00).. 00 00 f0 aa/));
  await eventually(() => expect([speaker.on, strip.state.on]).toEqual([true, false]));
  await eventually(async () => {
    expect(await bridge.control.call('activity.list', {})).toContainEqual(
      expect.objectContaining({ name: 'Bathroom', cause: expect.objectContaining({ source: 'rule', name: 'Wake' }) }),
    );
  });
});

test("Dibby's rules find their Wemos by UDN, and a broken file changes nothing", async () => {
  const targetDevices = [{ udn: freezer.udn, host: '192.0.2.99', name: 'Old name' }];
  const rules = [{ id: 'dwm-1-abcde', name: 'Keep cold', type: 'AlwaysOn', enabled: true, targetDevices }];
  expect(await bridge.hearth('rules', 'import', fileOf(JSON.stringify(rules).slice(0, -1)))).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^The file is broken at line 1, column \d+: it ends too soon;.*\.\n$/),
  });
  expect((await bridge.hearth('rules', 'import', fileOf({ dwmRules: rules }))).stdout).toBe(
    'imported     Keep cold\n1 imported (0 changed in meaning), 0 already here, 0 left out.\n',
  );
  await eventually(() => expect(freezer.on).toBe(true));
  await freezer.press();
  await eventually(() => expect(freezer.on).toBe(true));

  expect(await json('rules', 'disable', 'keep cold')).toMatchObject({
    enabled: false,
    sentence: 'Keep Freezer on at all times.',
  });
  expect((await json('rules', 'export')).rules).toContainEqual(expect.objectContaining({ name: 'Keep cold' }));
  await bridge.hearth('rules', 'remove', 'dwm-1-abcde');
  expect((await bridge.hearth('rules', 'list')).stdout).not.toContain('Keep cold');
});

test('a schedule fires once through a power cut, and switches in Home work rules and scenes', async () => {
  expect((await bridge.hearth('scenes', 'capture', 'Dark', 'Lamp', '--show-in-home')).stdout).toBe(
    '"Dark" holds Lamp.\n',
  );
  const allDay = { start: '00:00', end: '00:00', enabled: false, showInHome: true };
  await save({ type: 'window', name: 'Vacation mode', targets: ['Lamp'], ...allDay });
  let [wasOn, due] = [false, ''];
  // On a busy machine the moment can pass before the rule is saved; then it is set up again.
  await eventually(async () => {
    await bridge.control.call('rules.remove', { rule: 'Flip' }).catch(() => undefined);
    [wasOn, due] = [freezer.on, new Date(Date.now() + 2500).toISOString().slice(0, 19)];
    const flip = { type: 'schedule', name: 'Flip', targets: ['Freezer'], start: due.slice(11), action: 'toggle' };
    const { next, last } = await save(flip);
    expect((last ?? next)?.at.slice(0, 19)).toBe(due);
  });
  await eventually(() => expect(freezer.on).toBe(!wasOn));
  // A busy disk can take longer than the record's head start.
  await eventually(() => {
    const { covered } = JSON.parse(readFileSync(path.join(bridge.storage, 'hearth/rules-state.json'), 'utf8')).data;
    expect(Math.max(...covered.flat())).toBeGreaterThanOrEqual(Date.parse(`${due}Z`));
  });
  await bridge.restart('SIGKILL');

  const home = await bridge.controller();
  const vacation = await eventually(() => home.find('Vacation mode', 'On'));
  await eventually(async () => expect(await home.write({ [vacation]: true })).toBe(0));
  await eventually(() => expect(lamp.on).toBe(true));
  expect(await home.write({ [await home.find('Dark', 'On')]: true })).toBe(0);
  await eventually(() => expect(lamp.on).toBe(false));
  await bridge.control.call('rules.enable', { rule: 'Vacation mode', enabled: false });
  expect(await home.read(vacation)).toEqual({ status: 0, value: 0 });

  expect(freezer.on).toBe(!wasOn);
  expect((await bridge.control.call('devices.list', {})).map(({ name }) => name)).not.toContain('Dark');
  expect(bridge.log).not.toContain('Unexpected error');
});

test('a file is previewed with no bridge', async () => {
  const file = fileOf([
    { name: 'Night', type: 'schedule', targets: ['Lamp'], days: ['sat'], start: '10 PM', end: '7am' },
    { name: 'Dusk', type: 'schedule', targets: ['Porch'], start: 'dusk' },
  ]);
  const range = ['--from', '2027-03-14T05:00:00Z', '--to', '2027-03-15', '--timezone', 'America/New_York'];
  const { stdout, stderr } = await runHearth([
    '--storage',
    scratchFolder(),
    'rules',
    'preview',
    file,
    ...range,
    '--json',
  ]);
  expect(JSON.parse(stdout)).toEqual([
    { at: '2027-03-14T11:00:00.000Z', rule: 'Night', device: 'Lamp', action: 'off' },
  ]);
  expect(stderr).toBe('"Dusk": It will not fire, because dusk needs a location; set one in the settings.\n');
});

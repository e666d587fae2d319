import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import type { Controller } from '../../dev/harness/controller.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { examples } from './manual.ts';

let air: VirtualRadio;
let desk: SimulatedStrip;
let bridge: Bridge;
let home: Controller;

const stateOfDesk = async () =>
  (await bridge.control.call('devices.list', {})).find(({ name }) => name === 'Desk')!.state;
const switchOf = (preset: string) => eventually(() => home.find('Desk', 'On', `Desk ${preset}`));
const valuesOf = (...ids: string[]) => Promise.all(ids.map(async (id) => (await home.read(id)).value));

async function expectMoving() {
  desk.frames.length = 0;
  await eventually(() => expect(new Set(desk.frames).size).toBeGreaterThan(5));
}

beforeAll(async () => {
  air = await VirtualRadio.start();
  desk = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  const shelf = await SimulatedStrip.add(air, { address: '72:16:03:00:11:23', kind: 'elk' });
  const strips = Object.entries({ Desk: desk, Shelf: shelf }).map(([name, { address }]) => ({ name, address }));
  const effects = { ...JSON.parse(examples('json')[0]).effects, customModes: 'modes.mjs' };
  bridge = await Bridge.create({ config: { strips, effects }, env: air.env });
  writeFileSync(path.join(bridge.storage, 'modes.mjs'), examples('js')[0]);
  await bridge.start();
  home = await bridge.controller();
  await eventually(async () => {
    expect((await bridge.control.call('devices.list', {})).map(({ available }) => available)).toEqual([true, true]);
  });
});

afterAll(async () => {
  await bridge?.dispose();
  await air?.stop();
});

test('presets are exclusive switches, and a colour chosen by hand ends the effect', async () => {
  const [rainbow, warm, hue] = [await switchOf('Rainbow'), await switchOf('Warm'), await home.find('Desk', 'Hue')];
  expect(await home.write({ [warm]: true })).toBe(0);
  await eventually(async () => expect(await stateOfDesk()).toMatchObject({ on: true, kelvin: 2700, preset: 'warm' }));

  // As a scene does: every switch at once.
  expect(await home.write({ [rainbow]: true, [warm]: false })).toBe(0);
  await expectMoving();
  expect(await valuesOf(rainbow, warm)).toEqual([1, 0]);

  const [saturation, brightness] = [await home.find('Desk', 'Saturation'), await home.find('Desk', 'Brightness')];
  expect(await home.write({ [hue]: 240, [saturation]: 100, [brightness]: 100 })).toBe(0);
  await eventually(() => expect(desk.frames.at(-1)).toBe('56 00 00 ff 00 f0 aa'));
  expect(await valuesOf(rainbow, warm)).toEqual([0, 0]);
  expect((await stateOfDesk()).effect).toBeNull();
});

test('a notification on a strip that is off leaves it off', async () => {
  await bridge.control.call('devices.set', { device: 'Desk', state: { on: false } });
  await eventually(() => expect(desk.state.on).toBe(false));
  desk.frames.length = 0;
  await bridge.control.call('effects.notify', { devices: ['Desk'], color: 'lime' });
  await eventually(() => expect(desk.frames.at(-1)).toBe('cc 24 33'));
  expect(desk.frames).toContain('cc 23 33');
  expect(desk.frames).toContainEqual(expect.stringMatching(/^56 00 (?!00).. 00 00 f0 aa$/));
  expect((await stateOfDesk()).on).toBe(false);
});

test('a custom mode plays, and goes on after the strip has lost power', async () => {
  expect(await bridge.hearth('effect', 'desk', '--mode', 'police')).toMatchObject({
    stdout: 'Desk: on, effect police\n',
  });
  desk.cutPower();
  desk.restorePower();
  await eventually(() => expect(desk.state.rgb).toEqual([255, 0, 0]));
  await eventually(() => expect(desk.state.rgb).toEqual([0, 0, 255]));
});

test("the manual's commands work, and a saved preset reaches Home with no restart", async () => {
  const commands = examples('sh').flatMap((block) => block.trim().split('\n'));
  for (const command of commands.filter((each) => !each.includes('--preview'))) {
    const { code, stderr } = await bridge.hearth(...command.split(' ').slice(1));
    expect([command, code, stderr]).toEqual([command, 0, '']);
  }
  expect(await valuesOf(await switchOf('Party'))).toEqual([1]);
  await eventually(() => expect(home.find('Desk', 'On', 'Desk Reading')).rejects.toThrow());
  await expectMoving();
});

test('the switches keep their identities through a power cut, which ends the effect', async () => {
  const before = [await switchOf('Party'), await switchOf('Wake up')];
  await bridge.restart('SIGKILL');
  home = await bridge.controller();
  expect([await switchOf('Party'), await switchOf('Wake up')]).toEqual(before);
  await eventually(async () => expect(await valuesOf(...before)).toEqual([0, 0]));
  const findings = await bridge.control.call('system.doctor', {});
  expect(findings.filter(({ check }) => check === 'Effects')).toMatchObject([{ message: 'Modes: 13; presets: 4.' }]);
});

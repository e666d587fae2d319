import { cpSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { summariseState } from '../../src/devices/summary.ts';
import { rememberZone } from '../../src/rules/zone-record.ts';
import { MAX_VALUES } from '../../src/support/json-syntax.ts';
import { RECORDINGS } from '../support/recordings.ts';
import { DAY, LONDON, rig, rule } from './rig.ts';

const WAKE = { type: 'schedule', name: 'Wake', targets: ['Lamp'], start: '7:00' };

function home(options?: Parameters<typeof rig>[0]) {
  const made = rig({ devices: { Lamp: { on: false }, Fan: { on: false } }, ...options });
  const bring = async (content: unknown, replace = false) =>
    (await made.call('import', { text: JSON.stringify(content), replace })).entries;
  return { ...made, bring };
}

test.each<[object, object]>([
  [{ days: 'Monday to Wednesday' }, { days: ['mon', 'tue', 'wed'] }],
  [{ days: ['!sat', '!sun'] }, { days: ['mon', 'tue', 'wed', 'thu', 'fri'] }],
  [{ start: 'sunset+1.30' }, { start: 'sunset+90m' }],
  [{ start: 'sunset - 00:30:00' }, { start: 'sunset-30m' }],
  [{ action: { color: 'red' } }, { action: { type: 'set', hue: 0, saturation: 100 } }],
  [{ action: 'Off.' }, { action: { type: 'off' } }],
  [{ action: { type: 'set', Colour: 2700, brightness: '50%' } }, { action: { kelvin: 2700, brightness: 50 } }],
  [{ action: { type: 'on', fadeSeconds: '20 min' } }, { action: { fadeSeconds: 1200 } }],
])('%j is read as %j', (typed, read) => expect(rule({ start: '7:00', ...typed })).toMatchObject(read));

test.each<[object, string]>([
  [{ type: 'timer', name: 'Off', target: 'Lamp', seconds: 60 }, '"target" is not a known key'],
  [{ ...WAKE, endAction: 'off' }, '"end" is missing, so "endAction" would never happen'],
  [{ ...WAKE, days: 'weekdays 7-9' }, '"days" must be names of days'],
  [{ ...WAKE, action: '!on' }, '"action.type" must be one of'],
  [{ ...WAKE, action: { color: 'reddish' } }, '"action.color" must be a colour'],
  [{ ...WAKE, action: { color: 'red', kelvin: 2700 } }, 'no other colour'],
  [{ ...WAKE, action: { type: 'on', fadeSeconds: '1.500' } }, 'must be a number of seconds'],
])('%j is left out: %s', async (typed, why) => {
  expect(await home().bring(typed)).toMatchObject([{ status: 'left-out', notes: [expect.stringContaining(why)] }]);
});

describe('a rule without an id', () => {
  test('is corrected by its name', async () => {
    const { bring, rules } = home();
    await bring(WAKE);
    const [kept] = await bring({ ...WAKE, start: '8:00' });
    expect(kept).toMatchObject({ status: 'duplicate', notes: ['It differs from "Wake" here, which was kept.'] });
    await bring({ ...WAKE, start: '8:00' }, true);
    expect(rules.store.rules).toMatchObject([{ start: '08:00' }]);
  });

  test('is told from its namesakes by its devices, or refused', async () => {
    const { bring, rules } = home();
    await bring([WAKE, { ...WAKE, targets: ['Fan'] }, { ...WAKE, start: '9:00' }]);
    await bring({ ...WAKE, targets: ['Fan'], start: '8:00' }, true);
    expect(await bring({ ...WAKE, start: '10:00' }, true)).toMatchObject([{ status: 'left-out' }]);
    expect(rules.store.rules).toMatchObject([{ start: '07:00' }, { start: '08:00' }, { start: '09:00' }]);
  });
});

test('rules call a device by its present name, also once it is forgotten', async () => {
  const { bring, call, registry, view } = home();
  await bring(WAKE);
  const lamp = registry.find('Lamp');
  await registry.setPreferences(lamp, { name: 'Reading light' });
  const exported = await call('export');
  expect(exported.rules[0].targets).toEqual([{ id: lamp.id, name: 'Reading light' }]);

  exported.rules[0].targets[0].name = 'Fan';
  const [{ notes }] = await bring(exported, true);
  expect(notes).toEqual([expect.stringContaining(`The id ${lamp.id} decides, and it is Reading light, not "Fan"`)]);

  await registry.forget(lamp);
  await eventually(async () => expect((await view('Wake')).warnings[0].message).toContain('Reading light'));
});

test('an unknown name gets the nearest ones', async () => {
  const { bring, call, registry, add } = home();
  add('Desk Lamp');
  await bring(WAKE);
  expect(() => registry.find('lmap')).toThrow('No device is called "lmap"; did you mean "Lamp"?');
  expect(() => registry.find('desk')).toThrow('did you mean "Desk Lamp"?');
  expect(() => registry.find('Toaster')).toThrow('"hearth devices" lists them.');
  await expect(call('remove', { rule: 'wak' })).rejects.toThrow('did you mean "Wake"?');
});

test('readings are printed with the digits that people care for', () => {
  const state = { watts: 475.241, kwhToday: 0.2549, onSecondsToday: 2720, celsius: 21.46 };
  expect(summariseState(state)).toBe('475 W, 0.25 kWh today, on for 45 min today, 21.5 °C');
});

test('a file with too many values is refused before it is parsed', async () => {
  const text = `{"other": [${'{},'.repeat(MAX_VALUES)} broken`;
  await expect(home().call('import', { text })).rejects.toMatchObject({ code: 'too-large' });
});

describe('places and zones', () => {
  test('a sun rule runs as soon as it is given a place', async () => {
    const { save, call, run, switched } = home();
    await save({ start: 'sunset' });
    await call('locate', { latitude: LONDON.latitude, longitude: LONDON.longitude });
    await run(DAY);
    expect(switched).toEqual([expect.stringMatching(/^16:0\d:\d\d Lamp on$/)]);
    await expect(home({ place: LONDON }).call('locate', { latitude: 1, longitude: 1 })).rejects.toThrow('config.json');
  });

  test('a preview says how it read an abbreviation', async () => {
    const { timeZone, notes } = await home().call('preview', { timeZone: 'BST' });
    expect([timeZone, notes]).toEqual(['Europe/London', [expect.stringContaining('"BST" is an abbreviation')]]);
  });

  test.each([
    [undefined, 'warning', 'Europe/Berlin'],
    ['Asia/Tokyo', 'ok', 'Asia/Tokyo'],
    ['Europe/Paris', undefined, 'Europe/Paris'],
  ])('rules from Berlin, restored with the zone %s', async (timeZone, status, remembered) => {
    const { save, scope, storage, rules, folder, run } = home({ place: { timeZone } });
    await save({ start: '7:00' });
    cpSync(path.join(PROJECT_ROOT, 'test/stored/rules-zone-1'), folder, { recursive: true });
    const message = expect.stringContaining('last ran in Europe/Berlin');
    // On a host that keeps Berlin's time, nothing has moved.
    if (timeZone === undefined && new Date(0).getTimezoneOffset() === -60) return;
    expect(rememberZone(scope, storage, rules.store)).toMatchObject(status ? [{ status, message }] : []);
    await run(1000);
    await eventually(() => expect(readFileSync(path.join(folder, 'rules-zone.json'), 'utf8')).toContain(remembered));
  });
});

const FILES = path.join(RECORDINGS, '../faults/files');

(existsSync(FILES) ? describe : describe.skip)('files that Dibby itself wrote', () => {
  const bring = (name: string) =>
    home().call('import', { base64: readFileSync(path.join(FILES, `dibby-written-${name}`), 'base64') });

  test('all 17 rules import', async () => {
    const reports = [await bring('store.json'), await bring('desktop-export.json')];
    const statuses = reports.flatMap(({ entries }) => entries.map(({ status }: any) => status));
    expect(statuses).toEqual(Array(17).fill(expect.stringMatching(/^(imported|changed)$/)));
  });

  test('the CSV is refused with the remedy', async () => {
    await expect(bring('desktop-export.csv')).rejects.toThrow('export them as JSON');
  });
});

test('a scene reads "color" as an action does', async () => {
  const home = rig();
  const save = (name: string, state?: object) =>
    home.call('saveScene', { scene: { name, states: [{ device: 'Lamp', state }] } });
  expect((await save('Red', { color: 'red' })).states[0].state).toMatchObject({ hue: 0, saturation: 100 });
  expect((await save('Warm', { Colour: '2700', brightness: '50%' })).states[0].state).toEqual({
    kelvin: 2700,
    brightness: 50,
  });
  await expect(save('Odd', { color: 'reddish' })).rejects.toThrow('"states[0].state.color" must be a colour');
  await expect(save('Bare')).rejects.toThrow('"states[0].state"');
});

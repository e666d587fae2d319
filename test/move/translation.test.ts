import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { homebridgeWemo } from '../../src/drivers/wemo/take-over/homebridge-wemo.ts';
import { fillingFor, pendingView } from '../../src/move/guide.ts';
import { MAIN, wholeEntriesIn } from '../../src/move/homebridge-files.ts';
import { MOVED_FILE } from '../../src/move/moved-file.ts';
import { compact, fillIn, unsettled } from '../../src/move/settings.ts';
import { systemClock } from '../../src/support/clock.ts';
import { Storage } from '../../src/support/storage.ts';

const belongingsOf = (block: Record<string, unknown>) =>
  homebridgeWemo.belongings({ blocks: [block], storagePath: '' });

test("a bulb's transition time is in tenths of a second, however it is typed", () => {
  const context = { udn: 'uuid:Bridge-1_0-221517B01', serialNumber: 'F0D1B80000000002', ipAddress: '192.0.2.9' };
  const wemoLinks = [{ serialNumber: ' "f0d1b8 0000000002" ', transitionTime: '15' }];
  expect(homebridgeWemo.arrivalOf({ uuid: '', name: 'Bulb', context, services: [] }, [{ wemoLinks }])).toMatchObject({
    id: 'wemo-F0D1B80000000002',
    preferences: { fadeSeconds: 1.5 },
  });
});

test("homebridge-wemo's settings become valid ones, with reversed polarity for a sensor but never for a door", () => {
  const { settings } = belongingsOf({
    mode: 'manual',
    pollingInterval: '30',
    wemoClient: { callback_url: '192.0.2.5:2021' },
    wemoOutlets: [{ serialNumber: 'A', manualIP: 'http://192.0.2.7:49154/setup.xml' }, null, { manualIP: 7 }],
    makerTypes: [
      { serialNumber: 'door', makerType: 'garageDoor', makerTimer: '14', reversePolarity: true },
      { serialNumber: 'gate', reversePolarity: 'true' },
      { serialNumber: 'plain', reversePolarity: 'false' },
    ],
  });
  const { config, problems } = readConfig(compact(settings!));
  expect(problems).toEqual([]);
  expect(config.wemo).toMatchObject({
    discovery: false,
    pollSeconds: 20,
    callbackAddress: '192.0.2.5',
    callbackPort: 2021,
    hosts: ['192.0.2.7:49154'],
    makers: [
      { id: 'wemo-DOOR', garageDoor: true, travelSeconds: 14, invertSensor: false },
      { id: 'wemo-GATE', garageDoor: false, invertSensor: true },
    ],
  });
});

test('what the user typed wins over a carried setting, and only what they left open is kept', () => {
  const makers = [{ id: 'wemo-1', garageDoor: true, travelSeconds: 14 }];
  const carried = { wemo: { pollSeconds: 20, hosts: ['a'], makers } };
  const typed = { wemo: { Poll_Seconds: 3, hosts: 'b', makers: [{ id: 'Garage', travelSeconds: 9 }] } };
  const isSame = (...ids: string[]) => ids.includes('Garage') && ids.includes('wemo-1');
  const filled = fillIn(typed, carried, isSame);
  expect(filled).toEqual({
    wemo: { Poll_Seconds: 3, hosts: ['b', 'a'], makers: [{ id: 'Garage', travelSeconds: 9, garageDoor: true }] },
  });
  expect(unsettled(typed, carried, isSame)).toEqual({ wemo: { hosts: ['a'], makers } });
  expect(unsettled(filled, carried, isSame)).toEqual({});
});

test('a cache cut at any place yields exactly the entries before the cut', () => {
  const entries = ['Lamp', 'a "}" \\', '{"plugin": 1}'].map((displayName, index) => {
    return { plugin: 'old', displayName, UUID: String(index), services: [{ characteristics: [{}] }] };
  });
  const text = JSON.stringify(entries);
  const ends = entries.map((_, index) => JSON.stringify(entries.slice(0, index + 1)).length - 1);
  for (let cut = 0; cut <= text.length; cut++) {
    expect(wholeEntriesIn(text.slice(0, cut))).toEqual(entries.filter((_, index) => ends[index]! <= cut));
  }
});

test('a change of bridge names its cost, and is refused if it would undo an earlier move', () => {
  const holding = { plugin: homebridgeWemo, blocks: [], enabled: false, candidates: [], litter: [], damaged: false };
  const fill = (bridge: string, own: { name: string; movedFrom?: string }[]) =>
    fillingFor({ ...holding, bridge }, { bridge: '0E0000000001', own, holdings: [], damaged: [] }, belongingsOf({}), {
      _bridge: { username: '0E:00:00:00:00:01' },
    });
  expect(fill(MAIN, [])).toEqual({ block: {} });
  expect(fill('0E0000000002', [{ name: 'Desk' }])).toEqual({
    block: { _bridge: { username: '0E:00:00:00:00:02' } },
    cost: expect.stringMatching(/1 accessory .*Desk.* lose the rooms/),
  });
  expect(fill(MAIN, [{ name: 'Lamp', movedFrom: 'homebridge-mqtt' }]).refusal).toMatch(/rooms of homebridge-mqtt/);
});

const holdingOf = (superseded: boolean) => {
  const old = { uuid: '', name: 'Garage', context: {}, services: [] };
  const arrival = { id: 'wemo-A', safeguards: { wemo: { makers: [{ id: 'wemo-A', garageDoor: true }] } } };
  const candidates = [{ old, arrival, identified: true, superseded }];
  return { plugin: homebridgeWemo, bridge: MAIN, blocks: [], enabled: true, candidates, litter: [], damaged: false };
};
const onMain = { bridge: MAIN, own: [], holdings: [], damaged: [] };

test("the filled block reverses no door, and leaves an accessory of Hearth's as it is", () => {
  const outdated = belongingsOf({ makerTypes: [{ serialNumber: 'a', reversePolarity: true }] });
  expect(fillingFor(holdingOf(false), onMain, outdated, {})).toEqual({
    block: { wemo: { makers: [{ id: 'wemo-A', garageDoor: true }] } },
  });
  expect(fillingFor(holdingOf(true), onMain, outdated, {})).toEqual({ block: {} });
});

test('settings are promised only if an accessory will be taken over', () => {
  const belongings = { carries: ['The rules.'], leaves: [] };
  const taken = { ...onMain, bridge: '0E0000000001', own: [{ name: 'Lamp', movedFrom: 'homebridge-mqtt' }] };
  const nothing = { carries: [], leaves: [expect.stringContaining('hearth rules import')] };
  expect(pendingView(holdingOf(false), onMain, belongings)).toMatchObject(belongings);
  expect(pendingView(holdingOf(true), onMain, belongings)).toMatchObject(nothing);
  expect(pendingView(holdingOf(false), taken, belongings)).toMatchObject(nothing);
});

test('a "_bridge" left inside the pasted block is pointed out', () => {
  const { problems } = readConfig({ _bridge: {}, mqtt: { platform: 'mqtt', _bridge: {} } });
  expect(problems).toEqual([expect.stringContaining('"mqtt._bridge" must move up')]);
});

test('version 1 of moved.json opens whole', () => {
  const folder = path.join(PROJECT_ROOT, 'test/stored/moved-1');
  const { data } = JSON.parse(readFileSync(path.join(folder, 'moved.json'), 'utf8'));
  expect(new Storage(folder, systemClock, console).file(MOVED_FILE).load()).toEqual({ source: 'file', data });
});

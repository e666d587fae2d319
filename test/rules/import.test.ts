import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { mergeFile } from '../../src/rules/import/merge.ts';
import { wemoIdOf } from '../../src/drivers/wemo/wemo-id.ts';
import { readRuleFile } from '../../src/rules/import/rule-file.ts';
import { atOnce } from '../../src/rules/steps.ts';
import { MAX_FILE_BYTES, MAX_RULES } from '../../src/rules/types.ts';
import { HearthError } from '../../src/support/errors.ts';
import { parseUserJson } from '../../src/support/user-json.ts';
import { COLOR_LIGHT } from '../support/home.ts';
import { describeWithRecordings, RECORDINGS } from '../support/recordings.ts';
import { HOUR, rig } from './rig.ts';

const KETTLE = { udn: 'uuid:Socket-1_0-221517K0101769', host: '192.0.2.20', port: 49153, name: 'Kettle' };
const dibby = (fields: object = {}) => ({
  id: 'dwm-1-abcde',
  name: 'Café',
  type: 'Schedule',
  enabled: true,
  days: [5],
  startTime: 25_200,
  targetDevices: [KETTLE],
  ...fields,
});

function imported(content: unknown) {
  const bytes = content instanceof Uint8Array ? content : JSON.stringify(content);
  const [{ rules }, { entries }] = atOnce(
    mergeFile({ rules: [], scenes: [] }, readRuleFile(bytes, wemoIdOf), { now: 0 }),
  );
  return { rules, entries };
}

describe("Dibby's rules", () => {
  const countdown = { type: 'Countdown', days: [], countdownTime: 900, countdownAction: 'on_to_off' };

  test.each<[string, object, object, string?]>([
    [
      'a plain schedule',
      {},
      {
        days: ['fri'],
        start: '07:00',
        action: { type: 'on' },
        targets: [{ id: 'wemo-221517K0101769', name: 'Kettle' }],
      },
    ],
    ['no `enabled`', { enabled: undefined }, { enabled: false }],
    ['a night', { startTime: 79_200, endTime: 21_600, endAction: 0 }, { start: '22:00', end: '06:00' }, 'next day'],
    ['an end at midnight', { endTime: 0, endAction: 0 }, { end: '00:00' }, 'following midnight'],
    ['a toggle', { startAction: 2 }, { action: { type: 'toggle' } }, 'now toggles'],
    ['a sun code with a fixed type', { startTime: -3, startType: 'fixed', startOffset: -15 }, { start: 'sunset-15m' }],
    ['a sun type with a stale time', { startType: 'sunrise', startOffset: 30 }, { start: 'sunrise+30m' }],
    ['an offset on a fixed time', { startOffset: 30 }, { start: '07:00' }],
    ['an end alone', { startAction: -1, endTime: 28_800, endAction: 0 }, { start: '08:00', action: { type: 'off' } }],
    ['an end past 24:00', { startTime: 79_200, endTime: 93_600, endAction: 0 }, { end: '02:00' }, 'next day'],
    ['a countdown', { ...countdown, countdownTime: 0 }, { type: 'timer', after: 'on', seconds: 60 }],
    [
      'window days',
      { ...countdown, days: [2], windowDays: [1], windowStart: 3600 },
      { days: ['mon'], start: '01:00' },
      'only on Monday',
    ],
    [
      'a first-release countdown',
      { ...countdown, countdownAction: undefined, windowStart: 0, windowEnd: 60 },
      { type: 'timer' },
      'first release',
    ],
    ['a numeric direction', { ...countdown, countdownAction: 1 }, { enabled: false }, 'disagree'],
    [
      'Away across midnight',
      { type: 'Away', startTime: 79_200, endTime: 7200 },
      { end: '02:00', atEnd: 'off' },
      'whole window',
    ],
    ['Away without an end', { type: 'Away' }, { end: '24:00', atEnd: 'leave' }],
    ['always on', { type: 'AlwaysOn' }, { type: 'always-on' }],
    [
      'a trigger',
      {
        type: 'Trigger',
        triggerDevice: KETTLE,
        triggerEvent: 'any',
        action: 'opposite',
        actionDevices: [{ host: '192.0.2.21' }],
      },
      { event: 'on-or-off', action: { type: 'opposite' }, targets: [{ host: '192.0.2.21' }] },
    ],
  ])('%s', (_what, fields, expected, ...[change]) => {
    const { rules, entries } = imported([dibby(fields)]);
    expect(rules).toMatchObject([expected]);
    expect(entries).toMatchObject([
      { status: change ? 'changed' : 'imported', notes: change ? [expect.stringContaining(change)] : [] },
    ]);
  });

  test.each([
    [dibby({ type: 'Long Press' }), 'Hearth does not run rules of the type "Long Press".'],
    [dibby({ startTime: -1 }), 'It has no start time, so it never ran.'],
    [dibby({ startTime: 'early' }), '"startTime" must be a number.'],
    [dibby({ days: [0] }), '"days[0]" must be at least 1.'],
    [dibby({ type: 'Trigger', triggerDevice: null, triggerEvent: 'on', action: 'on' }), 'It has no device to watch.'],
    [null, 'It is empty.'],
  ])('a rule that cannot be used is left out by itself: %#', (bad, why) => {
    expect(imported([bad, dibby()]).entries).toMatchObject([
      { status: 'left-out', notes: [why] },
      { status: 'imported' },
    ]);
  });

  test.each([undefined, '192.0.2.20:49153', 'uuid:192.0.2.20-49153'])(
    'the UDN %s is looked up by address in the file',
    (udn) => {
      const store = { devices: [KETTLE], dwmRules: [dibby({ targetDevices: [{ udn, host: KETTLE.host }] })] };
      expect(imported(store).rules[0].targets[0].id).toBe('wemo-221517K0101769');
    },
  );

  test('two rules with one id are both kept', () => {
    expect(imported([dibby(), dibby({ startTime: 60 }), dibby()]).entries.map(({ status }) => status)).toEqual([
      'imported',
      'imported',
      'duplicate',
    ]);
  });
});

describe('a file', () => {
  const text = JSON.stringify([dibby()], null, 2);
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');

  test.each<[string, unknown]>([
    ['a store', { dwmRules: [dibby()], location: null }],
    ["the desktop app's export", { _meta: { version: '2.0' }, rules: [dibby()] }],
    ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', utf16(`\ufeff${text}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16(text)],
    ['Windows-1252 ending in Ctrl-Z', Buffer.from(`${text}\x1a`, 'latin1')],
    ['numbers as text', [dibby({ startTime: '25200', days: ['5'], enabled: 'true', type: ' schedule' })]],
  ])('gives the same rules as %s', (_form, content) => {
    expect(imported(content).rules).toEqual(imported([dibby()]).rules);
  });

  test.each(
    [
      ['[\n  {"name": "a"},\n]', 'line 3, column 1: the comma before "]" is one too many'],
      ['// Mine\n[]', 'line 1, column 1: JSON allows no comments'],
      ['[\r\n  {"name": "a" "type": 1}]', 'line 2, column 16: a comma or "}" was expected'],
      ['[{“name”: 1}]', 'line 1, column 3: a key in straight double quotes'],
      ['[{"name": "C:\\Users"}]', 'column 14: a backslash must be doubled'],
      [text.slice(0, 40), 'it ends too soon'],
      ['['.repeat(100_000), 'nests more than 32 deep'],
      [' \n', 'The file is empty.'],
      ['Name,Type,Enabled\nPorch,Schedule,true', 'looks like CSV'],
      ['{"platforms": []}', 'The file holds no rules'],
      ['{"rules": 3}', 'must be a list'],
      ['{"format": "hearth-rules", "version": 2, "rules": []}', 'a newer Hearth'],
      [JSON.stringify(Array(MAX_RULES + 1).fill(0)), 'more than 10000 rules'],
      [' '.repeat(MAX_FILE_BYTES + 1), '16 MiB at most'],
    ].map(([content, message]) => ({ content, message })),
  )('is refused with: $message', ({ content, message }) => {
    expect(() => readRuleFile(content, wemoIdOf)).toThrow(message);
  });

  test('in a legacy code page is read with a note, since the page is a guess', () => {
    expect(readRuleFile(Buffer.from(text, 'latin1'), wemoIdOf).notes).toEqual([
      expect.stringContaining('Windows-1252'),
    ]);
    expect([Buffer.from(text), utf16(`\ufeff${text}`)].flatMap((bytes) => readRuleFile(bytes, wemoIdOf).notes)).toEqual(
      [],
    );
  });

  test('with one stray byte keeps its other names, and has a note', () => {
    const bytes = Buffer.from(JSON.stringify([dibby(), dibby({ id: 'other', name: 'Hall?' })]));
    bytes[bytes.indexOf('?')] = 0xff;
    expect(imported(bytes).rules.map(({ name }) => name)).toEqual(['Café', 'Hall\ufffd']);
    expect(readRuleFile(bytes, wemoIdOf).notes).toEqual([expect.stringContaining('has bytes that are not UTF-8')]);
  });

  test('is taken for JSON exactly when it is JSON', () => {
    const damaged = fc.tuple(fc.json({ maxDepth: 4 }), fc.nat(30), fc.constantFrom('', '', ...'{}[]",:\\0e-. \n'));
    const succeeds = (parse: () => unknown, expected: new (...args: any[]) => Error) => {
      try {
        return (parse(), true);
      } catch (error: any) {
        return error.name === expected.name ? false : error;
      }
    };
    const property = fc.property(damaged, ([json, at, character]) => {
      const changed = json.slice(0, at) + character + json.slice(at + (character ? 1 : 0));
      expect(succeeds(() => parseUserJson({ text: changed }, '', ''), HearthError)).toBe(
        succeeds(() => JSON.parse(changed), SyntaxError),
      );
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  test('with any value in any field is reported on, never crashed on', () => {
    const own = {
      name: 'A',
      type: 'trigger',
      source: 'B',
      event: 'on',
      targets: ['C'],
      action: 'on',
      days: 'daily',
      start: '7',
    };
    const keys = [...Object.keys({ ...dibby(), ...own }), 'endTime', 'endAction', 'startOffset', '__proto__'];
    const property = fc.property(
      fc.constantFrom<object>(dibby(), own),
      fc.constantFrom(...keys),
      fc.jsonValue({ maxDepth: 2 }),
      (base, key, value) => {
        expect(imported([{ ...base, [key]: value }]).entries).toHaveLength(1);
      },
    );
    fc.assert(property, { seed: 4, numRuns: 500 });
  });
});

describe('importing', () => {
  const statuses = ({ entries }: any) => entries.map(({ status }: any) => status);
  const file = (...rules: object[]) => ({ text: JSON.stringify(rules) });

  test('twice makes no duplicates, even with new ids or after an edit', async () => {
    const home = rig();
    expect(statuses(await home.call('import', { ...file(dibby()), dryRun: true }))).toEqual(['imported']);
    expect(statuses(await home.call('import', file(dibby())))).toEqual(['imported']);
    expect(statuses(await home.call('import', file(dibby({ id: 'dwm-2-fghij' }))))).toEqual(['duplicate']);
    await home.call('save', { rule: { ...(await home.view('Café')).rule, start: '08:00' } });
    expect((await home.call('import', file(dibby()))).entries).toMatchObject([
      { status: 'duplicate', notes: [expect.stringContaining('was kept')] },
    ]);
    await home.call('import', { ...file(dibby()), replace: true });
    expect((await home.call('list')).rules).toMatchObject([{ rule: { start: '07:00', version: 3 } }]);
  });

  test('many rules leaves the bridge free in between, and an edit made meanwhile is kept', async () => {
    const home = rig();
    let converted = 0;
    function* rules() {
      while (converted++ < 500) {
        yield { name: 'Many', rule: { type: 'schedule', name: `Rule ${converted}`, targets: ['Lamp'], start: '7' } };
      }
    }
    const importing = home.rules.import({ rules: rules() });
    await new Promise(setImmediate);
    expect(converted).toBeGreaterThan(0);
    expect(converted).toBeLessThan(500);
    await Promise.all([importing, home.save({ start: '8' })]);
    expect(home.rules.store.rules).toHaveLength(501);
  });

  test('an effect that cannot be played says so, and only effects load the mode engine', async () => {
    const home = rig({ devices: {} });
    home.add('Desk', { on: false }, COLOR_LIGHT);
    const notesFor = async (action: unknown) => {
      const { entries } = await home.call(
        'import',
        file({ type: 'schedule', name: JSON.stringify(action), targets: ['Desk'], start: '7', action }),
      );
      return entries[0].notes;
    };
    expect([await notesFor('on'), home.effects.loads]).toEqual([[], 0]);
    expect(await notesFor({ mode: 'rainbow' })).toEqual([]);
    expect(await notesFor({ mode: 'rainbw' })).toEqual([
      expect.stringContaining('Its effect will not play. There is no mode "rainbw"'),
    ]);
  });

  test('a device that is known by its address alone waits for the user to say which it is', async () => {
    const home = rig();
    home.add('Heater', { on: false }, { info: { address: '192.0.2.30:49153' } });
    const { entries } = await home.call(
      'import',
      file(dibby({ days: [1], targetDevices: [{ host: '192.0.2.30' }], endTime: 30_000, endAction: 0 })),
    );
    expect(entries[0].notes).toEqual([
      '192.0.2.30 is not known, but may be Heater; if so, run: hearth rules link "192.0.2.30" "Heater"',
    ]);
    await home.run(1.5 * HOUR);
    expect(await home.call('link', { unknown: '192.0.2.30', device: 'Heater' })).toEqual({ changed: 1 });
    await home.run(HOUR);
    expect(home.switched).toEqual(['08:20:00 Heater off']);
  });

  test('text from a file stays out of the command that the report suggests', async () => {
    const { entries } = await rig().call('import', file(dibby({ targetDevices: [{ host: '$HOME' }] })));
    expect(entries[0].notes).toEqual([expect.stringMatching(/run: hearth rules link UNKNOWN DEVICE$/)]);
  });

  test("the file's location serves until one is configured", async () => {
    const text = JSON.stringify({ location: { lat: 0, lng: 0 }, dwmRules: [dibby({ startTime: -2 })] });
    const home = rig();
    expect((await home.call('import', { text })).notes).toEqual([expect.stringContaining('(0, 0)')]);
    expect((await home.view('Café')).next.at).toMatch(/^2027-01-08T06:0/);
    const moved = await home.restart('stop', { place: { latitude: 0, longitude: 30, timeZone: 'UTC' } });
    expect((await moved.view('Café')).next.at).toMatch(/^2027-01-08T04:0/);
  });

  test('an export gives another home the same rules and scenes', async () => {
    const home = rig();
    await home.call('captureScene', { name: 'Night', devices: ['Lamp'] });
    await home.save({ start: '23:00', targets: [], action: { scene: 'Night' }, showInHome: true });
    await home.save({ type: 'away', name: 'Holiday', start: '18:00', end: '23:00', enabled: false });
    const exported = await home.call('export');
    const other = rig();
    await other.call('import', { text: JSON.stringify(exported) });
    expect(await other.call('export')).toEqual(exported);
    expect(statuses(await home.call('import', { text: JSON.stringify(exported) }))).toEqual(Array(3).fill('duplicate'));
  });
});

test('every example in the manual can be imported', () => {
  const manual = readFileSync(path.join(PROJECT_ROOT, 'docs/rule-files.md'), 'utf8');
  const entries = [...manual.matchAll(/```json\n(.*?)```/gs)].flatMap(
    ([, json]) => imported(Buffer.from(json)).entries,
  );
  expect(entries.length).toBeGreaterThan(4);
  expect(entries.filter(({ status }) => status !== 'imported')).toEqual([]);
});

describeWithRecordings("sample files in Dibby's formats", () => {
  test.each([
    ['dibby-wemo.json', ['imported', 'imported', 'changed', 'imported', 'imported']],
    ['dwm-rules.json', ['changed', 'changed', 'changed', 'changed', 'left-out']],
  ])('%s', (name, expected) => {
    const { entries } = imported(new Uint8Array(readFileSync(path.join(RECORDINGS, 'dibby', name))));
    expect(entries.map(({ status }) => status)).toEqual(expected);
  });
});

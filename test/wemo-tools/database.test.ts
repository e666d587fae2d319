import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { appArchive, type AppRule, queryArchive } from '../../dev/simulators/wemo/tools/app-database.ts';
import type { Edit } from '../../src/drivers/wemo/firmware-rules/edits.ts';
import { performJob } from '../../src/drivers/wemo/firmware-rules/job.ts';
import { newFirmwareRuleSchema } from '../../src/drivers/wemo/firmware-rules/new-rule.ts';
import { WEEKDAYS } from '../../src/drivers/wemo/firmware-rules/rule.ts';
import { summaryOf, warningsOf } from '../../src/drivers/wemo/firmware-rules/wording.ts';
import { HearthError } from '../../src/support/errors.ts';

const UDN = 'uuid:Lightswitch-1_0-AAA';
const OTHER = 'uuid:Socket-1_0-BBB';
const PLUG = 'uuid:Socket-1_0-Hearth01';

const EVENING: AppRule = { name: 'Evening', rows: [1, 2, 3, 4, 5, 6, 7].map((DayID) => ({ DeviceID: UDN, DayID })) };

/** Every table's definition and rows, with each value's storage class. */
function dump(archive: Uint8Array) {
  const objects = queryArchive(archive, 'SELECT type, name, sql FROM sqlite_master ORDER BY name');
  const lines = objects.map(({ sql }) => String(sql));
  for (const { name } of objects.filter(({ type, name }) => type === 'table' && name !== 'sqlite_sequence')) {
    const columns = queryArchive(archive, 'SELECT name FROM pragma_table_info(?)', [name!]);
    const cells = columns.map((column) => `quote("${column.name}")`).join(" || ',' || ");
    const rows = queryArchive(archive, `SELECT ${cells} AS line FROM "${String(name).replaceAll('"', '""')}"`);
    lines.push(...rows.map(({ line }) => `${name}: ${line}`));
  }
  return lines;
}

async function effectOf(archive: Uint8Array, edit: Edit) {
  const result = await performJob({ archive, edit });
  const [before, after] = [dump(archive), dump(result.archive)];
  const removed = before.filter((line) => !after.includes(line));
  return { ...result, removed, added: after.filter((line) => !before.includes(line)) };
}

async function read(rule: Omit<AppRule, 'name'>) {
  const rows = rule.rows.map((row) => ({ DeviceID: UDN, ...row }));
  return (await performJob({ archive: appArchive([{ name: 'Rule', ...rule, rows }]) })).rules[0]!;
}

describe('reading', () => {
  test("joins the seven rows of a rule from Belkin's app", async () => {
    expect((await performJob({ archive: appArchive([EVENING]) })).rules).toEqual([
      {
        id: '1',
        name: 'Evening',
        enabled: true,
        kind: 'schedule',
        type: 'Time Interval',
        timings: [
          {
            targets: [UDN],
            days: WEEKDAYS,
            start: { seconds: 61_200 },
            startAction: 'on',
            end: { seconds: 75_600 },
            endAction: 'off',
          },
        ],
      },
    ]);
  });

  test.each<[Omit<AppRule, 'name'>, string]>([
    [{ rows: [{ DayID: 1 }] }, 'On at 17:00 and off at 21:00, on Sun'],
    [{ rows: [{ DayID: 7 }, { DayID: 2 }] }, 'On at 17:00 and off at 21:00, on Mon, Sat'],
    [{ rows: [{ DayID: 8 }] }, 'On at 17:00 and off at 21:00, on weekdays'],
    [{ rows: [{ DayID: 9, StartAction: 2, EndAction: -1 }] }, 'Toggle at 17:00, at weekends'],
    [{ rows: [{ DayID: null }] }, 'On at 17:00 and off at 21:00, on no day'],
    [{ rows: [{ StartAction: -1 }] }, 'Off at 21:00, every day'],
    [{ rows: [{ RuleDuration: 36_000, EndTime: 0 }] }, 'On at 17:00 and off at 03:00, every day'],
    [{ rows: [{ RuleDuration: 0, EndTime: 3601 }] }, 'On at 17:00 and off at 01:00:01, every day'],
    [{ rows: [{ RuleDuration: 0, EndTime: 86_340 }], type: 'Simple Switch' }, 'On at 17:00, every day'],
    [{ rows: [{ RuleDuration: null, EndTime: -1 }], type: ' time  interval' }, 'On at 17:00, every day'],
    [
      { rows: [{ DayID: 8 }, { DayID: 9, StartTime: 64_800 }] },
      'On at 17:00 and off at 21:00, on weekdays; on at 18:00 and off at 22:00, at weekends',
    ],
    [
      { rows: [{ StartTime: -3, OnModeOffset: -1800, EndTime: -2, OffModeOffset: -1, RuleDuration: 0 }] },
      'On at 30 min before sunset and off at sunrise, every day',
    ],
    [{ rows: [{ StartTime: -3, EndTime: -1 }] }, 'On at sunset and off at 240 min after sunset, every day'],
    [
      { type: 'Countdown Rule', rows: [{ DayID: -1, CountdownTime: 600, RuleDuration: 0, EndTime: -1 }] },
      'Off 10 min after it comes on',
    ],
    [{ type: 'Away Mode', rows: [{}] }, 'On and off at random from 17:00 to 21:00, every day'],
    [{ type: 'Motion', rows: [{}] }, 'A "Motion" rule, which Hearth does not understand'],
    [{ rows: [] }, 'Does nothing'],
  ])('%j is "%s"', async (stored, summary) => {
    const rule = await read(stored);
    expect(summaryOf(rule)).toBe(summary);
    expect(warningsOf(rule)).toHaveLength(summary.includes('sunset') ? 1 : 0);
  });

  test('says which devices a rule is for', async () => {
    const rule = await read({ rows: [{}, { DeviceID: OTHER }], targets: [OTHER, PLUG] });
    expect(rule.timings.map(({ targets }) => targets)).toEqual([[UDN, OTHER, PLUG]]);
  });

  test('finds no rules where the tables are missing', async () => {
    const archive = appArchive([], 'DROP TABLE RULES; DROP TABLE RULEDEVICES');
    expect((await performJob({ archive })).rules).toEqual([]);
  });

  test('puts any values into words', async () => {
    const value = fc.oneof(fc.integer({ min: -4, max: 10 }), fc.double(), fc.string(), fc.constant(null));
    const columns = 'DayID StartTime EndTime RuleDuration StartAction EndAction OnModeOffset CountdownTime DeviceID';
    const row = fc.dictionary(fc.constantFrom(...columns.split(' ')), value);
    const type = fc.constantFrom('Time Interval', 'Countdown Rule', 'Away Mode', 'Long Press');
    await fc.assert(
      fc.asyncProperty(fc.record({ type, rows: fc.array(row, { maxLength: 4 }) }), async (stored) => {
        expect(summaryOf(await read(stored))).not.toMatch(/undefined|NaN|^$/);
      }),
      { seed: 7, numRuns: 100 },
    );
  });
});

describe('an edit of a database with extra tables, extra columns, NULLs and text ids', () => {
  const archive = appArchive(
    [EVENING, { name: 'Motion', type: 'Motion Controlled', rows: [{ DeviceID: OTHER, Level: null, Value: 7 }] }],
    `ALTER TABLE RULES ADD Colour BLOB;
     ALTER TABLE RULEDEVICES ADD ProductName TEXT DEFAULT 'none';
     UPDATE RULES SET Colour = x'00ff', Sync = NULL;
     INSERT INTO RULES(RuleID, Name, Type) VALUES (NULL, 'No id', 'Time Interval'), (1, 'Twin', 'Time Interval');
     INSERT INTO RULEDEVICES(RuleID) VALUES (NULL);
     INSERT INTO BLOCKEDRULES(ruleId) VALUES ('1');
     CREATE TABLE "Odd ""one"""(RuleID, Big, Bytes);
     CREATE INDEX odd ON "Odd ""one"""(Big);
     INSERT INTO "Odd ""one""" VALUES ('8', 9007199254740993, CAST(x'e9' AS TEXT)), (NULL, 0.1, x'');`,
    'other.db',
  );

  test('disables by changing one cell', async () => {
    const { removed, added, change } = await effectOf(archive, { type: 'enable', rule: ' evening', enabled: false });
    expect(removed).toEqual([`RULES: '1','Evening','Time Interval',2,'12201982','07301982','1',NULL,X'00FF'`]);
    expect(added).toEqual([`RULES: '1','Evening','Time Interval',2,'12201982','07301982','0',NULL,X'00FF'`]);
    expect(change).toBe('disabling "Evening"');
  });

  test('returns the same bytes when there is nothing to do', async () => {
    const result = await performJob({ archive, edit: { type: 'enable', rule: '1', enabled: true } });
    expect(result.archive).toBe(archive);
    expect(result.change).toBeUndefined();
  });

  test("deletes the rule's own rows alone", async () => {
    const { removed, added } = await effectOf(archive, { type: 'delete', rule: '1' });
    expect(removed.map((line) => line.split(',').slice(0, 2).join())).toEqual([
      ...[1, 2, 3, 4, 5, 6, 7].map((key) => `RULEDEVICES: ${key},1`),
      "RULES: '1','Evening'",
    ]);
    expect(added).toEqual([]);
  });

  test.each(['No id', 'Twin'])('deletes "%s" without the rows of another rule', async (rule) => {
    const { removed } = await effectOf(archive, { type: 'delete', rule });
    expect(removed).toEqual([expect.stringContaining(`'${rule}'`)]);
  });

  test('adds a schedule under an id that no table mentions', async () => {
    const name = `Tom's "); DROP TABLE RULES; --`;
    const { removed, added } = await effectOf(archive, {
      type: 'add',
      udn: UDN,
      rule: { kind: 'schedule', name, days: ['sat', 'sun', 'sat'], start: '22:30', startAction: 'on', end: '6:00' },
    });
    expect(removed).toEqual([]);
    expect(added).toEqual([
      `RULEDEVICES: 10,9,'${UDN}',0,1,81000,27000,1.0,0.0,0,-1,-1,-1,'','',0,0,0,21600,'none'`,
      `RULEDEVICES: 11,9,'${UDN}',0,7,81000,27000,1.0,0.0,0,-1,-1,-1,'','',0,0,0,21600,'none'`,
      `RULES: '9','Tom''s "); DROP TABLE RULES; --','Time Interval',2,'12201982','07301982','1','NOSYNC',NULL`,
    ]);
  });

  test("keeps the entry's name, and other files in the archive", async () => {
    const files = { 'note.txt': Buffer.from('kept'), ...unzipSync(archive) };
    const result = await performJob({ archive: zipSync(files), edit: { type: 'delete', rule: '2' } });
    const after = unzipSync(result.archive);
    expect(Object.keys(after)).toEqual(['note.txt', 'other.db']);
    expect(Buffer.from(after['note.txt']!).toString()).toBe('kept');
  });
});

describe('adding', () => {
  const add = (rule: unknown, archive?: Uint8Array) =>
    performJob({ archive, edit: { type: 'add', udn: UDN, rule: newFirmwareRuleSchema.parse(rule) } });
  const schedule = { kind: 'schedule', name: 'Evening', days: WEEKDAYS, start: '17:00', startAction: 'on' };

  test("writes the rows that Belkin's app wrote for the same rule", async () => {
    const { archive } = await add({ ...schedule, end: '21:00' });
    const rows = (from: Uint8Array) => dump(from).filter((line) => line.startsWith('RULEDEVICES:'));
    expect(rows(archive)).toEqual(rows(appArchive([EVENING])));
    expect(Object.keys(unzipSync(archive))).toEqual(['temppluginRules.db']);
  });

  test.each([
    [{ ...schedule, startAction: 'off' }, 'Off at 17:00, every day'],
    [{ ...schedule, start: '0:00', end: '23:59' }, 'On at 00:00 and off at 23:59, every day'],
    [{ ...schedule, startAction: 'off', end: '00:00' }, 'Off at 17:00 and on at 00:00, every day'],
    [{ kind: 'countdown', name: 'Fan', minutes: 20 }, 'Off 20 min after it comes on'],
  ])('%j reads back as "%s"', async (rule, summary) => {
    expect((await add(rule)).rules.map(summaryOf)).toEqual([summary]);
  });

  test('leaves out columns that an older table lacks', async () => {
    const older = appArchive([], 'ALTER TABLE RULEDEVICES DROP EndTime');
    expect(summaryOf((await add({ ...schedule, end: '18:00' }, older)).rules[0]!)).toMatch('off at 18:00');
  });

  test('refuses sun times and ends that make no sense', async () => {
    expect(() => add({ ...schedule, start: 'sunset' })).toThrow('use a Hearth rule');
    await expect(add({ ...schedule, end: '17:00' })).rejects.toThrow('ends when it starts');
    await expect(add({ ...schedule, endAction: 'off' })).rejects.toThrow('needs an end time');
  });

  test('gives up on a table that it cannot fill', async () => {
    const odd = appArchive([], 'DROP TABLE RULES; CREATE TABLE RULES(RuleID, Name, Secret NOT NULL)');
    await expect(add(schedule, odd)).rejects.toThrow(/unknown layout \(NOT NULL.*left alone/);
  });
});

describe('the long-press target', () => {
  const press = (wanted: boolean): Edit => ({ type: 'long-press', udn: UDN, target: PLUG, wanted });
  const held = (DeviceID: string, more: Partial<AppRule> = {}): AppRule => ({
    name: 'Hold',
    type: 'Long Press',
    rows: [{ DeviceID, DayID: -1, StartAction: 2 }],
    targets: [OTHER],
    ...more,
  });

  test("gets a rule of its own rather than another switch's, and leaves no row behind", async () => {
    const archive = appArchive([held('uuid:Lightswitch-1_0-CCC')]);
    const on = await effectOf(archive, press(true));
    expect(on.added).toEqual([
      `RULEDEVICES: 2,2,'${UDN}',0,-1,60,86340,2.0,-1.0,-1,-1,-1,-1,'','',-1,-1,-1,86400`,
      `RULES: '2','Hearth long press','Long Press',2,'12201982','07301982','1','NOSYNC'`,
      `TARGETDEVICES: 2,2,'${PLUG}',0`,
    ]);
    expect((await performJob({ archive: on.archive, edit: press(true) })).change).toBeUndefined();
    expect(dump((await performJob({ archive: on.archive, edit: press(false) })).archive)).toEqual(dump(archive));
  });

  test("joins the owner's rule, and leaves it again", async () => {
    const archive = appArchive([held(UDN.toUpperCase())]);
    const on = await effectOf(archive, press(true));
    expect([on.removed, on.added]).toEqual([[], [`TARGETDEVICES: 2,1,'${PLUG}',1`]]);
    expect(dump((await performJob({ archive: on.archive, edit: press(false) })).archive)).toEqual(dump(archive));
  });

  test('does not wake a disabled rule that switches other devices', async () => {
    const archive = appArchive([held(UDN, { enabled: false })]);
    await expect(performJob({ archive, edit: press(true) })).rejects.toThrow('enable or delete it first');
  });
});

describe('a bad archive', () => {
  const good = appArchive([EVENING]);
  const file = unzipSync(good)['temppluginRules.db']!;
  const zipped = (content: Uint8Array) => zipSync({ 'rules.db': content });
  const manyRules = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1001)
    INSERT INTO RULES(RuleID, Name, Type) SELECT i, 'a', 'b' FROM n`;
  const alteredName = Buffer.from(zipSync({ 'rules.db': file }, { level: 0 }));
  alteredName.write('Morning', alteredName.indexOf('Evening'));

  test.each<[string, () => Uint8Array, RegExp]>([
    ['empty', () => new Uint8Array(), /damaged \(not a readable ZIP/],
    ['a web page', () => Buffer.from('<html>Not found</html>'), /damaged \(not a readable ZIP/],
    ['cut short', () => good.subarray(0, good.length - 30), /damaged \(not a readable ZIP/],
    ['altered on the way', () => alteredName, /damaged \(a wrong checksum/],
    ['without a database', () => zipped(Buffer.from('hello')), /damaged \(no SQLite file/],
    ['with half a database', () => zipped(file.subarray(0, 10_000)), /damaged/],
    ['with scrambled pages', () => zipped(file.slice().fill(7, 4096, 4200)), /damaged/],
    ['too large', () => new Uint8Array(2 ** 20 + 1), /limit of 1 MiB/],
    ['too large once unpacked', () => zipped(new Uint8Array(9 * 2 ** 20)), /limit of 8 MiB/],
    ['with too many rules', () => appArchive([], manyRules), /limit of 1000 rules/],
  ])('%s is a clear error', async (_what, archive, message) => {
    await expect(performJob({ archive: archive(), edit: { type: 'delete', rule: '1' } })).rejects.toThrow(message);
  });

  test('is never misread, whichever byte is wrong', async () => {
    const { rules } = await performJob({ archive: good });
    await fc.assert(
      fc.asyncProperty(fc.nat(good.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
        const archive = good.map((byte, index) => (index === at ? byte ^ flip : byte));
        const outcome = await performJob({ archive }).catch((error: unknown) => error);
        if (!(outcome instanceof HearthError)) expect(outcome).toMatchObject({ rules });
      }),
      { seed: 7, numRuns: 200 },
    );
  });
});

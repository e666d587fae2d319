import { mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { appArchive } from '../../dev/simulators/wemo/tools/app-database.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';
import { Backups } from '../../src/drivers/wemo/firmware-rules/backups.ts';
import type { Edit } from '../../src/drivers/wemo/firmware-rules/edits.ts';
import { FirmwareRules } from '../../src/drivers/wemo/firmware-rules/firmware-rules.ts';
import { runJob } from '../../src/drivers/wemo/firmware-rules/run-job.ts';
import { testHome } from '../support/home.ts';
import { hurriedClock, linkTo, plugIn } from './support.ts';

const ORIGINAL = appArchive([{ name: 'Evening', rows: [{ DeviceID: 'uuid:Socket-1_0-A' }] }]);
const DISABLE: Edit = { type: 'enable', rule: 'Evening', enabled: false };

const countdown = (name: string): Edit => ({
  type: 'add',
  udn: 'uuid:Socket-1_0-A',
  rule: { kind: 'countdown', name, minutes: 5 },
});

async function device(archive?: Uint8Array, { rtos = false, early = false } = {}) {
  const { scope, storage, folder } = testHome({ clock: hurriedClock() });
  const wemo = await plugIn(new SimulatedPlug({ rtos }));
  const store = new RulesStore(wemo, archive, { early });
  return { wemo, store, storage, folder, link: linkTo(scope, wemo), rules: new FirmwareRules(scope, storage) };
}

describe('an edit', () => {
  test('is backed up first, stored as the next version, read back, and can be undone', async () => {
    const { wemo, store, storage, link, rules } = await device(ORIGINAL);
    let savedByThen: unknown;
    wemo.onRequest = ({ action }) => action === 'StoreRules' && (savedByThen ??= new Backups(storage, wemo.id).all);

    expect(await rules.edit(link, DISABLE, 7)).toMatchObject({ version: 8, rules: [{ enabled: false }] });
    expect(store.query('SELECT State FROM RULES')).toEqual([{ State: '0' }]);
    expect(savedByThen).toMatchObject([{ archive: Buffer.from(ORIGINAL).toString('base64') }]);
    expect(wemo.requests.slice(-4).map(({ action, path }) => action ?? path)).toEqual([
      'StoreRules',
      '/rulesservice.xml',
      'FetchRules',
      '/rules.db',
    ]);

    expect(await rules.restore(link)).toMatchObject({ version: 9, rules: [{ enabled: true }] });
    expect(Buffer.compare(store.archive!, ORIGINAL)).toBe(0);
    expect(await rules.backups(link)).toEqual([
      { id: 2, at: expect.any(String), before: 'restoring backup 1' },
      { id: 1, at: expect.any(String), before: 'disabling "Evening"' },
    ]);
  });

  test('works on a device with no database yet, one at a time, and the first backup empties it again', async () => {
    const { store, link, rules } = await device();
    expect(await rules.list(link)).toEqual({ access: 'editable', version: 0, rules: [] });
    await Promise.all(['A', 'B', 'C'].map((name) => rules.edit(link, countdown(name))));
    expect([store.version, store.query('SELECT Name FROM RULES').map(({ Name }) => Name)]).toEqual([
      3,
      ['A', 'B', 'C'],
    ]);
    await rules.restore(link, 1);
    expect(store.query('SELECT * FROM RULES')).toEqual([]);
    await expect(rules.restore(link, 99)).rejects.toThrow('no such backup');
  });

  test('is refused if the rules changed since they were shown, or while it was being made', async () => {
    const { wemo, store, link, rules } = await device(ORIGINAL);
    await expect(rules.edit(link, DISABLE, 6)).rejects.toThrow('changed meanwhile');
    wemo.onRequest = ({ path }) => path === '/rules.db' && store.version++;
    await expect(rules.edit(link, DISABLE)).rejects.toThrow('changed meanwhile');
    expect(wemo.calls('StoreRules')).toEqual([]);
  });

  test('is not sent when the backup cannot be saved', async () => {
    const { wemo, folder, link, rules } = await device(ORIGINAL);
    mkdirSync(path.join(folder, `wemo-rules-${wemo.serial}.json.bak.tmp`));
    await expect(rules.edit(link, DISABLE)).rejects.toThrow('Cannot save');
    expect(wemo.calls('StoreRules')).toEqual([]);
  });

  test('fails when the device refuses it, or only pretends to store it', async () => {
    const { store, link, rules } = await device(ORIGINAL);
    store.faults = { refuse: true };
    await expect(rules.edit(link, DISABLE)).rejects.toThrow('refused to store');
    store.faults = { forget: true };
    await expect(rules.edit(link, DISABLE)).rejects.toThrow('does not hold the rules that were sent');
    expect(await rules.backups(link)).toHaveLength(1);
  });

  test('succeeds, sent once, when the answer is lost and the device packs the database anew', async () => {
    const { wemo, store, link, rules } = await device(ORIGINAL);
    wemo.faults.intercept = async ({ action }, normally) => {
      const answer = await normally();
      if (action !== 'StoreRules') return answer;
      store.archive = zipSync(unzipSync(store.archive!), { level: 0 });
      return 'drop';
    };
    expect((await rules.edit(link, DISABLE)).rules).toMatchObject([{ enabled: false }]);
    expect(wemo.calls('StoreRules')).toHaveLength(1);
  });

  test('never replaces rules that the device failed to hand over', async () => {
    const { wemo, store, link, rules } = await device(ORIGINAL);
    store.faults.downloadStatus = 500;
    await expect(rules.edit(link, countdown('Fan'))).rejects.toThrow('did not send its rules');
    expect(wemo.calls('StoreRules')).toEqual([]);
  });

  test.each([
    ['damaged', ORIGINAL.subarray(0, 200), 'is damaged'],
    ['oversized', new Uint8Array(2 ** 21), 'over the limit of 1 MiB'],
  ])('of a %s archive writes nothing, to the device or the disk', async (_what, archive, message) => {
    const { wemo, folder, link, rules } = await device(archive);
    await expect(rules.edit(link, countdown('Fan'))).rejects.toThrow(message);
    expect([wemo.calls('StoreRules'), readdirSync(folder)]).toEqual([[], []]);
  });
});

test('a backup fixes a damaged database', async () => {
  const { store, link, rules } = await device(ORIGINAL);
  await rules.edit(link, DISABLE);
  store.archive = Buffer.from('rubbish');
  expect((await rules.restore(link)).rules).toMatchObject([{ name: 'Evening' }]);
});

test("the database is fetched from the device's own address, whichever one it names", async () => {
  const { wemo, link, rules } = await device(ORIGINAL);
  const other = await plugIn(new SimulatedPlug());
  wemo.addAction('rules', 'FetchRules', () => ({ ruleDbVersion: 7, ruleDbPath: `http://${other.address}/rules.db` }));
  expect((await rules.list(link)).rules).toHaveLength(1);
  expect(other.requests).toEqual([]);
});

test('firmware without FetchRules is read if it serves its database, and never written', async () => {
  const { store, link, rules } = await device(ORIGINAL, { early: true });
  expect(await rules.list(link)).toMatchObject({ access: 'read-only', rules: [{ name: 'Evening' }] });
  await expect(rules.edit(link, DISABLE)).rejects.toThrow('cannot store changes');
  store.clear();
  expect((await rules.list(link)).access).toBe('unsupported');
});

test('RTOS firmware is said to have no rules, and is not asked for any', async () => {
  const { wemo, link, rules } = await device(undefined, { rtos: true });
  await expect(rules.edit(link, countdown('Fan'))).rejects.toThrow('gives no access to rules');
  expect(wemo.requests.map(({ path }) => path)).toEqual(['/setup.xml']);
});

test('the first backup and the latest nine are kept', async () => {
  const { storage } = testHome();
  for (let edit = 1; edit <= 12; edit++) await new Backups(storage, 'wemo-A').add(Uint8Array.of(edit), 'an edit');
  expect(new Backups(storage, 'wemo-A').all.map(({ id }) => id)).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 1]);
});

test('a database that loops for ever is given up on', async () => {
  const clock = new ManualClock();
  const archive = appArchive(
    [{ name: 'Evening', rows: [] }],
    `CREATE TRIGGER spin AFTER UPDATE ON RULES BEGIN
       SELECT count(*) FROM (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n); END`,
  );
  const outcome = expect(runJob(testHome({ clock }).scope, { archive, edit: DISABLE })).rejects.toThrow(
    'took too long',
  );
  await clock.advance(30_000);
  await outcome;
});

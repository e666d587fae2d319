import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { Rules } from '../../src/rules/service.ts';
import { scratchFolder } from '../support/home.ts';
import { plugIn, wemoHome } from '../wemo/support.ts';

/** The clock starts at 12:00. */
async function homeWithRules(devices: SimulatedWemo | SimulatedWemo[], folder?: string) {
  const home = await wemoHome([devices].flat(), { folder });
  const rules = new Rules({
    ...home,
    place: { timeZone: 'UTC' },
    settings: { catchUpMinutes: 15, staleMinutes: 60 },
    effects: () => Promise.reject(new Error('Not needed.')),
  });
  /** Files take real time, which the manual clock does not wait for. */
  async function pass(ms: number) {
    for (let left = ms; left > 0; left -= 1000) {
      await home.pass(1000);
      await (rules.engine as any).state.file.writing;
    }
  }
  return { ...home, rules, pass, outcome: () => rules.engine.outcomes.list()[0] };
}

const storedEvents = (folder: string) =>
  JSON.parse(readFileSync(path.join(folder, 'rules-state.json'), 'utf8')).data.owed;

test('a press that waited for its device is off the record before it is sent, so no restart repeats it', async () => {
  const maker = await plugIn(new SimulatedMaker({ name: 'Gate' }));
  const home = await homeWithRules(maker);
  await home.rules.save({ type: 'schedule', name: 'Open', targets: ['Gate'], start: '12:01' });
  await maker.stop();
  await home.pass(65_000);
  expect(storedEvents(home.folder)).toHaveLength(1);

  const atThePress = scratchFolder();
  maker.onPulse = () => cpSync(home.folder, atThePress, { recursive: true, filter: (file) => !file.endsWith('.tmp') });
  await maker.start();
  await home.pass(20_000);
  expect([maker.pulses, home.outcome()?.outcome, storedEvents(atThePress)]).toEqual([1, 'done', []]);
});

test('a press that a power cut interrupts is unconfirmed after the restart, and one that was answered is done', async () => {
  const maker = await plugIn(new SimulatedMaker({ name: 'Gate' }));
  const plug = await plugIn(new SimulatedPlug({ name: 'Bell' }));
  const home = await homeWithRules([maker, plug]);
  await home.rules.save({
    type: 'trigger',
    name: 'Open',
    source: 'Bell',
    event: 'on',
    targets: ['Gate'],
    action: 'on',
  });
  const [atThePress, afterwards] = [scratchFolder(), scratchFolder()];
  const copyTo = (folder: string) =>
    cpSync(home.folder, folder, { recursive: true, filter: (file) => !file.endsWith('.tmp') });
  maker.onPulse = () => copyTo(atThePress);
  await home.pass(5000);
  await home.set(plug, { on: true });
  await home.pass(5000);
  copyTo(afterwards);
  await home.finish(home.scope.close());

  const outcomes = [];
  for (const folder of [atThePress, afterwards]) {
    const next = await homeWithRules([maker, plug], folder);
    await next.pass(20_000);
    outcomes.push(next.outcome()?.outcome);
    await next.finish(next.scope.close());
  }
  expect([maker.pulses, outcomes]).toEqual([1, ['unconfirmed', 'done']]);
});

test('a press that waited for its device waits on while the disk cannot take it off the record', async () => {
  const maker = await plugIn(new SimulatedMaker({ name: 'Gate' }));
  const home = await homeWithRules(maker);
  await home.rules.save({ type: 'schedule', name: 'Open', targets: ['Gate'], start: '12:01' });
  await maker.stop();
  await home.pass(65_000);
  const obstacle = path.join(home.folder, 'rules-state.json.tmp');
  mkdirSync(obstacle);
  await maker.start();
  await home.pass(20_000);
  expect([maker.pulses, home.outcome()?.message]).toEqual([0, expect.stringContaining('The disk cannot record')]);

  rmSync(obstacle, { recursive: true });
  await home.pass(65_000);
  expect([maker.pulses, home.outcome()?.outcome]).toEqual([1, 'done']);
});

test('a press is dropped if someone chooses otherwise while the disk records it', async () => {
  const maker = await plugIn(new SimulatedMaker({ name: 'Gate' }));
  const home = await homeWithRules(maker);
  await home.rules.save({ type: 'schedule', name: 'Open', targets: ['Gate'], start: '18:00' });
  const firing = home.rules.engine.runNow(home.rules.store.rules[0]);
  await home.set(maker, { on: false });
  await home.pass(10_000);
  expect([maker.pulses, (await firing).outcome]).toEqual([0, 'skipped']);
});

test('a toggle whose answer was lost does not undo itself after a restart', async () => {
  const plug = await plugIn(new SimulatedPlug({ name: 'Fan' }));
  const home = await homeWithRules(plug);
  await home.rules.save({ type: 'schedule', name: 'Flip', targets: ['Fan'], start: '12:01', action: 'toggle' });
  plug.faults.loseEvents = true;
  plug.faults.intercept = async ({ action }, normally) => {
    if (plug.on) return 'drop';
    const usual = await normally();
    return action === 'SetBinaryState' ? 'drop' : usual;
  };
  await home.pass(65_000);
  expect([plug.on, home.outcome()?.outcome]).toEqual([true, 'waiting']);
  await home.finish(home.scope.close());

  plug.faults = {};
  const next = await homeWithRules(plug, home.folder);
  next.clock.jump(70_000);
  await next.pass(10_000);
  expect([plug.on, next.outcome()?.outcome]).toEqual([true, 'done']);
});

test('Always on never presses a momentary relay', async () => {
  const maker = await plugIn(new SimulatedMaker({ name: 'Gate' }));
  const home = await homeWithRules(maker);
  await home.rules.save({ type: 'always-on', name: 'Keep on', targets: ['Gate'] });
  await home.pass(10_000);
  expect([maker.pulses, home.outcome()]).toMatchObject([
    0,
    { outcome: 'skipped', message: expect.stringContaining('again and again') },
  ]);
});

test('Always on backs off from a plug that answers reads and drops commands, and then corrects it', async () => {
  const plug = await plugIn(new SimulatedPlug({ name: 'Freezer' }));
  const home = await homeWithRules(plug);
  let commands = 0;
  plug.faults.intercept = async ({ action }, normally) =>
    action === 'SetBinaryState' && ++commands ? 'drop' : normally();
  await home.rules.save({ type: 'always-on', name: 'Keep cold', targets: ['Freezer'] });
  await home.pass(25_000);
  expect(commands).toBeGreaterThan(2);
  expect(commands).toBeLessThanOrEqual(14);

  // A person's command cancels the correction, and fails as well.
  await home.set(plug, { on: false }).catch(() => undefined);
  plug.faults = {};
  await home.pass(20_000);
  expect(plug.on).toBe(true);
});

import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { eventually } from '../harness/wait.ts';
import { messageOf } from '../../src/support/errors.ts';
import { AGREE_WITHIN_MS, type Agreement, checkAgreement, checkFlat, measureUsage, type Usage } from './checks.ts';
import { Dice } from './dice.ts';
import { HistoryLedger } from './history-ledger.ts';
import { buildHome, type Subject } from './home.ts';
import { checkAccessories, identitiesOf } from './identities.ts';
import { restart } from './kills.ts';
import { MatterView } from './matter-view.ts';
import { MessageLedger } from './message-ledger.ts';
import { Outages } from './outages.ts';
import { PressLedger } from './press-ledger.ts';
import { RuleLedger } from './rule-ledger.ts';
import { storm } from './storm.ts';
import { Tally } from './tally.ts';
import { TimedLedger } from './timed-ledger.ts';
import { makeTraffic, provisionNext, type Scene } from './traffic.ts';

// Rounds of faults under traffic, each followed by a calm in which everything is checked. Homebridge is killed in the
// first half only, so that the second half shows whether one process stays flat.

const { values: flags } = parseArgs({
  options: {
    minutes: { type: 'string', default: '20' },
    seed: { type: 'string', default: '1' },
    log: { type: 'string' },
  },
});
const totalMs = Number(flags.minutes) * 60_000;
if (!(totalMs > 0 && totalMs <= 86_400_000)) throw new Error('--minutes must be above 0 and at most 1440.');
const stormMs = Math.min(40_000, totalMs / 2);
/** A brief run has one round, and fewer starts, which with Matter are most of its time. */
const isBrief = totalMs <= 60_000;

/** What Hearth or Homebridge print when something got past the code that should have handled it. */
const ESCAPED =
  /Unexpected error|This plugin (threw|generated|slows)|\b(Type|Range|Reference)Error\b|is damaged|MaxListeners/;
/** Homebridge also sends itself this signal after an error that nothing caught. */
const STOPPING = /Got SIGTERM/;

const logFile = flags.log ?? path.join(tmpdir(), `hearth-fault-run-${process.pid}.log`);
const tally = new Tally(logFile);
const dice = new Dice(Number(flags.seed));
const outages = new Outages();
const home = await buildHome({
  dice,
  tally,
  outages,
  interruptions: isBrief ? 1 : 3,
  onOutput(text) {
    tally.note(text.trimEnd());
    for (const line of text.split('\n')) {
      if (ESCAPED.test(line) || (STOPPING.test(line) && !outages.isStopping)) tally.fail(`In the log: ${line}`);
    }
  },
});
const scene: Scene = {
  home,
  dice,
  tally,
  ledger: new RuleLedger(home, dice),
  presses: home.makers.map((maker) => new PressLedger(home, tally, maker)),
  timed: new TimedLedger(home, tally),
  messages: new MessageLedger(home, tally, dice),
  history: new HistoryLedger(home, tally),
  matter: home.matter && new MatterView(home, home.matter, tally),
  identities: identitiesOf(home.inherited),
  switches: new Map(),
};
const { presses, timed, messages, history, matter } = scene;
const { bridge } = home;
const usage: Usage[] = [];

/** Resolves when the lights are on the Matter bridge too. */
async function provisionRest(): Promise<void> {
  while (home.unprovisioned.length > 0) await eventually(() => provisionNext(home), AGREE_WITHIN_MS);
  await matter?.checkEndpoints();
}

async function round(withKills: boolean): Promise<Agreement> {
  if (!withKills && home.unprovisioned.length > 0) await provisionRest();
  await timed.beginRound();
  const signal = AbortSignal.timeout(stormMs);
  const traffic = makeTraffic(scene, signal);
  await storm(scene, signal, withKills);
  const calmSince = performance.now();
  tally.note('The calm begins');
  if (!bridge.running) throw new Error('Homebridge has crashed.');
  const controller = await bridge.controller();
  await checkAccessories(scene, controller);
  const [agreement] = await Promise.all([
    checkAgreement(scene, controller, calmSince),
    traffic.then(() => Promise.all([timed.audit(), matter?.checkEndpoints()])),
  ]);
  await controller.close();
  await Promise.all([matter?.checkAgreement(scene.switches), history.audit()]);
  for (const problem of await scene.ledger.audit()) tally.fail(problem);
  if (!withKills) {
    usage.push(await measureUsage(bridge));
    tally.note(`Usage: ${JSON.stringify(usage.at(-1))}`);
  }
  return agreement;
}

/** After the last round, in the process that has been through it. */
async function proveRules(): Promise<void> {
  tally.note('The rules are proved');
  await Promise.all([timed.prove(() => messages.proveRing()), messages.proveAbsence()]);
}

/** After an orderly restart and a last power cut, every device must obey; for a Godox light that proves its keys. */
async function checkControl(): Promise<void> {
  await history.step();
  await restart(home, 'SIGTERM');
  if (!isBrief) await restart(home, 'SIGKILL');
  for (const problem of await scene.ledger.audit()) tally.fail(problem);
  await scene.ledger.disableAll();
  await provisionRest();
  const controller = await bridge.controller();
  await eventually(() => controller.accessory('Godox 6'));
  await checkAccessories(scene, controller);
  await checkAgreement(scene, controller, performance.now());
  await history.audit();
  history.checkRecorded();
  for (const on of [true, false]) {
    await controller.write(Object.fromEntries([...scene.switches.values()].map((id) => [id, on])));
    await expectAll(home.subjects, on, 'HomeKit');
    await matter?.checkAgreement(scene.switches);
  }
  if (!matter) return;
  await matter.switchAllOn();
  await expectAll(matter.subjects, true, 'Matter');
}

function expectAll(subjects: Subject[], on: boolean, via: string): Promise<void> {
  return eventually(() => {
    const deaf = subjects.filter((subject) => subject.isOn() !== on).map(({ name }) => name);
    if (deaf.length > 0) throw new Error(`${via} did not switch these ${on ? 'on' : 'off'}: ${deaf.join(', ')}.`);
  }, AGREE_WITHIN_MS);
}

try {
  if (!home.disk.canFail) console.log('Skipping the disk faults: no file system can be mounted here.');
  if (!matter) console.log('Skipping Matter: there is no private network here.');
  await Promise.all([scene.ledger.fill(), timed.install(), messages.install(), matter?.checkEndpoints()]);
  const controller = await bridge.controller();
  await checkAccessories(scene, controller);
  for (const each of presses) await each.find(controller);
  const startedAt = performance.now();
  for (let number = 1, elapsed = 0; elapsed < totalMs; number++, elapsed = performance.now() - startedAt) {
    const { ms, last } = await round(elapsed < totalMs / 2);
    console.log(`Round ${number}: HomeKit and the devices agreed after ${(ms / 1000).toFixed(1)} s; ${last} was last.`);
    if (isBrief) break;
  }
  const [early, late] = usage.length > 1 ? checkFlat(scene, usage) : [];
  if (early) console.table({ early, late });
  else console.log('Too short a run to judge whether memory is flat.');
  await proveRules();
  await checkControl();
  for (const each of presses) each.audit();
  const { reusedSequenceNumbers } = home.studio;
  if (reusedSequenceNumbers > 0) tally.fail(`${reusedSequenceNumbers} mesh sequence numbers were reused.`);
} catch (error) {
  tally.fail(messageOf(error));
} finally {
  await home.stop();
}
for (const [name, count] of [...tally.counts].sort()) console.log(`${String(count).padStart(7)}  ${name}`);
if (tally.failures.length > 0) console.log(`The faults and Homebridge's output are in ${logFile}.`);
else if (flags.log === undefined) rmSync(logFile);
console.log(`Fault run with seed ${flags.seed}: ${tally.failures.length} failures.`);
process.exitCode = tally.failures.length > 0 ? 1 : 0;

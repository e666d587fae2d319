import { appendFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { eventually } from '../harness/wait.ts';
import { messageOf } from '../../src/support/errors.ts';
import {
  AGREE_WITHIN_MS,
  type Agreement,
  checkAccessories,
  checkAgreement,
  checkFlat,
  measureUsage,
  type Usage,
} from './checks.ts';
import { Dice } from './dice.ts';
import { killAndStart } from './faults.ts';
import { buildHome } from './home.ts';
import { PressLedger } from './press-ledger.ts';
import { RuleLedger } from './rule-ledger.ts';
import { storm } from './storm.ts';
import { Tally } from './tally.ts';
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

/** What Hearth or Homebridge print when something got past the code that should have handled it. */
const ESCAPED =
  /Unexpected error|This plugin (threw|generated|slows)|\b(Type|Range|Reference)Error\b|Got SIGTERM|is damaged|MaxListeners/;

const tally = new Tally();
const dice = new Dice(Number(flags.seed));
const home = await buildHome((text) => {
  if (flags.log !== undefined) appendFileSync(flags.log, text);
  for (const line of text.split('\n')) if (ESCAPED.test(line)) tally.fail(`In the log: ${line}`);
});
const presses = home.makers.map((maker) => new PressLedger(home, tally, maker));
const scene: Scene = { home, dice, tally, ledger: new RuleLedger(home, dice), presses, switches: new Map() };
const { bridge } = home;
const usage: Usage[] = [];

async function round(withKills: boolean): Promise<Agreement> {
  const signal = AbortSignal.timeout(stormMs);
  const traffic = makeTraffic(scene, signal);
  await storm(scene, signal, withKills);
  const calmSince = performance.now();
  if (!bridge.running) throw new Error('Homebridge has crashed.');
  const controller = await bridge.controller();
  await checkAccessories(scene, controller);
  const agreement = await checkAgreement(scene, controller, calmSince);
  await traffic;
  await controller.close();
  for (const problem of await scene.ledger.audit()) tally.fail(problem);
  if (!withKills) usage.push(await measureUsage(bridge));
  return agreement;
}

/** After a last power cut, every device must obey; for a Godox light that proves its keys. */
async function checkControl(): Promise<void> {
  await killAndStart(home);
  for (const problem of await scene.ledger.audit()) tally.fail(problem);
  await scene.ledger.disableAll();
  while (home.unprovisioned.length > 0) await provisionNext(home);
  const controller = await bridge.controller();
  await eventually(() => controller.accessory('Godox 6'));
  await checkAccessories(scene, controller);
  await checkAgreement(scene, controller, performance.now());
  for (const on of [true, false]) {
    await controller.write(Object.fromEntries([...scene.switches.values()].map((id) => [id, on])));
    await eventually(() => {
      const deaf = home.subjects.filter((subject) => subject.isOn() !== on).map(({ name }) => name);
      if (deaf.length > 0) throw new Error(`These did not switch ${on ? 'on' : 'off'}: ${deaf.join(', ')}.`);
    }, AGREE_WITHIN_MS);
  }
}

try {
  if (!home.disk.canFail) console.log('Skipping the disk faults: no file system can be mounted here.');
  await scene.ledger.fill();
  await checkAccessories(scene, await bridge.controller());
  const startedAt = performance.now();
  for (let number = 1, elapsed = 0; elapsed < totalMs; number++, elapsed = performance.now() - startedAt) {
    const { ms, last } = await round(elapsed < totalMs / 2);
    console.log(`Round ${number}: HomeKit and the devices agreed after ${(ms / 1000).toFixed(1)} s; ${last} was last.`);
  }
  const [early, late] = usage.length > 1 ? checkFlat(scene, usage) : [];
  if (early) console.table({ early, late });
  else console.log('Too short a run to judge whether memory is flat.');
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
console.log(`Fault run with seed ${flags.seed}: ${tally.failures.length} failures.`);
process.exitCode = tally.failures.length > 0 ? 1 : 0;

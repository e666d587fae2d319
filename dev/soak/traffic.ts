import { setTimeout as delay } from 'node:timers/promises';
import type { Controller } from '../harness/controller.ts';
import { SimulatedInsight } from '../simulators/wemo/switches.ts';
import type { Dice } from './dice.ts';
import type { HistoryLedger } from './history-ledger.ts';
import type { Home } from './home.ts';
import type { Identities } from './identities.ts';
import type { MatterView } from './matter-view.ts';
import type { MessageLedger } from './message-ledger.ts';
import type { PressLedger } from './press-ledger.ts';
import type { RuleLedger } from './rule-ledger.ts';
import type { Tally } from './tally.ts';
import type { TimedLedger } from './timed-ledger.ts';

const ANSWER_WITHIN_MS = 15_000;
const HAP_TIMED_OUT = -70408;

export interface Scene {
  home: Home;
  dice: Dice;
  ledger: RuleLedger;
  presses: PressLedger[];
  timed: TimedLedger;
  messages: MessageLedger;
  history: HistoryLedger;
  matter?: MatterView;
  tally: Tally;
  identities: Identities;
  /** The `aid.iid` of each accessory's On, by name. */
  switches: Map<string, string>;
}

/** What people and programs do meanwhile, until `signal` is aborted. Failures are expected, and counted. */
export async function makeTraffic(
  { home, dice, ledger, presses, timed, messages, history, matter, tally, switches }: Scene,
  signal: AbortSignal,
): Promise<void> {
  const { bridge, mqtt } = home;
  const repeat = async (name: string, pauseMs: number, act: () => unknown): Promise<void> => {
    while (!signal.aborted) {
      try {
        await act();
        tally.count(name);
      } catch {
        tally.count(`${name}, failed`);
      }
      await delay(dice.below(2 * pauseMs), undefined, { signal }).catch(() => undefined);
    }
  };

  const phone = async (): Promise<void> => {
    let link: { pid?: number; controller: Controller } | undefined;
    await repeat('HomeKit writes', 200, async () => {
      if (link?.pid !== bridge.pid || !link) link = { pid: bridge.pid, controller: await bridge.controller() };
      const write = link.controller.write({ [dice.pick([...switches.values()])]: dice.coin() });
      const status = await Promise.race([write, delay(ANSWER_WITHIN_MS, NaN, { ref: false })]).catch(() => NaN);
      if (status === HAP_TIMED_OUT) tally.fail("A write ran into HAP's own time-out.");
      if (Number.isNaN(status)) {
        void link.controller.close();
        link = undefined;
      }
      if (status !== 0) throw new Error('Not written.');
    });
    await link?.controller.close();
  };

  const light = (): string => dice.pick(home.subjects.filter(({ isLight }) => isLight)).name;
  const meters = home.wemos.filter((wemo) => wemo instanceof SimulatedInsight);
  await Promise.all([
    phone(),
    phone(),
    repeat('button presses', 400, () =>
      dice.pick(home.wemos.filter((wemo) => wemo.running && !wemo.faults.silent)).press(),
    ),
    ...presses.map((each) => repeat('Maker checks', 1000, () => each.step())),
    repeat('MQTT reports', 100, () => mqtt.turn(dice.pick([...mqtt.states.keys()]), dice.coin())),
    matter && repeat('Matter commands', 400, () => matter.command(dice)),
    repeat('meter readings', 700, () => dice.pick(meters).draw(dice.below(2000), 1)),
    repeat('history readings', 4000, () => history.step()),
    repeat('sensor changes', 2000, () => timed.stirSensors(dice)),
    repeat('heater checks', 8000, () => timed.heat(dice)),
    repeat('bell checks', 1000, () => messages.ring()),
    repeat('rule edits', 700, () => ledger.edit()),
    repeat('CLI commands', 1500, async () => {
      const { code } = await bridge.hearth(
        ...dice.pick([
          [dice.pick(['on', 'off']), dice.pick(home.subjects).name],
          ['set', light(), '--brightness', String(1 + dice.below(100))],
          ['effect', light(), '--mode', 'breathe'],
          ['devices'],
        ]),
      );
      if (code !== 0) throw new Error('Refused.');
    }),
    repeat('provisioning checks', 20_000, () => provisionNext(home)),
  ]);
}

/** Provisions one more light, or finishes one that was interrupted. */
export async function provisionNext({ bridge: { control }, unprovisioned, subjects }: Home): Promise<void> {
  const [light] = unprovisioned;
  if (!light) return;
  const { address, name } = light;
  await control.call('godox.provision', { address, name }).catch(() => control.call('godox.rebind', { device: name }));
  subjects.push(...unprovisioned.splice(0, 1));
}

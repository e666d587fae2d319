import { DAYS, type RuleDraft } from '../../src/rules/types.ts';
import { eventually } from '../harness/wait.ts';
import { historyOf, WEMO_AGREES_WITHIN_MS } from './checks.ts';
import type { Dice } from './dice.ts';
import type { Home } from './home.ts';
import type { TimedPlug } from './ruled-devices.ts';
import { type Tally, timeOf } from './tally.ts';

const CYCLE = 'Pump cycle';
const DRYER_WATTS = { running: 900, level: 100, never: 5000 };

/** Switches plugs on for a time in each way that Hearth has. Whatever happens meanwhile, they must end off. */
export class TimedLedger {
  private readonly home: Home;
  private readonly tally: Tally;
  /** A second command would mend an end that was lost, so a heater gets one in a round. */
  private idleHeaters: TimedPlug[] = [];

  constructor(home: Home, tally: Tally) {
    this.home = home;
    this.tally = tally;
  }

  async install(): Promise<void> {
    const { sensor, dryer, bell, lamp, pump, chime, vent, siren } = this.home.ruled;
    const days = [...DAYS];
    const on = ({ name }: TimedPlug): Pick<RuleDraft, 'name' | 'enabled' | 'targets'> => ({
      name: `Rule for ${name}`,
      enabled: true,
      targets: [{ name }],
    });
    const ring = { type: 'trigger', days, source: { name: bell.name }, event: 'on-or-off' } as const;
    const power = { device: { name: dryer.name }, reading: 'watts' } as const;
    const rules: RuleDraft[] = [
      { ...on(lamp), type: 'motion-light', days, sources: [{ name: sensor.name }], seconds: 2, action: { type: 'on' } },
      { ...on(pump), name: CYCLE, enabled: false, type: 'cycle', days, onSeconds: 3, offSeconds: 2 },
      { ...on(chime), ...ring, action: { type: 'on', seconds: 3 }, onlyIf: [{ ...power, below: DRYER_WATTS.never }] },
      { ...on(siren), ...ring, action: { type: 'on' }, onlyIf: [{ ...power, above: DRYER_WATTS.never }] },
      {
        ...on(vent),
        ...{ type: 'trigger', days, source: power.device, event: 'above', reading: 'watts', level: DRYER_WATTS.level },
        action: { type: 'mirror' },
      },
    ];
    for (const rule of rules) await this.home.bridge.control.call('rules.save', { rule });
  }

  async beginRound(): Promise<void> {
    this.idleHeaters = [...this.home.ruled.heaters];
    await this.enableCycle(true);
  }

  async stirSensors(dice: Dice): Promise<void> {
    const { sensor, dryer } = this.home.ruled;
    await (dice.coin() ? sensor.sense(!sensor.on) : dryer.draw(dryer.milliwatts > 0 ? 0 : DRYER_WATTS.running));
  }

  async heat(dice: Dice): Promise<void> {
    const heater = this.idleHeaters.pop();
    if (heater) await this.switchFor(heater, 2 + dice.below(12));
  }

  /** When the traffic has ended. */
  async audit(): Promise<void> {
    const { sensor, dryer, timed, siren } = this.home.ruled;
    await Promise.all([this.enableCycle(false), sensor.sense(false), dryer.draw(0)]);
    await Promise.all(timed.map((plug) => this.endsOff(plug)));
    if (siren.onAt > 0) this.tally.fail(`${siren.name} was switched at ${timeOf(siren.onAt)}, against its condition.`);
    Object.assign(siren, { on: false, onAt: 0 });
  }

  /** Rules that never fired would pass the audit, so each is set off once in a calm. `ring` rings the bell. */
  async prove(ring: () => Promise<void>): Promise<void> {
    const { sensor, dryer, lamp, pump, chime, vent, heaters } = this.home.ruled;
    const starts = async (plug: TimedPlug, cause: () => Promise<unknown>): Promise<void> => {
      const since = Date.now();
      await cause();
      if (await this.comes(() => plug.onAt >= since)) return;
      this.tally.fail(`${plug.name} did not go on in a calm.\n${await this.describe(plug)}`);
    };
    await Promise.all([
      starts(lamp, () => sensor.sense(true)),
      starts(pump, () => this.enableCycle(true)),
      starts(chime, ring),
      starts(vent, () => dryer.draw(DRYER_WATTS.running)),
      ...heaters.slice(0, 1).map((heater) => starts(heater, () => this.switchFor(heater, 2))),
    ]);
    await this.audit();
  }

  /**
   * Two cases are counted rather than failed. The disk refused the record of the end, and Homebridge was then stopped.
   * Or it was killed just as a follower went on, which does not wait for the disk and ends with its source's next change.
   */
  private async endsOff(plug: TimedPlug): Promise<void> {
    const { home, tally } = this;
    const { outages, ruled } = home;
    const isExcused =
      plug.on && (outages.mayHaveLost(plug.onAt) || (plug === ruled.vent && outages.wasKilledAt(plug.onAt)));
    if (await this.comes(() => !plug.on, isExcused ? 20_000 : undefined)) return;
    if (isExcused) tally.count('ends that could not be saved before a kill');
    else {
      tally.fail(
        `${plug.name} went on for a time at ${timeOf(plug.onAt)}, and stays on.\n${await this.describe(plug)}`,
      );
    }
    await plug.press();
    await home.bridge.control.call('devices.set', { device: plug.name, state: { on: false } }).catch(() => undefined);
  }

  private comes(holds: () => boolean, withinMs = WEMO_AGREES_WITHIN_MS): Promise<boolean> {
    const insist = (): true => {
      if (!holds()) throw new Error('Not yet.');
      return true;
    };
    return eventually(insist, withinMs).catch(() => false);
  }

  private async describe({ name }: TimedPlug): Promise<string> {
    const { bridge } = this.home;
    const { rules } = await bridge.control.call('rules.list', {});
    const { last } = rules.find(({ rule }) => rule.targets.some((target) => target.name === name)) ?? {};
    return `${await historyOf(bridge, name)}\n  Its rule's last firing: ${JSON.stringify(last)}`;
  }

  private async switchFor({ name }: TimedPlug, seconds: number): Promise<void> {
    const { code, stdout, stderr } = await this.home.bridge.hearth('on', name, '--for', `${seconds}s`);
    this.tally.note(`hearth on ${name} --for ${seconds}s: ${(stdout + stderr).trim()}`);
    if (code !== 0) throw new Error(stderr);
  }

  private async enableCycle(enabled: boolean): Promise<void> {
    await this.home.bridge.control.call('rules.enable', { rule: CYCLE, enabled });
  }
}

import { setTimeout as delay } from 'node:timers/promises';
import type { Listed, MatterController } from '../harness/matter/controller.ts';
import { eventually } from '../harness/wait.ts';
import { messageOf } from '../../src/support/errors.ts';
import { AGREE_WITHIN_MS, historyOf } from './checks.ts';
import type { Dice } from './dice.ts';
import { type Home, isOnMatter, type Subject } from './home.ts';
import type { Tally } from './tally.ts';

/** The controller learns that a session has died with Homebridge only by waiting for answers. */
const RECONNECT_WITHIN_MS = 120_000;
const COMMAND_WITHIN_MS = 10_000;

/** The home as a commissioned Matter controller sees it. */
export class MatterView {
  private readonly home: Home;
  private readonly matter: MatterController;
  private readonly tally: Tally;
  private readonly known = new Map<string, Listed>();

  constructor(home: Home, matter: MatterController, tally: Tally) {
    this.home = home;
    this.matter = matter;
    this.tally = tally;
  }

  get subjects(): Subject[] {
    return this.home.subjects.filter(({ name }) => isOnMatter(name));
  }

  async command(dice: Dice): Promise<void> {
    const { name, isLight } = dice.pick(this.subjects);
    const level = { level: 1 + dice.below(254), transitionTime: 0, optionsMask: {}, optionsOverride: {} };
    const sent =
      isLight && dice.coin()
        ? this.matter.send(name, 'levelControl.moveToLevelWithOnOff', level)
        : this.matter.send(name, dice.pick(['onOff.on', 'onOff.off', 'onOff.toggle']));
    const late = delay(COMMAND_WITHIN_MS, true, { ref: false });
    if (await Promise.race([sent, late])) throw new Error('No answer.');
  }

  async switchAllOn(): Promise<void> {
    await Promise.all(this.subjects.map(({ name }) => this.matter.send(name, 'onOff.on')));
  }

  /** Each device has the one endpoint that it had. */
  async checkEndpoints(): Promise<void> {
    const { home, tally, known } = this;
    const listed = await eventually(async () => {
      const all = await this.matter.list().catch((error: unknown) => {
        throw new Error(`The Matter bridge does not answer: ${messageOf(error)}`);
      });
      // One that has never been seen may still be on its way.
      const awaited = this.subjects.find(({ name }) => !known.has(name) && !all.some((each) => each.name === name));
      if (awaited) throw new Error(`${awaited.name} did not get a Matter endpoint.`);
      return all;
    }, RECONNECT_WITHIN_MS);
    for (const { name } of this.subjects) {
      const [now, ...doubles] = listed.filter((each) => each.name === name);
      const before = known.get(name) ?? now;
      if (!now || doubles.length > 0) tally.fail(`${name} is ${now ? 'doubled' : 'lost'} in Matter.`);
      else if (now.endpoint !== before?.endpoint || now.uniqueId !== before.uniqueId) {
        tally.fail(`${name} has a new identity in Matter: ${JSON.stringify(before)} became ${JSON.stringify(now)}.`);
      }
      if (now) known.set(name, now);
    }
    if (listed.length > this.subjects.length + home.unprovisioned.length) tally.fail('Matter has stray endpoints.');
  }

  /** For the devices that have `agreed` with HomeKit, so that Hearth is known to have their states. */
  async checkAgreement(agreed: ReadonlyMap<string, unknown>): Promise<void> {
    const { home, tally, known } = this;
    const differing = new Map(this.subjects.filter(({ name }) => agreed.has(name)).map((subject) => [subject, '']));
    const deadline = performance.now() + AGREE_WITHIN_MS;
    while (differing.size > 0 && performance.now() < deadline) {
      const power = await this.matter.call('read', { cluster: 'onOff' });
      const information = await this.matter.call('read', { cluster: 'bridgedDeviceBasicInformation' });
      for (const subject of differing.keys()) {
        const { endpoint = NaN } = known.get(subject.name) ?? {};
        const shown = { on: power[endpoint]?.onOff, reachable: information[endpoint]?.reachable };
        if (shown.on === subject.isOn() && shown.reachable === true) differing.delete(subject);
        else differing.set(subject, `is ${subject.isOn() ? 'on' : 'off'}, Matter says ${JSON.stringify(shown)}`);
      }
      if (differing.size > 0) await delay(500);
    }
    for (const [{ name }, difference] of differing) {
      tally.fail(`${name} ${difference}.\n${await historyOf(home.bridge, name)}`);
    }
  }
}

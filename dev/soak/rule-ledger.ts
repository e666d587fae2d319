import type { Action, RuleDraft } from '../../src/rules/types.ts';
import { DAYS } from '../../src/rules/types.ts';
import type { Dice } from './dice.ts';
import type { Home } from './home.ts';

const RULES = 100;
/** These only ever trigger, so that no cycle forms. */
const SOURCES = 20;

/** Edits rules, and remembers what Hearth acknowledged. An edit that failed may or may not have been stored. */
export class RuleLedger {
  private readonly home: Home;
  private readonly dice: Dice;
  private readonly kept = new Set<string>();
  private readonly removed = new Set<string>();
  private readonly unconfirmed = new Set<string>();
  private made = 0;

  constructor(home: Home, dice: Dice) {
    this.home = home;
    this.dice = dice;
  }

  async fill(): Promise<void> {
    while (this.kept.size < RULES) await this.add();
  }

  /** One edit, which keeps their number at about 100. */
  async edit(): Promise<void> {
    if (this.kept.size <= RULES) return this.add();
    const name = this.dice.pick([...this.kept]);
    this.kept.delete(name);
    this.unconfirmed.add(name);
    await this.home.bridge.control.call('rules.remove', { rule: name });
    this.unconfirmed.delete(name);
    this.removed.add(name);
  }

  /** Returns what is wrong, and settles the edits that were unconfirmed. */
  async audit(): Promise<string[]> {
    const names = await this.storedNames();
    for (const name of this.unconfirmed) (names.includes(name) ? this.kept : this.removed).add(name);
    this.unconfirmed.clear();
    return [
      ...[...this.kept].filter((name) => !names.includes(name)).map((name) => `${name} was acknowledged, and is lost.`),
      ...names.filter((name) => this.removed.has(name)).map((name) => `${name} was removed, and is back.`),
    ];
  }

  async disableAll(): Promise<void> {
    for (const rule of this.kept) await this.home.bridge.control.call('rules.enable', { rule, enabled: false });
  }

  private async storedNames(): Promise<string[]> {
    const { rules } = await this.home.bridge.control.call('rules.list', {});
    return rules.map(({ rule }) => rule.name);
  }

  private async add(): Promise<void> {
    const rule = this.invent(`Rule ${++this.made}`);
    this.unconfirmed.add(rule.name);
    await this.home.bridge.control.call('rules.save', { rule });
    this.unconfirmed.delete(rule.name);
    this.kept.add(rule.name);
  }

  private invent(name: string): RuleDraft {
    const { dice } = this;
    const { subjects } = this.home;
    const target = dice.pick(subjects.slice(SOURCES));
    const common = { name, enabled: true, targets: [{ name: target.name }] };
    const days = [...DAYS];
    const soon = (): string => new Date(Date.now() + (5 + dice.below(180)) * 1000).toISOString().slice(11, 19);
    const action: Action = target.isLight && dice.coin() ? { type: 'notify' } : { type: 'toggle' };
    const source = { name: dice.pick(subjects.slice(0, SOURCES)).name };
    const minutes = { min: 1, max: 2 };
    const trigger: RuleDraft = { ...common, days, type: 'trigger', source, event: 'on-or-off', action };
    return dice.pick<RuleDraft>([
      trigger,
      { ...trigger, action: { type: 'mirror' } },
      { ...common, days, type: 'schedule', start: soon(), action },
      { ...common, days, type: 'window', start: soon(), end: 'sunset' },
      { ...common, days, type: 'timer', after: 'on', seconds: 5 + dice.below(60) },
      {
        ...common,
        days,
        type: 'away',
        start: soon(),
        end: 'sunrise',
        onMinutes: minutes,
        offMinutes: minutes,
        atEnd: 'off',
      },
      { ...common, type: 'always-on', targets: [{ name: 'Plug 1' }] },
    ]);
  }
}

import type { Clock } from '../support/clock.ts';
import { HearthError } from '../support/errors.ts';
import { type Break, breaksOf, cutShort, pauseOf, withoutOld } from './breaks.ts';
import { nextStart } from './planner.ts';
import { find, type RuleStore } from './rule-store.ts';
import { definitionOf } from './rule-types/index.ts';
import type { Rule } from './types.ts';
import { parseUntil } from './until-text.ts';

const MAX_BREAKS_OF_A_RULE = 100;

/** Skips, pauses and resumes rules. Each resolves once it is on disk and in force; the rule itself is not changed. */
export class BreakEditor {
  private readonly store: RuleStore;
  private readonly clock: Clock;

  constructor(store: RuleStore, clock: Clock) {
    this.store = store;
    this.clock = clock;
  }

  skip(idOrName: string): Promise<Rule> {
    return this.edit(idOrName, (rule, breaks, now) => {
      const refuse = (why: string): HearthError => new HearthError('invalid', `"${rule.name}" ${why}.`);
      if (!definitionOf(rule).plan) throw refuse('follows devices, so its next firing is not known; pause it instead');
      if (!rule.enabled) throw refuse('is disabled, so it has no firing to skip');
      if (breaksOf(rule, breaks).length >= MAX_BREAKS_OF_A_RULE) throw refuse('has too many skips; pause it instead');
      const next = nextStart(rule, this.store, now + 1);
      if (!next) throw refuse('has no firing ahead to skip; "hearth rules list" says why');
      const extent = rule.type === 'cycle' ? { from: next.at, until: next.until } : { from: now + 1, day: next.day };
      return [...breaks, { rule: rule.id, kind: 'skip', ...extent }];
    });
  }

  pause(idOrName: string, when: string): Promise<Rule> {
    return this.edit(idOrName, (rule, breaks, now) => {
      const until = parseUntil(when, this.store.almanac, now);
      const running = pauseOf(rule, breaks, now);
      const pause: Break = { rule: rule.id, kind: 'pause', from: running?.from ?? now + 1, until };
      return [...breaks.filter((each) => each !== running), pause];
    });
  }

  resume(idOrName: string): Promise<Rule> {
    return this.edit(idOrName, (rule, breaks, now) => cutShort(breaks, rule, now));
  }

  private edit(idOrName: string, change: (rule: Rule, breaks: Break[], now: number) => Break[]): Promise<Rule> {
    return this.store.update((contents) => {
      const [rule, now] = [find(contents.rules, 'rule', idOrName), this.clock.now()];
      const breaks = change(rule, withoutOld(contents.breaks ?? [], contents.rules, now), now);
      return [{ ...contents, breaks }, rule];
    });
  }
}
